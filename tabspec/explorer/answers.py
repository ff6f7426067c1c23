"""What a page is told of a picture: its chart, with what the gestures on it need."""

from collections.abc import Sequence
from dataclasses import replace

from tabspec.charts.text import visible
from tabspec.data.model.batch import Field
from tabspec.errors import collected_warnings
from tabspec.explorer.families import families
from tabspec.explorer.keys import editable, settled
from tabspec.explorer.messages import Message, Refused
from tabspec.explorer.parts.bins import plots_of
from tabspec.explorer.picture import PagePicture
from tabspec.explorer.sizing import fit, sized
from tabspec.export import vega_lite
from tabspec.spec.parallel import ParallelOptions
from tabspec.spec.tableplot import TableplotOptions
from tabspec.spec.yaml_text import dump_yaml
from tabspec.stats.views import parallel, splom
from tabspec.stats.views.coverage import Coverage
from tabspec.stats.views.parallel import Parallel
from tabspec.stats.views.splom import Splom
from tabspec.stats.views.tableplot import Tableplot
from tabspec.views import VIEWS


def drawn(
    picture: PagePicture, fields: dict[str, Field], size: Sequence[float], brush: Sequence[Sequence[int]]
) -> Message:
    view, options, result = picture.spec.view, picture.on_screen, picture.result
    keys = settled(view, options)
    keys["filter"] = picture.values.get("filter")  # Without that of a chart, which the page cannot edit.
    view_has_picked = not options.columns_given or keys.get("column_order")
    if view_has_picked and not isinstance(result, Tableplot):
        keys["columns"] = [name for name in result.describe(options).index if name in options.columns]
    answer: Message = {"keys": editable(picture.values), "settled": keys, "yaml": dump_yaml(picture.values)}
    if plots := plots_of(picture):
        answer["bins"] = [plot.bins.bins for plot in plots]
    ranges = {column: (first, last) for column, first, last in brush}
    if isinstance(result, Tableplot) and isinstance(options, TableplotOptions):
        answer["families"] = families(result, options, fields)
    elif isinstance(result, Splom):
        result = replace(splom.brushed(picture.tables[0], result, ranges) if ranges else result, hosted=True)
    elif isinstance(result, Parallel) and isinstance(options, ParallelOptions):
        result = parallel.brushed(picture.tables[0], result, options, ranges)
    elif isinstance(result, Coverage):
        answer["classes"] = [list(map(visible, dimension.labels)) for dimension in result.dimensions]
    panels = len(keys["columns"]) + (len(options.rules) if isinstance(result, Tableplot) else 0)
    options = sized(view, options, panels, *size)
    with collected_warnings() as warnings:
        answer["chart"] = vega_lite(VIEWS[view].draw(result, options))
    answer["fit"] = fit(view, options, answer["chart"])
    answer["warnings"] = [*picture.warnings, *warnings]
    return answer


def focus_conditions(picture: PagePicture, path: Sequence[int]) -> Message:
    """A condition for each class on the path, so that the page can leave out those that its filter has."""
    if not isinstance(picture.result, Coverage):
        raise Refused("only the coverage view has cells to focus on.")
    conditions, before = [], ""
    for depth in range(len(path)):
        if (whole := picture.result.condition(path[: depth + 1])) is None:
            return {"error": "no filter can spell this class. Choose another, or write a filter by hand."}
        conditions.append(whole.removeprefix(before))
        before = f"{whole} and "
    return {"conditions": conditions}
