"""The minimap: a strip per column, in which a frequent value is a strong band and the rarer ones a pale gradient."""

from math import ceil

import numpy as np

from tabspec.charts.format import percent
from tabspec.charts.guides.axis import percent_margin
from tabspec.charts.guides.footer import clock_facts, table_facts, zoom_facts
from tabspec.charts.guides.heading import Headings, panel_background
from tabspec.charts.guides.legend import Legend, entries_of
from tabspec.charts.long_chart import page_facts, paged
from tabspec.charts.look import Composition, Look, Page
from tabspec.charts.rowbins.frame import BinFrame
from tabspec.charts.text import named
from tabspec.charts.vegalite import Json, fingerprint, frame, layer, rows
from tabspec.charts.views.minimap.bands import bands_layer, bands_of
from tabspec.charts.views.minimap.labels import Extremes, ValueTexts, labels_layers
from tabspec.charts.width import Length, Slot, row_of, slots
from tabspec.errors import counted
from tabspec.progress import tracked
from tabspec.spec.minimap import MinimapOptions
from tabspec.stats.views.minimap import Minimap

_HEIGHT = 500
_WIDTH = 1045  # With the percent axis and the padding, the chart is then within 1,100 pixels.
_ON_A_PAGE = 40  # Of a table that is too wide for one.
_PITCH = (26, 120)  # The least and the most from one strip to the next, at the usual width.


def compose(result: Minimap, options: MinimapOptions, look: Look) -> Composition:
    theme, names = look.theme, tuple(map(options.label, options.columns))
    pages = paged(len(names), _ON_A_PAGE)
    abreast = max(map(len, pages))
    width = _width(abreast, options, look)
    places = slots(width, [1] * abreast, float(np.clip(width.usual / abreast // 12, 2, 8)))
    name = fingerprint(names, *(strip.counts for strip in result.strips.values()))
    sorted_rows = BinFrame(look, options.height or _HEIGHT, 1, options.zoom, True, name)
    headings = Headings(theme, names)
    texts = [ValueTexts.of(column, result.strips[column], options) for column in options.columns]
    extremes = [Extremes(own, theme) for own in texts]

    def strip_frame(position: int, slot: Slot, page: range) -> Json:
        column = options.columns[position]
        bands = bands_of(column, result, look)
        layers = [
            panel_background(theme, slot, sorted_rows.height, heading=position),
            bands_layer(column, bands, result.total, sorted_rows, slot),
            *labels_layers(bands, texts[position], sorted_rows, slot),
            *extremes[position].layers(slot),
        ]
        if position == page.start:
            layers += _missing_key(result, extremes[page.start : page.stop], sorted_rows, slot)
        return frame(layers, slot.frame_width, sorted_rows.height, title=headings.over(position, slot))

    facts = _facts(result, options)
    drawn = []
    for number, page in enumerate(tracked(pages, len(pages), "laying out pages"), 1):
        frames = [strip_frame(position, slot, page) for position, slot in zip(page, places, strict=False)]
        drawn.append(Page(row_of(frames, places), [*facts, *page_facts(number, len(pages))]))

    description = f"A minimap of {counted(result.rows, 'row')}, showing how common each value of {named(names)} is."
    return Composition(drawn, width, description)


def _width(count: int, options: MinimapOptions, look: Look) -> Length:
    least = ceil(count * look.theme.heading_font.size)  # A turned heading still fits.
    if options.fixed_width is not None and options.fixed_width < least:
        raise options.error("width", f"is too small for {count} headers. Give at least {least}, or lower font_size.")
    pitch = np.clip(_WIDTH / count, *_PITCH) * (look.theme.font_size or 11) / 11
    margins = percent_margin(look.theme, options.zoom) + 2  # A turned heading may be wider than the last strip.
    return look.width(max(least, int(pitch * count)), least, margins)


def _missing_key(result: Minimap, extremes: list[Extremes], sorted_rows: BinFrame, slot: Slot) -> list[Json]:
    """It stands under the first strip, so it says that it speaks of them all."""
    share = min(float(np.mean([strip.missing for strip in result.strips.values()])) / result.shown, 1)
    if not share:
        return []
    theme = sorted_rows.look.theme
    entries = entries_of([], [], sorted_rows.look.options, f"{percent(share)} of all values")
    legend = Legend(theme, "key", entries, entries)

    def top(pitch: float) -> float:
        return round(sorted_rows.height + max(own.height(pitch) for own in extremes) + theme.size)

    width = Length(min(legend.natural_width + 2, 26 * theme.size))
    placed = legend.at(slot.start, (slot.width + slot.gap).choose(top), width)
    return [layer({"type": "rect"}, {"color": legend.encoding(placed)}, table=rows(key=[]))]


def _facts(result: Minimap, options: MinimapOptions) -> list[str]:
    own = [counted(len(options.columns), "column")]
    if len(options.columns) > 1:
        own[0] += ", each sorted on its own"
    own += zoom_facts(options.zoom)
    if any(strip.is_range.any() for strip in result.strips.values()):
        own.append("a strong band is one value, a pale stretch many rarer ones")
    return table_facts(result.rows, result.weight, options, *own, *clock_facts(options.columns, options))
