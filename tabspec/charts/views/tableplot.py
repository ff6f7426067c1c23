"""The tableplot: a panel per column and per rule, in a figure per level of the split and per page."""

from math import ceil

import numpy as np

from tabspec.charts.guides.axis import percent_margin
from tabspec.charts.guides.footer import bin_facts, clock_facts, table_facts
from tabspec.charts.guides.heading import Headings
from tabspec.charts.long_chart import page_facts, warn_of_many_pages, warn_of_wide_page
from tabspec.charts.look import Composition, Look, Page
from tabspec.charts.rowbins.frame import BinFrame, frame_name
from tabspec.charts.rowbins.panels import (
    Panel,
    draw_row,
    gap_between,
    heading_of,
    make_panels,
    noise_facts,
    shared_legend_facts,
    spread_facts,
    usual_width,
)
from tabspec.charts.rowbins.rule_panel import RulePanel, rule_panels
from tabspec.charts.text import named, told_apart
from tabspec.charts.width import slots
from tabspec.errors import counted
from tabspec.progress import tracked
from tabspec.spec.tableplot import TableplotOptions
from tabspec.stats.views.tableplot import Plot, Tableplot

_HEIGHT = 500
_HEIGHT_IN_A_SPLIT = 300


def compose(result: Tableplot, options: TableplotOptions, look: Look) -> Composition:
    pages = _pages(options)
    abreast = max(map(len, pages))
    warn_of_wide_page(abreast, "Lower max_columns, and the rest go on further pages.")
    warn_of_many_pages(len(options.columns), len(pages))
    of_columns = make_panels(result, options, look)
    of_rules = rule_panels(result, options, look)
    plots = [[*columns.values(), *rules] for columns, rules in zip(of_columns, of_rules, strict=True)]
    least = abreast * (look.theme.heading_font.line + 4)  # A turned heading still fits.
    if options.fixed_width is not None and options.fixed_width < least:
        raise options.error("width", f"is too small for {abreast} panels. Give at least {least}, or lower max_columns.")
    margin = percent_margin(look.theme, options.zoom) if options.axes else 0
    width = look.width(usual_width(plots[0], abreast, look), least, margin)
    places = slots(width, [1] * abreast, gap_between(width.usual, abreast))
    headings = Headings(look.theme, tuple(map(heading_of, plots[0])), has_markers=True)
    height = options.height or (_HEIGHT if options.split is None else _HEIGHT_IN_A_SPLIT)

    drawn = []
    for plot, panels, heading in zip(result.plots, plots, _plot_headings(result, options), strict=True):
        name = frame_name(plot.level, plot.bins, options.columns)
        frame = BinFrame(look, height, plot.bins.bins, options.zoom, options.axes, name)
        for number, page in enumerate(tracked(pages, len(pages), "laying out pages"), 1):
            row = [panels[position] for position in page]
            body = draw_row(row, places[: len(row)], frame, headings, look.apart or plot is result.plots[-1])
            facts = _facts(result, plot, row, options)
            if plot is result.plots[-1] and not look.apart:
                facts += shared_legend_facts(row, result)
            facts += page_facts(number, len(pages))
            drawn.append(Page(body, facts, heading))
    return Composition(drawn, width, _description(result, options))


def _plot_headings(result: Tableplot, options: TableplotOptions) -> list[str | None]:
    if options.split is None:
        return [None] * len(result.plots)
    levels = [options.missing_label if plot.level is None else plot.level for plot in result.plots]
    return [f"{options.label(options.split)}: {level}" for level in told_apart(levels)]


def _description(result: Tableplot, options: TableplotOptions) -> str:
    rows = sum((plot.sides or (plot.bins,))[0].rows for plot in result.plots)
    keys = named([options.label(key.column) for key in options.sort])
    what = "the difference from a second table in " if result.compared else ""
    split = f", for each {options.label(options.split)}" if options.split else ""
    columns = named(list(map(options.label, options.columns)))
    sorted_rows = f"{counted(rows, 'row')} sorted by {keys}{split}"
    rules = f", and the rows that fail {named(list(options.rules))}" if options.rules else ""
    return f"A tableplot of {sorted_rows}, showing {what}the means or shares of {columns}{rules}."


def _pages(options: TableplotOptions) -> list[list[int]]:
    """The panels' positions in pages of about equal length, each with the sort columns on its left."""
    positions = list(range(len(options.columns) + len(options.rules)))
    keys = [options.columns.index(key.column) for key in options.sort]
    others = [position for position in positions if position not in keys]
    if len(positions) <= options.max_columns or not others:
        return [positions]
    count = ceil(len(others) / max(1, options.max_columns - len(keys)))
    return [keys + [others[i] for i in page] for page in np.array_split(np.arange(len(others)), count)]


def _facts(result: Tableplot, plot: Plot, row: list[Panel], options: TableplotOptions) -> list[str]:
    first, *rest = plot.sides or (plot.bins,)
    own = bin_facts(first.bins, first.size, first.weight is not None, options.zoom)
    if options.sort_note:
        own.append(options.sort_note)
    own += clock_facts([panel.name for panel in row if not isinstance(panel, RulePanel)], options)
    own += noise_facts(row)
    own += spread_facts(row)
    facts = table_facts(first.rows, first.weight, options, *own)
    for second in rest:
        which = f" (filter: {result.second_filter})" if result.second_filter else ""
        facts.append(f"minus a table of {counted(second.rows, 'row')}{which}".replace("\n", " "))
        if options.relative:
            facts.append("means as % of the second table's")
        if options.rules or not all(map(result.is_number, options.columns)):
            facts.append("shares in percentage points")
    rules = [panel for panel in row if isinstance(panel, RulePanel)]
    if any(side.is_cut for panel in rules for side in panel.sides):
        facts.append("the rules count all rows that are tied across an end of the zoom")
    if rules and result.has_weightless_rows:
        facts.append("rows of weight 0 are in no bin, but the rules count them")
    return facts + [panel.fact for panel in rules]
