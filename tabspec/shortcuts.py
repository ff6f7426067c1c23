"""A function for each view, with its options as typed keywords.

scripts/generate.py writes this file from the schema.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from tabspec.api import chart_of
from tabspec.charts.altair_chart import Figure


class _Default:
    def __repr__(self) -> str:
        return "default"


_DEFAULT: Any = _Default()


def _chart(view: str, arguments: dict[str, Any]) -> Figure:
    data, others = arguments.pop("data"), arguments.pop("others")
    return chart_of(view, data, {key: value for key, value in arguments.items() if value is not _DEFAULT} | others)


def tableplot(
    data: Any,
    *,
    columns: str | Sequence[str] | None = _DEFAULT,
    sort: str | Mapping[str, Any] | Sequence[str | Mapping[str, Any]] | None = _DEFAULT,
    column_order: Literal["explained"] | None = _DEFAULT,
    bins: int = _DEFAULT,
    zoom: Sequence[float] = _DEFAULT,
    max_levels: int | Mapping[str, int | None] | None = _DEFAULT,
    group_levels: Literal["adjacent", "frequent"] | Mapping[str, Literal["adjacent", "frequent"]] = _DEFAULT,
    split: str | None = _DEFAULT,
    max_columns: int = _DEFAULT,
    hierarchy: Mapping[str, str] = _DEFAULT,
    versus: Mapping[str, Any] | None = _DEFAULT,
    relative: bool = _DEFAULT,
    scales: Literal["auto", "lin", "log"] | Mapping[str, Literal["auto", "lin", "log"]] = _DEFAULT,
    IQR_bias: float = _DEFAULT,
    bias_brokenX: float = _DEFAULT,
    limits: Sequence[float | None] | Mapping[str, Sequence[float | None] | None] | None = _DEFAULT,
    spread: Literal["none", "sd", "range", "quartiles"] | Mapping[str, Any] = _DEFAULT,
    center: Mapping[str, str | float | bool] = _DEFAULT,
    legend_lines: int = _DEFAULT,
    max_legend_levels: int = _DEFAULT,
    reverse_legend: bool | Mapping[str, bool] = _DEFAULT,
    axes: bool = _DEFAULT,
    types: Mapping[str, Literal["number", "category", "date"]] = _DEFAULT,
    levels: Mapping[str, Sequence[str | float | bool]] = _DEFAULT,
    missing: str | float | bool | Sequence[str | float | bool] | Mapping[str, Any] = _DEFAULT,
    derive: Mapping[str, Mapping[str, Any]] = _DEFAULT,
    filter: str | None = _DEFAULT,
    rules: Mapping[str, str] = _DEFAULT,
    weight: str | None = _DEFAULT,
    title: str | float | None = _DEFAULT,
    labels: Mapping[str, str | float] = _DEFAULT,
    width: float | Literal["container"] | None = _DEFAULT,
    height: float | None = _DEFAULT,
    theme: str | None = _DEFAULT,
    font: str | None = _DEFAULT,
    description: str | None = _DEFAULT,
    font_size: float = _DEFAULT,
    title_font_size: float = _DEFAULT,
    palettes: str | Sequence[str] | Mapping[str, str | Sequence[str] | Mapping[str, str] | None] | None = _DEFAULT,
    change_palette_type_at: int = _DEFAULT,
    missing_color: str = _DEFAULT,
    missing_label: str | float = _DEFAULT,
    **others: Any,
) -> Figure:
    """Sorted rows cut into equal bins, with a panel per column.

    >>> chart = tabspec.tableplot({"dataset": "cars"}, columns=["Horsepower", "Origin"], sort="Horsepower")

    Args:
        data: A table in memory, the path of a file, or an Altair chart.
        columns: The columns to draw, in order. By default all but the weight.
        sort: The sort keys: a column, or a list of columns or `{column, order}`. A bare name is descending. `auto` is
            the column that explains most of the others, unless a column has that name. By default the first column that
            is not constant. A key that is not in `columns` is added on the left.
        column_order: `explained` puts the sort keys first, and then the columns of which the bins explain most. By
            default, the order of `columns`.
        bins: The number of row bins. Default: 100.
        zoom: The part of the sorted rows to show, as two percentages from the top. Default: [0, 100].
        max_levels: A category with more levels is grouped to this many; `null` never groups. Default: 50.
        group_levels: How levels are grouped: `adjacent` joins neighbours, `frequent` keeps the commonest and one
            "other". Default: 'adjacent'.
        split: Draw one tableplot for each level of this column, at most 100.
        max_columns: The most panels side by side. Further columns go on further pages, each with the sort columns on
            its left. Default: 20.
        hierarchy: `{child: parent}`: order, group and colour a column by another.
        versus: A second table to subtract. It has this spec's other options.
        relative: Draw the differences of means as percentages of the second table's. Default: False.
        scales: The scale of a number's axis. `auto` is `log` when some bin means are far from the rest. Default:
            'auto'.
        IQR_bias: `auto` chooses `log` when a bin mean lies more than this many interquartile ranges beyond the
            quartiles. Default: 5.
        bias_brokenX: An axis is broken when its shortest bar is longer than this fraction of its longest. 1 never
            breaks it. Default: 0.8.
        limits: The ends of a number's axis, `[low, high]`. `null` leaves an end to the data.
        spread: A band over each bar: `sd` is one standard deviation on each side of the mean, `range` runs from the
            least value to the greatest, and `quartiles` from the first to the third, with the median. The last two add
            to the numbers, so a summary can draw them only if it was made with them. Default: 'none'.
        center: `{column: level}`: draw an ordered category as bars that diverge from that level.
        legend_lines: How many levels a legend names when it has more than `max_legend_levels`. Default: 8.
        max_legend_levels: A legend with more levels than this names only some of them. Default: 25.
        reverse_legend: List a legend's levels from last to first. Default: False.
        axes: Draw the percent axis and the number axes. Default: True.
        types: The type of a column, where the inferred one is not wanted.
        levels: The order of a column's levels. Levels that are not listed follow, in natural order.
        missing: Further values that mean missing. A value listed in `levels` never does.
        derive: New columns by name. Each may use the ones before it.
        filter: Keep only the rows for which this expression is true.
        rules: Conditions that each row should meet, by name: `{adult: age >= 18}`. `tabspec check` counts the rows that
            fail them, and a tableplot draws a panel for each.
        weight: A column of row weights.
        title: The title above the chart.
        labels: The name to show for a column.
        width: The width of all panels together, in pixels, or `container` to fill the host. By default it follows from
            their number, and shrinks to a narrower host.
        height: The height of the panels, in pixels. By default the view's own.
        theme: The name of a theme that Altair or vega-themes knows, such as `dark`. By default, Altair's active one.
        font: The typeface of all text, as in CSS. By default the theme's.
        description: What a screen reader says of the chart. By default, a sentence on its columns and rows.
        font_size: The size of labels, in pixels. Default: 11.
        title_font_size: The size of the title, in pixels. Default: 16.
        palettes: The colours: the name of a palette or of a Vega scheme, `Name(k)` to start at colour k, `-Name` to
            reverse, or a list of colours. For one column, a mapping such as `{JFK: teal}` pins the colours of levels.
            By default each level has a colour of its own, ordered levels get a ramp, and numbers are blue, unless the
            theme has colours.
        change_palette_type_at: Above this many levels the colours are blended into a rainbow. Up to it, a palette from
            `palettes` repeats. Default: 20.
        missing_color: The colour of missing values. Default: '#FF1414'.
        missing_label: What legends and tooltips call missing values. Default: 'missing'.
        link: An `alt.selection_point(fields=[COLUMN])` for that column's legend and marks to set.
    """
    return _chart("tableplot", locals())


def minimap(
    data: Any,
    *,
    columns: str | Sequence[str] | None = _DEFAULT,
    max_levels: int | Mapping[str, int] = _DEFAULT,
    zoom: Sequence[float] = _DEFAULT,
    types: Mapping[str, Literal["number", "category", "date"]] = _DEFAULT,
    levels: Mapping[str, Sequence[str | float | bool]] = _DEFAULT,
    missing: str | float | bool | Sequence[str | float | bool] | Mapping[str, Any] = _DEFAULT,
    derive: Mapping[str, Mapping[str, Any]] = _DEFAULT,
    filter: str | None = _DEFAULT,
    rules: Mapping[str, str] = _DEFAULT,
    weight: str | None = _DEFAULT,
    title: str | float | None = _DEFAULT,
    labels: Mapping[str, str | float] = _DEFAULT,
    width: float | Literal["container"] | None = _DEFAULT,
    height: float | None = _DEFAULT,
    theme: str | None = _DEFAULT,
    font: str | None = _DEFAULT,
    description: str | None = _DEFAULT,
    font_size: float = _DEFAULT,
    title_font_size: float = _DEFAULT,
    palettes: str | Sequence[str] | Mapping[str, str | Sequence[str] | Mapping[str, str] | None] | None = _DEFAULT,
    change_palette_type_at: int = _DEFAULT,
    missing_color: str = _DEFAULT,
    missing_label: str | float = _DEFAULT,
    **others: Any,
) -> Figure:
    """The whole table zoomed out: each column sorted on its own, each value a band as tall as its count.

    >>> chart = tabspec.minimap({"dataset": "cars"}, columns=["Horsepower", "Origin", "Year"])

    Args:
        data: A table in memory, the path of a file, or an Altair chart.
        columns: The columns to draw, in order. By default all but the weight.
        max_levels: The most values of a column that keep a band of their own. Default: 50.
        zoom: The part of the sorted rows to show, as two percentages from the top. Default: [0, 100].
        types: The type of a column, where the inferred one is not wanted.
        levels: The order of a column's levels. Levels that are not listed follow, in natural order.
        missing: Further values that mean missing. A value listed in `levels` never does.
        derive: New columns by name. Each may use the ones before it.
        filter: Keep only the rows for which this expression is true.
        rules: Conditions that each row should meet, by name: `{adult: age >= 18}`. `tabspec check` counts the rows that
            fail them, and a tableplot draws a panel for each.
        weight: A column of row weights.
        title: The title above the chart.
        labels: The name to show for a column.
        width: The width of all panels together, in pixels, or `container` to fill the host. By default it follows from
            their number, and shrinks to a narrower host.
        height: The height of the panels, in pixels. By default the view's own.
        theme: The name of a theme that Altair or vega-themes knows, such as `dark`. By default, Altair's active one.
        font: The typeface of all text, as in CSS. By default the theme's.
        description: What a screen reader says of the chart. By default, a sentence on its columns and rows.
        font_size: The size of labels, in pixels. Default: 11.
        title_font_size: The size of the title, in pixels. Default: 16.
        palettes: The colours: the name of a palette or of a Vega scheme, `Name(k)` to start at colour k, `-Name` to
            reverse, or a list of colours. For one column, a mapping such as `{JFK: teal}` pins the colours of levels.
            By default each level has a colour of its own, ordered levels get a ramp, and numbers are blue, unless the
            theme has colours.
        change_palette_type_at: Above this many levels the colours are blended into a rainbow. Up to it, a palette from
            `palettes` repeats. Default: 20.
        missing_color: The colour of missing values. Default: '#FF1414'.
        missing_label: What legends and tooltips call missing values. Default: 'missing'.
        link: An `alt.selection_point(fields=[COLUMN])` for that column's legend and marks to set.
    """
    return _chart("minimap", locals())


def coverage(
    data: Any,
    *,
    columns: str | Sequence[str] | None = _DEFAULT,
    bins: int | Mapping[str, int] = _DEFAULT,
    max_levels: int | Mapping[str, int | None] | None = _DEFAULT,
    group_levels: Literal["adjacent", "frequent"] | Mapping[str, Literal["adjacent", "frequent"]] = _DEFAULT,
    count_range: Sequence[float | None] | None = _DEFAULT,
    charts: Literal["bar", "heatmap", "grouped_bar", "sankey", "treemap", "circles", "upset", "dendrogram"]
    | Sequence[str] = _DEFAULT,
    top: int | None = _DEFAULT,
    types: Mapping[str, Literal["number", "category", "date"]] = _DEFAULT,
    levels: Mapping[str, Sequence[str | float | bool]] = _DEFAULT,
    missing: str | float | bool | Sequence[str | float | bool] | Mapping[str, Any] = _DEFAULT,
    derive: Mapping[str, Mapping[str, Any]] = _DEFAULT,
    filter: str | None = _DEFAULT,
    rules: Mapping[str, str] = _DEFAULT,
    weight: str | None = _DEFAULT,
    title: str | float | None = _DEFAULT,
    labels: Mapping[str, str | float] = _DEFAULT,
    width: float | Literal["container"] | None = _DEFAULT,
    height: float | None = _DEFAULT,
    theme: str | None = _DEFAULT,
    font: str | None = _DEFAULT,
    description: str | None = _DEFAULT,
    font_size: float = _DEFAULT,
    title_font_size: float = _DEFAULT,
    palettes: str | Sequence[str] | Mapping[str, str | Sequence[str] | Mapping[str, str] | None] | None = _DEFAULT,
    change_palette_type_at: int = _DEFAULT,
    missing_color: str = _DEFAULT,
    missing_label: str | float = _DEFAULT,
    **others: Any,
) -> Figure:
    """How many rows fall in each combination of classes, and where the data is thin.

    >>> chart = tabspec.coverage({"dataset": "cars"}, columns=["Origin", "Cylinders"], charts="heatmap")

    Args:
        data: A table in memory, the path of a file, or an Altair chart.
        columns: The columns to draw, in order. By default all but the weight.
        bins: The number of classes of equal width that a number is cut into. Default: 4.
        max_levels: A category with more levels is grouped to this many; `null` never groups. Default: 50.
        group_levels: How levels are grouped: `adjacent` joins neighbours, `frequent` keeps the commonest and one
            "other". Default: 'adjacent'.
        count_range: Keep the cells whose count is in `[min, max]`, ends included. `null` leaves an end open. A range
            from 0 lists the empty cells.
        charts: The chart, or a list of charts that are linked. Default: 'bar'.
        top: The most cells that a chart draws one by one. By default, as many as each chart can label.
        types: The type of a column, where the inferred one is not wanted.
        levels: The order of a column's levels. Levels that are not listed follow, in natural order.
        missing: Further values that mean missing. A value listed in `levels` never does.
        derive: New columns by name. Each may use the ones before it.
        filter: Keep only the rows for which this expression is true.
        rules: Conditions that each row should meet, by name: `{adult: age >= 18}`. `tabspec check` counts the rows that
            fail them, and a tableplot draws a panel for each.
        weight: A column of row weights.
        title: The title above the chart.
        labels: The name to show for a column.
        width: The width of all panels together, in pixels, or `container` to fill the host. By default it follows from
            their number, and shrinks to a narrower host.
        height: The height of the panels, in pixels. By default the view's own.
        theme: The name of a theme that Altair or vega-themes knows, such as `dark`. By default, Altair's active one.
        font: The typeface of all text, as in CSS. By default the theme's.
        description: What a screen reader says of the chart. By default, a sentence on its columns and rows.
        font_size: The size of labels, in pixels. Default: 11.
        title_font_size: The size of the title, in pixels. Default: 16.
        palettes: The colours: the name of a palette or of a Vega scheme, `Name(k)` to start at colour k, `-Name` to
            reverse, or a list of colours. For one column, a mapping such as `{JFK: teal}` pins the colours of levels.
            By default each level has a colour of its own, ordered levels get a ramp, and numbers are blue, unless the
            theme has colours.
        change_palette_type_at: Above this many levels the colours are blended into a rainbow. Up to it, a palette from
            `palettes` repeats. Default: 20.
        missing_color: The colour of missing values. Default: '#FF1414'.
        missing_label: What legends and tooltips call missing values. Default: 'missing'.
        link: An `alt.selection_point(fields=[COLUMN])` for that column's legend and marks to set.
    """
    return _chart("coverage", locals())


def splom(
    data: Any,
    *,
    columns: str | Sequence[str] | None = _DEFAULT,
    column_order: Literal["explained"] | None = _DEFAULT,
    bins: int = _DEFAULT,
    scales: Literal["auto", "lin", "log"] | Mapping[str, Literal["auto", "lin", "log"]] = _DEFAULT,
    limits: Sequence[float | None] | Mapping[str, Sequence[float | None] | None] | None = _DEFAULT,
    mark: Literal["color", "bubble"] = _DEFAULT,
    trend: bool = _DEFAULT,
    types: Mapping[str, Literal["number", "category", "date"]] = _DEFAULT,
    levels: Mapping[str, Sequence[str | float | bool]] = _DEFAULT,
    missing: str | float | bool | Sequence[str | float | bool] | Mapping[str, Any] = _DEFAULT,
    derive: Mapping[str, Mapping[str, Any]] = _DEFAULT,
    filter: str | None = _DEFAULT,
    rules: Mapping[str, str] = _DEFAULT,
    weight: str | None = _DEFAULT,
    title: str | float | None = _DEFAULT,
    labels: Mapping[str, str | float] = _DEFAULT,
    width: float | Literal["container"] | None = _DEFAULT,
    height: float | None = _DEFAULT,
    theme: str | None = _DEFAULT,
    font: str | None = _DEFAULT,
    description: str | None = _DEFAULT,
    font_size: float = _DEFAULT,
    title_font_size: float = _DEFAULT,
    palettes: str | Sequence[str] | Mapping[str, str | Sequence[str] | Mapping[str, str] | None] | None = _DEFAULT,
    change_palette_type_at: int = _DEFAULT,
    missing_color: str = _DEFAULT,
    missing_label: str | float = _DEFAULT,
    **others: Any,
) -> Figure:
    """A binned scatterplot matrix of number columns.

    >>> chart = tabspec.splom({"dataset": "cars"}, columns=["Horsepower", "Acceleration"], trend=True)

    Args:
        data: A table in memory, the path of a file, or an Altair chart.
        columns: The columns to draw, in order. By default all but the weight.
        column_order: `explained` makes related numbers neighbours, and of more than 12 keeps the most related. By
            default, the order of `columns`.
        bins: The number of classes of equal width on each axis. Default: 20.
        scales: The scale of a number's axis. `auto` is `log` when that spreads the rows of a crowded bin. Default:
            'lin'.
        limits: The ends of a number's axis, `[low, high]`. `null` leaves an end to the data. Rows beyond an end get a
            bin of their own.
        mark: Show a cell's count as its `color`, or as the size of a `bubble`. Default: 'color'.
        trend: Draw each panel's exact least-squares line. Default: False.
        types: The type of a column, where the inferred one is not wanted.
        levels: The order of a column's levels. Levels that are not listed follow, in natural order.
        missing: Further values that mean missing. A value listed in `levels` never does.
        derive: New columns by name. Each may use the ones before it.
        filter: Keep only the rows for which this expression is true.
        rules: Conditions that each row should meet, by name: `{adult: age >= 18}`. `tabspec check` counts the rows that
            fail them, and a tableplot draws a panel for each.
        weight: A column of row weights.
        title: The title above the chart.
        labels: The name to show for a column.
        width: The width of all panels together, in pixels, or `container` to fill the host. By default it follows from
            their number, and shrinks to a narrower host.
        height: The height of the panels, in pixels. By default the view's own.
        theme: The name of a theme that Altair or vega-themes knows, such as `dark`. By default, Altair's active one.
        font: The typeface of all text, as in CSS. By default the theme's.
        description: What a screen reader says of the chart. By default, a sentence on its columns and rows.
        font_size: The size of labels, in pixels. Default: 11.
        title_font_size: The size of the title, in pixels. Default: 16.
        palettes: The colours: the name of a palette or of a Vega scheme, `Name(k)` to start at colour k, `-Name` to
            reverse, or a list of colours. For one column, a mapping such as `{JFK: teal}` pins the colours of levels.
            By default each level has a colour of its own, ordered levels get a ramp, and numbers are blue, unless the
            theme has colours.
        change_palette_type_at: Above this many levels the colours are blended into a rainbow. Up to it, a palette from
            `palettes` repeats. Default: 20.
        missing_color: The colour of missing values. Default: '#FF1414'.
        missing_label: What legends and tooltips call missing values. Default: 'missing'.
        link: An `alt.selection_point(fields=[COLUMN])` for that column's legend and marks to set.
    """
    return _chart("splom", locals())


def parallel(
    data: Any,
    *,
    columns: str | Sequence[str] | None = _DEFAULT,
    column_order: Literal["explained"] | None = _DEFAULT,
    bins: int = _DEFAULT,
    scales: Literal["auto", "lin", "log"] | Mapping[str, Literal["auto", "lin", "log"]] = _DEFAULT,
    limits: Sequence[float | None] | Mapping[str, Sequence[float | None] | None] | None = _DEFAULT,
    max_levels: int | Mapping[str, int | None] | None = _DEFAULT,
    group_levels: Literal["adjacent", "frequent"] | Mapping[str, Literal["adjacent", "frequent"]] = _DEFAULT,
    color: str | None = _DEFAULT,
    layout: Literal["parallel", "star"] = _DEFAULT,
    types: Mapping[str, Literal["number", "category", "date"]] = _DEFAULT,
    levels: Mapping[str, Sequence[str | float | bool]] = _DEFAULT,
    missing: str | float | bool | Sequence[str | float | bool] | Mapping[str, Any] = _DEFAULT,
    derive: Mapping[str, Mapping[str, Any]] = _DEFAULT,
    filter: str | None = _DEFAULT,
    rules: Mapping[str, str] = _DEFAULT,
    weight: str | None = _DEFAULT,
    title: str | float | None = _DEFAULT,
    labels: Mapping[str, str | float] = _DEFAULT,
    width: float | Literal["container"] | None = _DEFAULT,
    height: float | None = _DEFAULT,
    theme: str | None = _DEFAULT,
    font: str | None = _DEFAULT,
    description: str | None = _DEFAULT,
    font_size: float = _DEFAULT,
    title_font_size: float = _DEFAULT,
    palettes: str | Sequence[str] | Mapping[str, str | Sequence[str] | Mapping[str, str] | None] | None = _DEFAULT,
    change_palette_type_at: int = _DEFAULT,
    missing_color: str = _DEFAULT,
    missing_label: str | float = _DEFAULT,
    **others: Any,
) -> Figure:
    """Parallel coordinates, as bands between neighbouring axes.

    >>> chart = tabspec.parallel({"dataset": "cars"}, columns=["Horsepower", "Acceleration"], color="Origin")

    Args:
        data: A table in memory, the path of a file, or an Altair chart.
        columns: The columns to draw, in order. By default all but the weight.
        column_order: `explained` makes related axes neighbours. Without `columns`, it keeps the 20 most related. By
            default, the order of `columns`.
        bins: The number of classes of equal width on a number's axis. Default: 12.
        scales: The scale of a number's axis. `auto` is `log` when that spreads the rows of a crowded bin. Default:
            'lin'.
        limits: The ends of a number's axis, `[low, high]`. `null` leaves an end to the data. Rows beyond an end get a
            bin of their own.
        max_levels: A category with more levels is grouped to this many; `null` never groups. Default: 12.
        group_levels: How levels are grouped: `adjacent` joins neighbours, `frequent` keeps the commonest and one
            "other". Default: 'frequent'.
        color: A column whose levels colour the bands and get a mean line each.
        layout: `star` draws the groups' means as a star plot. Default: 'parallel'.
        types: The type of a column, where the inferred one is not wanted.
        levels: The order of a column's levels. Levels that are not listed follow, in natural order.
        missing: Further values that mean missing. A value listed in `levels` never does.
        derive: New columns by name. Each may use the ones before it.
        filter: Keep only the rows for which this expression is true.
        rules: Conditions that each row should meet, by name: `{adult: age >= 18}`. `tabspec check` counts the rows that
            fail them, and a tableplot draws a panel for each.
        weight: A column of row weights.
        title: The title above the chart.
        labels: The name to show for a column.
        width: The width of all panels together, in pixels, or `container` to fill the host. By default it follows from
            their number, and shrinks to a narrower host.
        height: The height of the panels, in pixels. By default the view's own.
        theme: The name of a theme that Altair or vega-themes knows, such as `dark`. By default, Altair's active one.
        font: The typeface of all text, as in CSS. By default the theme's.
        description: What a screen reader says of the chart. By default, a sentence on its columns and rows.
        font_size: The size of labels, in pixels. Default: 11.
        title_font_size: The size of the title, in pixels. Default: 16.
        palettes: The colours: the name of a palette or of a Vega scheme, `Name(k)` to start at colour k, `-Name` to
            reverse, or a list of colours. For one column, a mapping such as `{JFK: teal}` pins the colours of levels.
            By default each level has a colour of its own, ordered levels get a ramp, and numbers are blue, unless the
            theme has colours.
        change_palette_type_at: Above this many levels the colours are blended into a rainbow. Up to it, a palette from
            `palettes` repeats. Default: 20.
        missing_color: The colour of missing values. Default: '#FF1414'.
        missing_label: What legends and tooltips call missing values. Default: 'missing'.
        link: An `alt.selection_point(fields=[COLUMN])` for that column's legend and marks to set.
    """
    return _chart("parallel", locals())


def pixels(
    data: Any,
    *,
    columns: str | Sequence[str] | None = _DEFAULT,
    sort: str | Mapping[str, Any] | Sequence[str | Mapping[str, Any]] | None = _DEFAULT,
    column_order: Literal["explained"] | None = _DEFAULT,
    bins: int = _DEFAULT,
    zoom: Sequence[float] = _DEFAULT,
    max_levels: int | Mapping[str, int | None] | None = _DEFAULT,
    group_levels: Literal["adjacent", "frequent"] | Mapping[str, Literal["adjacent", "frequent"]] = _DEFAULT,
    legend_lines: int = _DEFAULT,
    max_legend_levels: int = _DEFAULT,
    reverse_legend: bool | Mapping[str, bool] = _DEFAULT,
    types: Mapping[str, Literal["number", "category", "date"]] = _DEFAULT,
    levels: Mapping[str, Sequence[str | float | bool]] = _DEFAULT,
    missing: str | float | bool | Sequence[str | float | bool] | Mapping[str, Any] = _DEFAULT,
    derive: Mapping[str, Mapping[str, Any]] = _DEFAULT,
    filter: str | None = _DEFAULT,
    rules: Mapping[str, str] = _DEFAULT,
    weight: str | None = _DEFAULT,
    title: str | float | None = _DEFAULT,
    labels: Mapping[str, str | float] = _DEFAULT,
    width: float | Literal["container"] | None = _DEFAULT,
    height: float | None = _DEFAULT,
    theme: str | None = _DEFAULT,
    font: str | None = _DEFAULT,
    description: str | None = _DEFAULT,
    font_size: float = _DEFAULT,
    title_font_size: float = _DEFAULT,
    palettes: str | Sequence[str] | Mapping[str, str | Sequence[str] | Mapping[str, str] | None] | None = _DEFAULT,
    change_palette_type_at: int = _DEFAULT,
    missing_color: str = _DEFAULT,
    missing_label: str | float = _DEFAULT,
    **others: Any,
) -> Figure:
    """A square tile per column, of thousands of row bins along a space-filling curve.

    >>> chart = tabspec.pixels({"dataset": "cars"}, columns=["Horsepower", "Origin"], sort="Horsepower")

    Args:
        data: A table in memory, the path of a file, or an Altair chart.
        columns: The columns to draw, in order. By default all but the weight.
        sort: The sort keys: a column, or a list of columns or `{column, order}`. A bare name is descending. `auto` is
            the column that explains most of the others, unless a column has that name. By default the first column that
            is not constant. A key that is not in `columns` is added on the left.
        column_order: `explained` puts the sort keys first, and then the columns of which the bins explain most. By
            default, the order of `columns`.
        bins: The number of row bins in a tile. Default: 4096.
        zoom: The part of the sorted rows to show, as two percentages from the top. Default: [0, 100].
        max_levels: A category with more levels is grouped to this many; `null` never groups. Default: 50.
        group_levels: How levels are grouped: `adjacent` joins neighbours, `frequent` keeps the commonest and one
            "other". Default: 'adjacent'.
        legend_lines: How many levels a legend names when it has more than `max_legend_levels`. Default: 8.
        max_legend_levels: A legend with more levels than this names only some of them. Default: 25.
        reverse_legend: List a legend's levels from last to first. Default: False.
        types: The type of a column, where the inferred one is not wanted.
        levels: The order of a column's levels. Levels that are not listed follow, in natural order.
        missing: Further values that mean missing. A value listed in `levels` never does.
        derive: New columns by name. Each may use the ones before it.
        filter: Keep only the rows for which this expression is true.
        rules: Conditions that each row should meet, by name: `{adult: age >= 18}`. `tabspec check` counts the rows that
            fail them, and a tableplot draws a panel for each.
        weight: A column of row weights.
        title: The title above the chart.
        labels: The name to show for a column.
        width: The width of all panels together, in pixels, or `container` to fill the host. By default it follows from
            their number, and shrinks to a narrower host.
        height: The height of the panels, in pixels. By default the view's own.
        theme: The name of a theme that Altair or vega-themes knows, such as `dark`. By default, Altair's active one.
        font: The typeface of all text, as in CSS. By default the theme's.
        description: What a screen reader says of the chart. By default, a sentence on its columns and rows.
        font_size: The size of labels, in pixels. Default: 11.
        title_font_size: The size of the title, in pixels. Default: 16.
        palettes: The colours: the name of a palette or of a Vega scheme, `Name(k)` to start at colour k, `-Name` to
            reverse, or a list of colours. For one column, a mapping such as `{JFK: teal}` pins the colours of levels.
            By default each level has a colour of its own, ordered levels get a ramp, and numbers are blue, unless the
            theme has colours.
        change_palette_type_at: Above this many levels the colours are blended into a rainbow. Up to it, a palette from
            `palettes` repeats. Default: 20.
        missing_color: The colour of missing values. Default: '#FF1414'.
        missing_label: What legends and tooltips call missing values. Default: 'missing'.
        link: An `alt.selection_point(fields=[COLUMN])` for that column's legend and marks to set.
    """
    return _chart("pixels", locals())


def ranking(
    data: Any,
    *,
    columns: str | Sequence[str] | None = _DEFAULT,
    score: Mapping[str, float] | None = _DEFAULT,
    top: int = _DEFAULT,
    label: str | None = _DEFAULT,
    bins: int = _DEFAULT,
    max_levels: int | Mapping[str, int | None] | None = _DEFAULT,
    group_levels: Literal["adjacent", "frequent"] | Mapping[str, Literal["adjacent", "frequent"]] = _DEFAULT,
    legend_lines: int = _DEFAULT,
    max_legend_levels: int = _DEFAULT,
    reverse_legend: bool | Mapping[str, bool] = _DEFAULT,
    types: Mapping[str, Literal["number", "category", "date"]] = _DEFAULT,
    levels: Mapping[str, Sequence[str | float | bool]] = _DEFAULT,
    missing: str | float | bool | Sequence[str | float | bool] | Mapping[str, Any] = _DEFAULT,
    derive: Mapping[str, Mapping[str, Any]] = _DEFAULT,
    filter: str | None = _DEFAULT,
    rules: Mapping[str, str] = _DEFAULT,
    weight: str | None = _DEFAULT,
    title: str | float | None = _DEFAULT,
    labels: Mapping[str, str | float] = _DEFAULT,
    width: float | Literal["container"] | None = _DEFAULT,
    height: float | None = _DEFAULT,
    theme: str | None = _DEFAULT,
    font: str | None = _DEFAULT,
    description: str | None = _DEFAULT,
    font_size: float = _DEFAULT,
    title_font_size: float = _DEFAULT,
    palettes: str | Sequence[str] | Mapping[str, str | Sequence[str] | Mapping[str, str] | None] | None = _DEFAULT,
    change_palette_type_at: int = _DEFAULT,
    missing_color: str = _DEFAULT,
    missing_label: str | float = _DEFAULT,
    **others: Any,
) -> Figure:
    """The top rows by a weighted score, over a tableplot of all rows sorted by it.

    >>> chart = tabspec.ranking({"dataset": "cars"}, score={"Horsepower": 1, "Weight_in_lbs": -1}, label="Name")

    Args:
        data: A table in memory, the path of a file, or an Altair chart.
        columns: The columns to draw, in order. By default all but the weight.
        score: `{column: weight}`: the min-max scaled columns that add up to the score. A negative weight inverts its
            column. By default every number among `columns`, with weight 1.
        top: The number of rows listed. Default: 30.
        label: The column that names a listed row.
        bins: The number of row bins of the tableplot. Default: 100.
        max_levels: A category with more levels is grouped to this many; `null` never groups. Default: 50.
        group_levels: How levels are grouped: `adjacent` joins neighbours, `frequent` keeps the commonest and one
            "other". Default: 'adjacent'.
        legend_lines: How many levels a legend names when it has more than `max_legend_levels`. Default: 8.
        max_legend_levels: A legend with more levels than this names only some of them. Default: 25.
        reverse_legend: List a legend's levels from last to first. Default: False.
        types: The type of a column, where the inferred one is not wanted.
        levels: The order of a column's levels. Levels that are not listed follow, in natural order.
        missing: Further values that mean missing. A value listed in `levels` never does.
        derive: New columns by name. Each may use the ones before it.
        filter: Keep only the rows for which this expression is true.
        rules: Conditions that each row should meet, by name: `{adult: age >= 18}`. `tabspec check` counts the rows that
            fail them, and a tableplot draws a panel for each.
        weight: A column of row weights.
        title: The title above the chart.
        labels: The name to show for a column.
        width: The width of all panels together, in pixels, or `container` to fill the host. By default it follows from
            their number, and shrinks to a narrower host.
        height: The height of the panels, in pixels. By default the view's own.
        theme: The name of a theme that Altair or vega-themes knows, such as `dark`. By default, Altair's active one.
        font: The typeface of all text, as in CSS. By default the theme's.
        description: What a screen reader says of the chart. By default, a sentence on its columns and rows.
        font_size: The size of labels, in pixels. Default: 11.
        title_font_size: The size of the title, in pixels. Default: 16.
        palettes: The colours: the name of a palette or of a Vega scheme, `Name(k)` to start at colour k, `-Name` to
            reverse, or a list of colours. For one column, a mapping such as `{JFK: teal}` pins the colours of levels.
            By default each level has a colour of its own, ordered levels get a ramp, and numbers are blue, unless the
            theme has colours.
        change_palette_type_at: Above this many levels the colours are blended into a rainbow. Up to it, a palette from
            `palettes` repeats. Default: 20.
        missing_color: The colour of missing values. Default: '#FF1414'.
        missing_label: What legends and tooltips call missing values. Default: 'missing'.
        link: An `alt.selection_point(fields=[COLUMN])` for that column's legend and marks to set.
    """
    return _chart("ranking", locals())


def stream(
    data: Any,
    *,
    columns: str | Sequence[str] | None = _DEFAULT,
    x: str | None = _DEFAULT,
    value: str | None = _DEFAULT,
    aggregate: Literal["sum", "mean"] = _DEFAULT,
    by: str | None = _DEFAULT,
    bins: int = _DEFAULT,
    period: Literal["second", "minute", "hour", "day", "week", "month", "quarter", "year", "decade"] | None = _DEFAULT,
    max_levels: int | Mapping[str, int | None] | None = _DEFAULT,
    group_levels: Literal["adjacent", "frequent"] | Mapping[str, Literal["adjacent", "frequent"]] = _DEFAULT,
    baseline: Literal["zero", "normalize", "silhouette", "wiggle", "weighted_wiggle"] = _DEFAULT,
    layout: Literal["stacked", "horizon"] = _DEFAULT,
    types: Mapping[str, Literal["number", "category", "date"]] = _DEFAULT,
    levels: Mapping[str, Sequence[str | float | bool]] = _DEFAULT,
    missing: str | float | bool | Sequence[str | float | bool] | Mapping[str, Any] = _DEFAULT,
    derive: Mapping[str, Mapping[str, Any]] = _DEFAULT,
    filter: str | None = _DEFAULT,
    rules: Mapping[str, str] = _DEFAULT,
    weight: str | None = _DEFAULT,
    title: str | float | None = _DEFAULT,
    labels: Mapping[str, str | float] = _DEFAULT,
    width: float | Literal["container"] | None = _DEFAULT,
    height: float | None = _DEFAULT,
    theme: str | None = _DEFAULT,
    font: str | None = _DEFAULT,
    description: str | None = _DEFAULT,
    font_size: float = _DEFAULT,
    title_font_size: float = _DEFAULT,
    palettes: str | Sequence[str] | Mapping[str, str | Sequence[str] | Mapping[str, str] | None] | None = _DEFAULT,
    change_palette_type_at: int = _DEFAULT,
    missing_color: str = _DEFAULT,
    missing_label: str | float = _DEFAULT,
    **others: Any,
) -> Figure:
    """A total over classes of a date or number, with a layer for each level of a category.

    >>> chart = tabspec.stream({"dataset": "cars"}, x="Year", by="Origin")

    Args:
        data: A table in memory, the path of a file, or an Altair chart.
        columns: The columns to draw, in order. By default all but the weight.
        x: The date or number along the horizontal axis. By default the first date among `columns`, or else the first
            number.
        value: The number to add up. By default rows are counted.
        aggregate: What is drawn of `value` in each class. Means do not add up, so they are not stacked. Default: 'sum'.
        by: The column whose levels are the layers.
        bins: About how many classes `x` is cut into. Default: 60.
        period: The calendar period of a date `x`, in place of `bins`.
        max_levels: A category with more levels is grouped to this many; `null` never groups. Default: 12.
        group_levels: How levels are grouped: `adjacent` joins neighbours, `frequent` keeps the commonest and one
            "other". Default: 'frequent'.
        baseline: Where the stack of layers starts. Default: 'zero'.
        layout: `horizon` draws one horizon chart per level. Default: 'stacked'.
        types: The type of a column, where the inferred one is not wanted.
        levels: The order of a column's levels. Levels that are not listed follow, in natural order.
        missing: Further values that mean missing. A value listed in `levels` never does.
        derive: New columns by name. Each may use the ones before it.
        filter: Keep only the rows for which this expression is true.
        rules: Conditions that each row should meet, by name: `{adult: age >= 18}`. `tabspec check` counts the rows that
            fail them, and a tableplot draws a panel for each.
        weight: A column of row weights.
        title: The title above the chart.
        labels: The name to show for a column.
        width: The width of all panels together, in pixels, or `container` to fill the host. By default it follows from
            their number, and shrinks to a narrower host.
        height: The height of the panels, in pixels. By default the view's own.
        theme: The name of a theme that Altair or vega-themes knows, such as `dark`. By default, Altair's active one.
        font: The typeface of all text, as in CSS. By default the theme's.
        description: What a screen reader says of the chart. By default, a sentence on its columns and rows.
        font_size: The size of labels, in pixels. Default: 11.
        title_font_size: The size of the title, in pixels. Default: 16.
        palettes: The colours: the name of a palette or of a Vega scheme, `Name(k)` to start at colour k, `-Name` to
            reverse, or a list of colours. For one column, a mapping such as `{JFK: teal}` pins the colours of levels.
            By default each level has a colour of its own, ordered levels get a ramp, and numbers are blue, unless the
            theme has colours.
        change_palette_type_at: Above this many levels the colours are blended into a rainbow. Up to it, a palette from
            `palettes` repeats. Default: 20.
        missing_color: The colour of missing values. Default: '#FF1414'.
        missing_label: What legends and tooltips call missing values. Default: 'missing'.
        link: An `alt.selection_point(fields=[COLUMN])` for that column's legend and marks to set.
    """
    return _chart("stream", locals())
