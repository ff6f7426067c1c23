"""The size at which a view is drawn in the room that the page has for it.

That size is the window's and not the spec's, so it is in no copied spec and no download.
"""

from dataclasses import replace
from math import ceil
from typing import Any

from tabspec.spec.options import Options

_LEAST, _MOST = 160, 6000
# Narrower panels lose their titles and legends. The page shrinks or scrolls a chart that is too wide for it.
_PANEL_WIDTHS = {"tableplot": (72, 280), "ranking": (72, 200), "minimap": (24, 280), "parallel": (72, 400)}
_MOST_SHRINKING = 1.25
_WIDEST_SPLOM = 1.5
_TILE_GAP, _TILE_LEGEND, _SMALLEST_TILE = 28, 120, 128


def sized(view: str, options: Options, columns: int, width: float, height: float) -> Options:
    """`width` and `height` are what the page expects to be left for panels, once it has titles, axes and legends."""
    width, height = (min(max(side, _LEAST), _MOST) for side in (width, height))
    if view in _PANEL_WIDTHS:
        pages = ceil(columns / getattr(options, "max_columns", columns))
        panels = ceil(columns / pages) + (pages > 1) + 2 * (view == "ranking")
        least, most = (panels * side * options.font_size / 11 for side in _PANEL_WIDTHS[view])
        height *= min(max(least / width, 1), _MOST_SHRINKING)
        width = min(max(width, least), most)
    elif view == "splom":
        height = max(height, 40 * columns)
        width = max(min(width, _WIDEST_SPLOM * height), 40 * columns)
    elif view == "pixels":
        height = _tile_side(columns + 1, width, height)
    return replace(options, width=width, height=height)


def fit(view: str, options: Options, chart: dict[str, Any]) -> dict[str, Any] | None:
    """What the page needs to ask for a better size next time. None if the chart does not grow in step with it."""
    figures = ceil(len(getattr(options, "charts", ())) / 2) or len(chart.get("vconcat", [chart]))
    return None if view == "pixels" else {"width": options.width, "height": options.height, "figures": figures}


def _tile_side(tiles: int, width: float, height: float) -> int:
    """The largest at which all tiles fit. The page has allowed for the legends under one row of them."""

    def side(rows: int) -> float:
        return min(
            (width + _TILE_GAP) / ceil(tiles / rows) - _TILE_GAP, (height + 1.4 * _TILE_LEGEND) / rows - _TILE_LEGEND
        )

    return int(max(_SMALLEST_TILE, *map(side, range(1, tiles + 1))))
