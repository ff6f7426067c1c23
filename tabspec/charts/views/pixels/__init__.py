"""The pixel display: a square tile per column, in which the row bins follow one space-filling curve."""

from tabspec.charts.guides.footer import bin_facts, clock_facts, table_facts
from tabspec.charts.guides.heading import Headings, panel_background, sort_marker
from tabspec.charts.long_chart import page_facts, paged
from tabspec.charts.look import Composition, Look, Page
from tabspec.charts.rowbins.frame import frame_name
from tabspec.charts.text import named
from tabspec.charts.vegalite import Json, frame
from tabspec.charts.views.pixels.curve import Curve
from tabspec.charts.views.pixels.grid import TileGrid
from tabspec.charts.views.pixels.tiles import CategoryTile, NumberTile
from tabspec.charts.width import row_of
from tabspec.errors import counted
from tabspec.progress import tracked
from tabspec.spec.pixels import PixelsOptions
from tabspec.stats.rowbins.bins import NumberBins
from tabspec.stats.views.pixels import Pixels
from tabspec.stats.views.pixels.hilbert import side_for

_ON_A_PAGE = 19  # Of a table that is too wide for one. With the key, they fill four rows.
_KEY = "order of the rows"


def compose(result: Pixels, options: PixelsOptions, look: Look) -> Composition:
    theme, bins = look.theme, result.bins
    pages = paged(len(options.columns), _ON_A_PAGE)
    grid = TileGrid(max(map(len, pages)) + 1, side_for(bins.bins), look)
    curve = Curve(look, bins.bins, options.zoom, frame_name("pixels", bins, options.columns), grid.least_side)
    tiles = [
        NumberTile(name, column, curve) if isinstance(column, NumberBins) else CategoryTile(name, column, curve)
        for name, column in ((name, bins.columns[name]) for name in options.columns)
    ]
    headings = Headings(theme, (*map(options.label, options.columns), _KEY), has_markers=True)

    def page_body(page: range) -> Json:
        places = grid.slots(headings, [tiles[position].keys_height for position in page])
        frames = []
        for position, slot in zip(page, places, strict=False):
            tile = tiles[position]
            table, layers = tile.draw(slot)
            background = panel_background(theme, slot, slot.width, heading=position)
            marker = sort_marker(theme, tile.name, options.sort, slot)
            title = headings.over(position, slot)
            frames.append(frame([background, *layers, *marker, curve.outline()], 1, 1, table, title))
        last = places[len(page)]
        title = headings.over(len(tiles), last) | {"fontWeight": "normal"}
        frames.append(frame([panel_background(theme, last, last.width), *curve.course(last)], 1, 1, title=title))
        return row_of(frames, places)

    facts = _facts(result, options)
    drawn = [
        Page(page_body(page), [*facts, *page_facts(number, len(pages))])
        for number, page in enumerate(tracked(pages, len(pages), "laying out pages"), 1)
    ]
    return Composition(drawn, grid.width, _description(result, options))


def _facts(result: Pixels, options: PixelsOptions) -> list[str]:
    bins = result.bins
    own = bin_facts(bins.bins, bins.size, bins.weight is not None, options.zoom)
    if options.sort_note:
        own.append(options.sort_note)
    own += ["colour shows a bin's mean, or its commonest level", *clock_facts(options.columns, options)]
    return table_facts(bins.rows, bins.weight, options, *own)


def _description(result: Pixels, options: PixelsOptions) -> str:
    keys = named([options.label(key.column) for key in options.sort])
    columns = named(list(map(options.label, options.columns)))
    sorted_rows = f"{counted(result.bins.rows, 'row')} sorted by {keys}"
    return f"A pixel display of {sorted_rows}, showing the means or commonest levels of {columns}."
