"""The one heading of all views: the title of a frame, wrapped to its width, or turned where that is too narrow."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from typing import Any

from tabspec.charts.guides.axis import Side, axis
from tabspec.charts.text import Font, told_apart
from tabspec.charts.theme import Theme
from tabspec.charts.vegalite import Json, expr, label_code, layer, literal, rows, safe
from tabspec.charts.width import Length, Slot
from tabspec.spec.options import SortKey

_MOST_LINES = 3
_ALWAYS_LEVEL = 6  # In font sizes. From this width up, a long name is rather broken than turned.
_TURNED_LENGTH = 13
_MARKER_HEIGHT = 8


def title(theme: Theme, text: Any, font: Font, **properties: Any) -> Json:
    """A title in a size of ours. Its colour is the theme's. `text` is `visible`, or lines of that, or an expression."""
    if isinstance(text, list) and len(text) == 1:
        text = text[0]
    look = {"fontSize": font.size, "fontWeight": "bold" if font.bold else "normal", "lineHeight": font.line}
    return {"text": text if isinstance(text, dict) else safe(text), **look, **theme.fonts("font"), **properties}


@dataclass(frozen=True)
class Headings:
    """The names over frames of one width. They are fitted together, so that they still differ, and all turn or none."""

    theme: Theme
    names: tuple[str, ...]
    has_markers: bool = False
    """Whether some of the frames have a `sort_marker`, for which all leave room."""

    @cached_property
    def _shown(self) -> tuple[str, ...]:
        return tuple(told_apart(self.names))

    @cached_property
    def _fitted(self) -> Callable[[float], tuple[bool, list[list[str]]]]:
        """By width alone. To look all the names up for each frame would take time in the square of their number."""
        return cache(partial(fitted_names, self._shown, font=self.theme.heading_font))

    def over(self, position: int, slot: Slot, is_marked: bool = False) -> Json:
        """The `title` of the frame in a slot, which has a `panel_background`."""
        font, span = self.theme.heading_font, slot.width + slot.gap - 4

        def decide(width: float) -> Json:
            is_turned, lines = self._fitted(round(width))
            own = lines[position]
            text = own[0] if len(own) == 1 else own
            if not is_turned:
                return {"text": text, "angle": 0, "dx": slot.start.json, "dy": 0, "limit": span.json}
            right = slot.start + slot.width * 0.5 + font.line * len(own) / 2
            # A title's offsets turn with it.
            return {
                "text": text,
                "angle": 90,
                "dx": 0,
                "dy": (right * -1).json,
                "limit": _TURNED_LENGTH * font.size * 1.3,
            }

        chosen = span.choose_all(decide)
        # A title keeps its distance from whatever its frame draws, which is a pixel above it, or the marker.
        offset = 2 if is_marked else 1 + (_MARKER_HEIGHT if self.has_markers else 4)
        if slot.top is not None:  # It is measured from the top of the grid, above which nothing is drawn.
            offset = (slot.top * -1 + self._clearance).json
        return title(
            self.theme,
            chosen.pop("text"),
            font,
            anchor="start",
            align="left",
            frame="group",
            orient="top",
            offset=offset,
            **chosen,
        )

    def height(self, span: float) -> float:
        """What the names take above their frames, where they are so far apart."""
        font = self.theme.heading_font
        is_turned, lines = self._fitted(round(span - 4))
        longest = max(font.width(line) for own in lines for line in own)
        return round(longest if is_turned else font.line * max(map(len, lines))) + self._clearance

    @property
    def _clearance(self) -> float:
        return 2 + (_MARKER_HEIGHT if self.has_markers else 4)


@lru_cache(maxsize=256)
def fitted_names(names: tuple[str, ...], width: float, font: Font) -> tuple[bool, list[list[str]]]:
    """Whether names at this distance from each other have to be turned, and the lines of each."""
    if width >= _ALWAYS_LEVEL * font.size or all(font.fits(name, width, _MOST_LINES) for name in names):
        return False, font.wrap(names, width, _MOST_LINES)
    return True, font.wrap(names, _TURNED_LENGTH * font.size, max(1, min(int(width / font.line), 2)))


