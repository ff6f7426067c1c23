"""The rows of a picture that sorts them: all of them, a bin's, or those of one segment of a bin."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import floor, log10

import numpy as np

from tabspec.charts.format import amount
from tabspec.charts.guides.footer import zoom_facts
from tabspec.charts.text import told_apart, visible
from tabspec.data.transform.expressions import outcomes
from tabspec.data.transform.terms import FALSE, UNKNOWN
from tabspec.data.transform.wrappers import Chained
from tabspec.explorer.messages import Message, Refused
from tabspec.explorer.parts.picked import Picked, all_rows, in_classes, item_at, menu
from tabspec.explorer.picture import PagePicture
from tabspec.records.picture import in_bins
from tabspec.records.selection import Selection
from tabspec.spec.expression import Expression
from tabspec.spec.options import RowBinOptions
from tabspec.spec.ranking import RankingOptions
from tabspec.stats.rowbins.bins import CategoryBins, RowBins
from tabspec.stats.rowbins.plan import BinPlan, plan_bins
from tabspec.stats.views.pixels import Pixels
from tabspec.stats.views.ranking import Ranking, with_scores
from tabspec.stats.views.tableplot import Plot, Tableplot

_WHOLE = (0, 100)
_OUTCOMES = {"failing": FALSE, "unknown": UNKNOWN}


@dataclass(frozen=True)
class _SortedRows:
    """What a tableplot, a ranking and a pixel display have in common."""

    selection: Selection
    """All rows, whatever the zoom, in the picture's order."""
    options: RowBinOptions
    plan: BinPlan


def plots_of(picture: PagePicture) -> Sequence[Plot]:
    """None at all in a view that has no bins of sorted rows."""
    match picture.result:
        case Tableplot(plots=plots) | Ranking(overview=Tableplot(plots=plots)):
            return plots
        case Pixels(bins=bins):
            return [Plot(None, bins)]
    return []


def in_picture_order(picture: PagePicture) -> Picked:
    zoom = getattr(picture.options, "zoom", _WHOLE)
    if not plots_of(picture):
        notes = [] if zoom == _WHOLE else ["A minimap sorts each column on its own, so its zoom leaves out no row."]
        return Picked(all_rows(picture.tables[0]), ["the whole picture"], notes)
    rows = _sorted_rows(picture)
    if zoom == _WHOLE:
        return Picked(rows.selection, ["the whole picture", _order_in_words(rows.options)])
    zoomed = in_bins(rows.selection, replace(rows.options, bins=1), [0])
    what = ["the whole picture", *zoom_facts(zoom), _order_in_words(rows.options)]
    return Picked(zoomed, what, ["A run of ties that the zoom cuts comes whole."])


def in_bin(picture: PagePicture, part: Message) -> Picked:
    plot = item_at(plots_of(picture), part["plot"], "plot")
    bins = (plot.sides or (plot.bins,))[0]
    place = item_at(range(bins.bins), part["bin"], "bin")
    panels = [*_drawn_options(picture).columns, *bins.rules]
    panel = item_at(range(len(panels)), part.get("panel", 0), "panel")
    is_rule = panel >= len(bins.columns)
    name = panels[panel]

    rows = _sorted_rows(picture, [name] if "level" in part and not is_rule else [])
    options = rows.options
    selection = in_bins(rows.selection, options, [place], [plot.level])
    what = [_bin_in_words(place, bins.bins, options.zoom), _order_in_words(options)]
    if (split := getattr(options, "split", None)) is not None:
        what.insert(0, f"{options.label(split)}: {options.missing_label if plot.level is None else plot.level}")
    if "level" in part:
        what.insert(0, item_at(_segment_names(bins, options, panel), part["level"], "level"))
        if is_rule:
            selection = _with_outcome(selection, options.rules[name], part["level"])
        else:
            selection = _in_segment(selection, rows.plan, name, part["level"])

    worth = f"{amount(bins.size)} rows" if bins.weight is None else f"a weight of {amount(bins.size)}"
    note = f"The picture counts {worth} in this bin. A run of ties that its edges cut comes whole here."
    in_view = options.rules[name].columns[0] if is_rule and options.rules[name].columns else name
    return Picked(selection, what, [note], in_view, [_segment_menu(bins, options, part)])


