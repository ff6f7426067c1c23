"""The numbers behind a picture, from which it can be drawn again without the data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from tabspec.charts.drawing import Drawing
from tabspec.charts.look import Link
from tabspec.errors import SpecError, TabspecError, counted, listing
from tabspec.spec.binding import bind
from tabspec.spec.loading import Spec, load_spec
from tabspec.spec.options import Options, RowBinOptions
from tabspec.spec.schema import view_keys
from tabspec.spec.tableplot import TableplotOptions
from tabspec.stats.arrange import Explaining, with_columns_ordered
from tabspec.stats.views.tableplot import Tableplot
from tabspec.views import VIEWS, Result

if TYPE_CHECKING:
    import pandas as pd

    from tabspec.charts.altair_chart import Figure


class Summary:
    """What `tabspec.summarize` returns: the numbers of a picture. It holds no rows, and no reference to the data.

    It prints as a table, and a notebook shows its chart.

    >>> tabspec.summarize({"dataset": "cars"}, columns=["Horsepower", "Origin"], bins=2)
    tableplot of 2 columns, 406 rows, 2 bins
                    kind scale  broken levels missing missing_share  explained
    Horsepower    number   lin   False              6     0.0147783   0.559822
    Origin      category         False      3       0             0  0.0855618
    """

    def __init__(self, view: str, options: Options, result: Result) -> None:
        self._view, self._options, self._result = view, options, result

    def to_frame(self) -> pd.DataFrame:
        """Every number of the picture, as a tidy table. Its columns depend on the view, and are on each view's page.

        >>> summary = tabspec.summarize({"dataset": "cars"}, columns=["Horsepower"], bins=2)
        >>> summary.to_frame().pivot(index="bin", columns="statistic", values="value").round(2)
        statistic    mean  missing   rows     sd
        bin
        0          133.65     0.00  203.0  34.09
        1           75.64     0.03  203.0  11.78
        """
        return self._result.to_frame(self._options)

    def describe(self) -> pd.DataFrame:
        """A frame with a row for each column, and for each of a tableplot's rules.

        - `kind`: "number" or "category", as the column is drawn, or "rule".
        - `scale`, `broken`: a number's axis, "lin" or "log", and whether it is broken.
        - `levels`: how many levels or classes are drawn.
        - `missing`, `missing_share`: the rows, or the weight, without a value among those shown, and their share. In a
          comparison, the differences.
        - `explained`: from 0 to 1, the share of the column's variation that lies between the row bins, beyond chance.
          It is NaN in views other than the tableplot, pixels and the ranking.
        - `failing`, `unknown`, `failing_shown`, `unknown_shown`: only with rules, their rows in the whole table and in
          the bins.

        >>> summary = tabspec.summarize({"dataset": "cars"}, columns=["Horsepower", "Origin"])
        >>> summary.describe()[["kind", "levels", "missing"]]
                        kind  levels  missing
        column
        Horsepower    number    <NA>      6.0
        Origin      category       3      0.0
        """
        return self._result.describe(self._options)

    def chart(self, **options: Any) -> Figure:
        """The picture, drawn from the numbers alone.

        Keywords are `link` and the keys that need no data, which the spec reference marks with †. A tableplot or pixels
        also takes a selection of its `columns`, and `column_order`. The sort key stays, also one that `auto` chose.
        Any other key raises a SpecError that lists those that can change.

        >>> summary = tabspec.summarize({"dataset": "cars"}, columns=["Horsepower", "Origin", "Year"])
        >>> chart = summary.chart(columns=["Horsepower", "Year"], palettes="Blues", title="Cars")
        """
        from tabspec.charts.altair_chart import chart_of_drawing
        from tabspec.charts.links import links_of

        links = links_of(options.pop("link", None))
        return chart_of_drawing(drawing_of(self, self._redrawn(options) if options else None, links))

    def __sub__(self, other: Summary) -> Summary:
        """The difference of two tableplots with the same columns, bins and rules, as a summary.

        >>> cars = {"dataset": "cars"}
        >>> usa = tabspec.summarize(cars, columns=["Horsepower"], filter="Origin == 'USA'", bins=2)
        >>> japan = tabspec.summarize(cars, columns=["Horsepower"], filter="Origin == 'Japan'", bins=2)
        >>> (usa - japan).to_frame().query("statistic == 'mean'")["value"].round(1).tolist()
        [57.5, 21.6]
        >>> chart = (usa - japan).chart(relative=True)
        """
        if not isinstance(other, Summary):
            return NotImplemented
        first, second = self._result, other._result
        if not (isinstance(first, Tableplot) and isinstance(second, Tableplot)):
            raise TabspecError("only the summaries of tableplots can be subtracted.")
        assert isinstance(self._options, TableplotOptions) and isinstance(other._options, TableplotOptions)
        difference = first.minus(second, self._options, other._options)
        return Summary(self._view, with_columns_ordered(self._options, difference), difference)

    def __repr__(self) -> str:
        table = self.describe()
        rules = int((table["kind"] == "rule").sum())
        heading = f"{self._view} of {counted(len(table) - rules, 'column')}"
        if rules:
            heading += f" and {counted(rules, 'rule')}"
        if isinstance(result := self._result, Tableplot):
            plots = [plot.sides or (plot.bins,) for plot in result.plots]
            rows = " minus ".join(
                counted(sum(side.rows for side in sides), "row") for sides in zip(*plots, strict=True)
            )
            heading += f", {rows}, {counted(max(sides[0].bins for sides in plots), 'bin')}"
            if len(plots) > 1:
                heading += f", {counted(len(plots), 'plot')}"
        cells = table.astype(object).where(table.notna(), "").map(lambda x: f"{x:,.6g}" if isinstance(x, float) else x)
        return f"{heading}\n{cells.rename_axis(None).to_string(max_rows=60)}"

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        bundle = self.chart()._repr_mimebundle_(include, exclude)
        shown, *metadata = bundle if isinstance(bundle, tuple) else (bundle,)
        shown = {**(shown or {}), "text/plain": repr(self)}
        return (shown, *metadata) if metadata else shown

    def _redrawn(self, changes: dict[str, Any]) -> Options:
        old, keys = self._options, view_keys(self._view)
        movable = ["columns", "column_order"] if isinstance(old, RowBinOptions) else []
        drawing = [*movable, *(key for key, node in keys.items() if node.get("x-drawing"))]
        if fixed := [key for key in changes if key in keys and key not in drawing]:
            raise SpecError(
                f"{', '.join(fixed)}: needs the data, which a summary no longer has. Give it to summarize. "
                f"Without the data you can change {', '.join(drawing)}."
            )
        spec = load_spec(Spec({"view": self._view}), changes)
        sort = [key.column for key in old.sort] if isinstance(old, RowBinOptions) else []
        if sort:  # Binding puts the sort columns back if the new `columns` leave them out.
            spec = load_spec(spec, {"sort": sort})
        new = bind(spec, type(old), old.mentioned)
        if "columns" in changes and (absent := [name for name in new.columns if name not in old.columns]):
            raise SpecError(f"columns: {listing(absent)} would need the data. Give it to summarize.")
        if "column_order" in changes:  # Start again from the order in the spec.
            old = replace(old, columns=tuple(sorted(old.columns, key=old.mentioned.index)))
        if "palettes" in changes:
            old = replace(old, pinned=new.pinned)
        return replace(old, origin=new.origin, **{key: getattr(new, key) for key in changes})


def drawing_of(summary: Summary, options: Options | None = None, links: Sequence[Link] = ()) -> Drawing:
    """The picture of a summary, by default with its own options."""
    drawn = options or summary._options
    if isinstance(drawn, RowBinOptions):
        drawn = with_columns_ordered(drawn, cast(Explaining, summary._result))
    return VIEWS[summary._view].drawing(summary._result, drawn, links)
