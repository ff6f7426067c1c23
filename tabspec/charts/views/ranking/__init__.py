"""The ranking: a list of the top rows, each with the parts of its score, over a tableplot with the same columns."""

from collections.abc import Mapping
from dataclasses import replace

from tabspec.charts.colors import number_ramp, part_colors
from tabspec.charts.guides.axis import percent_margin
from tabspec.charts.guides.footer import bin_facts, clock_facts, table_facts
from tabspec.charts.guides.heading import Headings, panel_background, sort_marker, title
from tabspec.charts.long_chart import warn_of_wide_page
from tabspec.charts.look import Composition, Look, Page
from tabspec.charts.rowbins.frame import BinFrame, frame_name
from tabspec.charts.rowbins.panels import draw_row, gap_between, make_panels, noise_facts, usual_width
from tabspec.charts.text import named
from tabspec.charts.vegalite import concat, frame
from tabspec.charts.views.ranking.listing import Listing
from tabspec.charts.width import Length, row_of, slots
from tabspec.errors import counted
from tabspec.spec.options import PerColumn
from tabspec.spec.palettes import Palette
from tabspec.spec.ranking import RankingOptions
from tabspec.spec.tableplot import TableplotOptions
from tabspec.stats.views.ranking import Ranking

_HEIGHT = 240
_NARROWEST = 20
_WIDEST = 1050  # Of up to ten panels with the rows' names, which keeps the chart within 1,100 pixels.


def compose(result: Ranking, options: RankingOptions, look: Look) -> Composition:
    mend = "Name fewer in `columns`, and in `score` if you give it, or draw a tableplot, which has pages."
    warn_of_wide_page(len(result.columns), mend)
    theme, colors = look.theme, _part_colors(result, look)
    plain = _overview_options(result, options, colors)
    look = replace(look, options=plain)
    panels = list(make_panels(result.overview, plain, look)[0].values())
    listing = Listing(result, options, look, colors)

    abreast = len(panels) + 1  # The score is as wide as two columns.
    least = abreast * _NARROWEST
    if options.fixed_width is not None and options.fixed_width < least:
        raise options.error("width", f"is too small for {len(panels)} panels. Give at least {least}, or fewer columns.")
    margin = percent_margin(theme, plain.zoom)
    for_names = max(0, min(max(map(theme.legend_font.width, listing.names)) + 8, 21 * theme.size) - margin)
    usual = min(usual_width(panels, abreast, look), abreast * 13 * theme.size) + for_names
    if abreast <= 10:
        usual = min(usual, _WIDEST * theme.size / 11)
    width = look.width(usual, least * usual / (usual - for_names), margin)
    # Where the chart follows its host, the names give up room as the panels do.
    names_room = width * (for_names / usual) if width.room else Length(for_names)
    panels_width = width - names_room if width.room else width
    places = slots(panels_width, [2, *[1] * len(result.columns)], gap_between(panels_width.usual, abreast))

    headings = Headings(theme, tuple(map(plain.label, plain.columns)), has_markers=True)
    upper = []
    for position, (panel, slot) in enumerate(zip(panels, places, strict=True)):
        layers = listing.column(panel, slot) if position else listing.scores(slot, names_room + margin)
        marker = sort_marker(theme, panel.name, plain.sort, slot)
        bounds = panel_background(theme, slot, 0)
        heading = headings.over(position, slot, is_marked=bool(marker))
        upper.append(frame([bounds, *layers, *marker], slot.frame_width, listing.height, title=heading))

    bins = result.overview.plots[0].bins
    name = frame_name("ranking", bins, plain.columns)
    lower = draw_row(panels, places, BinFrame(look, options.height or _HEIGHT, bins.bins, plain.zoom, True, name), None)
    lower["title"] = title(theme, "All rows, by score", theme.legend_font, anchor="start", frame="group", offset=4)
    body = concat("vconcat", [row_of(upper, places), lower], round(theme.size * 1.2))
    facts = [*_facts(result, options), *clock_facts(result.columns, options), *noise_facts(panels)]
    return Composition([Page(body, facts)], width, _description(result, options))


def _description(result: Ranking, options: RankingOptions) -> str:
    rows = counted(result.overview.plots[0].bins.rows, "row")
    parts = named([options.label(name) for name in result.weights])
    return (
        f"A ranking of {rows} by a weighted score of {parts}: the top {len(result.scores):,}, over a tableplot of all."
    )


def _part_colors(result: Ranking, look: Look) -> dict[str, str]:
    """A column's own palette gives its colour. The others share one."""
    options = look.options
    shared = part_colors(list(result.weights), look)
    return {
        name: number_ramp(name, options)[-1] if name in options.palettes.by_column else color
        for name, color in zip(result.weights, shared, strict=True)
    }


def _overview_options(result: Ranking, options: RankingOptions, colors: Mapping[str, str]) -> TableplotOptions:
    """The columns of the score keep the colours of their parts."""
    plain = options.tableplot(result.score_name, result.columns)
    palettes = {name: Palette("qualitative", (color,)) for name, color in colors.items()}
    is_taken = any(options.label(name).casefold() == "score" for name in result.columns)
    return replace(
        plain,
        palettes=PerColumn(options.palettes.default, {**palettes, **options.palettes.by_column}),
        labels={**options.labels, result.score_name: "total score" if is_taken else "score"},
    )


def _facts(result: Ranking, options: RankingOptions) -> list[str]:
    bins = result.overview.plots[0].bins
    own = [f"top {len(result.scores):,} listed"]
    if result.tied:
        own.append(f"{result.tied:,} more tied with the last")
    own += bin_facts(bins.bins, bins.size, bins.weight is not None, (0, 100))
    own.append("columns are scaled from 0 to 1, then weighted")
    if min(result.weights.values()) < 0:
        own.append("a negative weight favours low values")
    if result.incomplete:
        own.append(f"a missing value adds 0, in {counted(result.incomplete, 'row')}")
    return table_facts(bins.rows, bins.weight, options, *own)