def _drawn_options(picture: PagePicture) -> RowBinOptions:
    options, result = picture.options, picture.result
    if isinstance(options, RankingOptions) and isinstance(result, Ranking):
        return options.tableplot(result.score_name, result.columns)
    if not isinstance(options, RowBinOptions):
        raise Refused("this picture has no bins.")
    return options


def _sorted_rows(picture: PagePicture, classified: Sequence[str] = ()) -> _SortedRows:
    """The plan has the classes of the columns that are `classified`. In a comparison, both tables have a say in it."""
    options = _drawn_options(picture)
    first, *others = picture.tables
    selection = all_rows(first)
    if isinstance(picture.options, RankingOptions):
        selection = replace(selection, table=with_scores(first, picture.options)[0])
    planned = Chained([first, *others]) if others else selection.table
    needed = tuple(dict.fromkeys([*(key.column for key in options.sort), *classified]))
    plan = plan_bins(planned, replace(options, columns=needed), getattr(options, "hierarchy", {}))
    return _SortedRows(replace(selection, keys=plan.keys), options, plan)


def _with_outcome(selection: Selection, rule: Expression, level: int) -> Selection:
    outcome = outcomes(rule, selection.table.fields)
    wanted = list(_OUTCOMES.values())[level]
    return selection.where(rule.columns, lambda batch: outcome(batch) == wanted)


def _in_segment(selection: Selection, plan: BinPlan, name: str, level: int) -> Selection:
    """A number's only segment is that of its missing values."""
    if name in plan.classes:
        return in_classes(selection, plan.classes[name], [level])
    return selection.where([name], lambda batch: batch[name].missing())


def _segment_names(bins: RowBins, options: RowBinOptions, panel: int) -> list[str]:
    if panel >= len(options.columns):
        rule = list(bins.rules)[panel - len(options.columns)]
        return [f"rule {visible(rule)}: {outcome}" for outcome in _OUTCOMES]
    name = options.columns[panel]
    column = bins.columns[name]
    labels = column.labels if isinstance(column, CategoryBins) else ()
    return [f"{visible(options.label(name))}: {label}" for label in told_apart([*labels, options.missing_label])]


def _segment_shares(bins: RowBins, options: RowBinOptions, place: int) -> Iterator[Sequence[float]]:
    """For each panel, the share of each of its segments in one bin."""
    for column in map(bins.columns.__getitem__, options.columns):
        yield [*(column.shares[place] if isinstance(column, CategoryBins) else ()), column.missing[place]]
    for rule in bins.rules.values():
        yield [rule.failing[place], rule.unknown[place]]


def _segment_menu(bins: RowBins, options: RowBinOptions, part: Message) -> Message:
    whole = {"plot": part["plot"], "bin": part["bin"]}
    choices = [("the whole bin", whole)]
    for panel, shares in enumerate(_segment_shares(bins, options, part["bin"])):
        levels = set(np.flatnonzero(shares).tolist())
        if "level" in part and panel == part["panel"]:
            levels.add(part["level"])
        names = _segment_names(bins, options, panel)
        choices += [(names[level], whole | {"panel": panel, "level": level}) for level in sorted(levels)]
    chosen = next((position for position, (_, own) in enumerate(choices) if own == part), 0)
    return menu("Show", choices, chosen)


def _bin_in_words(place: int, bins: int, zoom: tuple[float, float]) -> str:
    step = (zoom[1] - zoom[0]) / bins
    digits = max(0, 2 - floor(log10(step)))
    start, end = (round(zoom[0] + step * edge, digits) for edge in (place, place + 1))
    return f"bin {place + 1:,} of {bins:,}, {start:.15g}% to {end:.15g}%"


def _order_in_words(options: RowBinOptions) -> str:
    return "by " + ", ".join(f"{options.label(key.column)} {'↓' if key.descending else '↑'}" for key in options.sort)