def sort_marker(theme: Theme, name: str, sort: Sequence[SortKey], slot: Slot) -> list[Json]:
    """Under the heading of a sort column: a triangle, with its rank if there are several."""
    rank = next((rank for rank, key in enumerate(sort) if key.column == name), None)
    if rank is None:
        return []
    middle = slot.start + 5
    shape = "M-1,-0.6L1,-0.6L0,0.6Z" if sort[rank].descending else "M-1,0.6L1,0.6L0,-0.6Z"
    triangle = theme.mark(
        "point", "label", x=middle.json, y=slot.down(3 - _MARKER_HEIGHT), shape=shape, size=100, filled=True, opacity=1
    )
    layers = [layer(triangle, table=rows(sorted="descending" if sort[rank].descending else "ascending"))]
    if len(sort) > 1:
        place = {"x": (middle + 7).json, "y": slot.down(-_MARKER_HEIGHT), "align": "left", "baseline": "top"}
        layers.append(layer(theme.mark("text", "label", text=str(rank + 1), fontSize=8, **place), table=rows()))
    return layers


def panel_background(theme: Theme, slot: Slot, height: Length | float, **fields: Any) -> Json:
    """The tint behind a frame's marks. Its clear stroke keeps the frame's bounds, and so its heading, in place."""
    place = {"x": slot.start.json, "x2": slot.end.json, "y": slot.down(0), "y2": slot.down(height)}
    return layer(theme.mark("rect", "panel", stroke="transparent", strokeWidth=1, **place), table=rows(**fields))


def names_axis(theme: Theme, names: Sequence[str], values: Sequence[Any], pitch: Length, **properties: Any) -> Json:
    """Headings for things that share one frame, as the top axis of their x scale. They are `pitch` apart."""
    font, shown = theme.heading_font, tuple(told_apart(names))

    def decide(width: float) -> Json:
        is_turned, lines = fitted_names(shown, round(width), font)
        label = expr(label_code(values, lines))
        if is_turned:
            turned = {"labelAngle": 90, "labelAlign": "right", "labelBaseline": "middle", "labelPadding": 4}
            return {"label": label, **turned, "labelLimit": _TURNED_LENGTH * font.size * 1.3}
        # Further lines run downwards, so the first ones have to start high enough for the longest name.
        padding = 4 + font.line * (max(map(len, lines)) - 1)
        level = {"labelAngle": 0, "labelAlign": "center", "labelBaseline": "bottom", "labelPadding": padding}
        return {"label": label, **level, "labelLimit": (pitch - 4).json}

    chosen = (pitch - 4).choose_all(decide)
    label = chosen.pop("label")["expr"]
    return _bare_axis(theme, "top", values) | {"labelExpr": label, **chosen, **properties}


def names_beside(
    theme: Theme, names: Sequence[str], values: Sequence[Any], pitch: Length, most_lines: int, margin: float
) -> Json:
    """Like `names_axis`, for a y scale. The names start `margin` left of the frame, and have room for `most_lines`.

    They read upwards, unless they are so close together that there is more room across.
    """
    font, shown = theme.heading_font, told_apart(names)
    across = most_lines * font.line

    def decide(length: float) -> Json:
        if length >= across * 0.7:
            label = expr(label_code(values, font.wrap(shown, length, most_lines)))
            turned = {"labelAngle": 270, "labelAlign": "center", "labelBaseline": "top"}
            return {"label": label, **turned, "labelLimit": (pitch - 4).json}
        level = {"labelAngle": 0, "labelAlign": "left", "labelBaseline": "middle"}
        return {"label": expr(label_code(values, font.shorten(shown, across + 4))), **level, "labelLimit": across + 4}

    chosen = (pitch - 4).choose_all(decide)
    label = chosen.pop("label")["expr"]
    return _bare_axis(theme, "left", values) | {"labelExpr": label, "labelPadding": margin, **chosen}


def _bare_axis(theme: Theme, side: Side, values: Sequence[Any]) -> Json:
    """An axis that is nothing but a heading at each value."""
    font = theme.heading_font
    look = {"labelFontSize": font.size, "labelFontWeight": "bold", "labelLineHeight": font.line, "labelFlush": False}
    plain = {"domain": False, "ticks": False, "labelOverlap": False, "tickCount": 10_000}
    return axis(theme, side, Length(0), None, values=expr(literal(values))) | look | plain
