"""Widths that follow the host.

Vega-Lite cannot give a concatenated chart a width that changes. But the range of a scale can, and so can the place of
a guide. So each frame is one pixel wide, and everything in it is placed by one parameter: the room that the host
leaves for the panels. With a `width` in pixels there is no such parameter, and the frames have their real widths.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tabspec.charts.vegalite import Json, concat, expr, fingerprint, frame, layer, literal, rows

_PADDING = 13  # Vega's own on both sides, and what a stroke may add.
_WINDOW_MARGIN = 56  # A page's margins, and vega-embed's menu.
_NARROWEST_HOST = 240
_WIDEST_HOST = 8000
_WIDEST_SPREAD = 2600
_SPACES = "\N{IDEOGRAPHIC SPACE} "  # What does not fit of a run of these hangs off its line, and takes no second one.
_WIDTH_OF_SPACES = 15  # In a font of 12 pixels. Most hosts have a larger one.
_STEP = 1.13  # Between the widths for which ticks and line breaks are worked out.
_RESIZED = "tabspec_resized"


@dataclass(frozen=True)
class Room:
    """The width of all panels together, in a chart that follows its host."""

    usual: float
    """Where there is no host, as in a PNG."""
    least: float
    most: float
    margins: float
    """What the chart takes beside its panels."""
    name: str = ""

    @classmethod
    def of(cls, usual: float, least: float, margins: float, fills: bool, name: str | None) -> "Room":
        least = min(usual, max(least, _NARROWEST_HOST - margins))
        room = cls(round(usual), round(least), _WIDEST_HOST if fills else round(usual), round(margins + _PADDING))
        return replace(room, name=name or f"room_{fingerprint(room.usual, room.least, room.most, room.margins)}")

    @property
    def steps(self) -> list[float]:
        """Some widths from the widest down, with the usual one among them."""
        steps = {round(self.usual * _STEP**power) for power in range(-50, 12)}
        return sorted({self.least, *(step for step in steps if self.least < step <= self.most)}, reverse=True)

    def parameters(self) -> list[Json]:
        """A container that is hidden, or held open by the chart as it was before a resize, leaves it to the window."""
        container, window = "containerSize()[0]", "windowSize()[0]"
        host = f"({container} && {container} <= {window} ? {container} : {window} - {_WINDOW_MARGIN})"
        room = f"clamp(floor({host} - {self.margins}) || {self.usual}, {self.least}, {self.most})"
        return [
            {"name": "autosize", "value": {"type": "pad", "resize": True}},  # Or the picture would keep its first size.
            {"name": f"{self.name}_spreader", "bind": {"input": "hidden", "name": self._spreader()}},
            {"name": self.name, "expr": f"[{_RESIZED}_size_legend, {room}][1]"},
        ]

    def _spreader(self) -> str:
        """Blank text that spreads the container to the width that we want, or to that of its column.

        Most containers are only as wide as their content: vega-embed's own, Streamlit's, marimo's. Text that can wrap
        is the one content that shows how much room they have, and the label of an input is the one way to put it there.
        """
        wanted = min(self.most + self.margins, _WIDEST_SPREAD)
        return _SPACES * round(wanted / _WIDTH_OF_SPACES)


def resize_listener(other_selections: Sequence[Json] = ()) -> Json:
    """An empty view whose signal fires when the window is resized. It also holds selections that no mark sets.

    A variable parameter cannot listen to events. A selection that is bound to a legend can, and it is the one kind
    whose signal is at the top level and fires without a change of value.
    """
    hidden = {"field": "size", "type": "quantitative", "axis": None, "scale": {"domain": [0, 1]}}
    listener = layer(
        {"type": "point"}, {"x": hidden, "y": hidden, "shape": {"field": "size", "type": "nominal", "legend": None}}
    )
    select = {"type": "point", "fields": ["size"]}
    listener["params"] = [{"name": _RESIZED, "select": select, "bind": {"legend": "window:resize"}}, *other_selections]
    return frame([listener], 1, 1, rows(size=[]))


@dataclass(frozen=True)
class Length:
    """So many pixels, plus a share of the room."""

    pixels: float
    share: float = 0
    room: Room | None = None

    def __add__(self, other: "Length | float") -> "Length":
        if isinstance(other, _SteppedLength):
            return other + self
        other = other if isinstance(other, Length) else Length(other)
        return Length(self.pixels + other.pixels, self.share + other.share, self.room or other.room)

    def __sub__(self, other: "Length | float") -> "Length":
        return self + other * -1

    def __mul__(self, factor: float) -> "Length":
        return Length(self.pixels * factor, self.share * factor, self.room)

    def at(self, room: float) -> float:
        return self.pixels + self.share * room

    @property
    def usual(self) -> float:
        return self.at(self.room.usual if self.room else 0)

    @property
    def code(self) -> str:
        """As a part of an expression."""
        if self.room is None or not self.share:
            return f"{self.pixels:.6g}"
        offset = f"{self.pixels:+.6g}" if self.pixels else ""
        return f"({self.room.name}*{self.share:.6g}{offset})"

    @property
    def json(self) -> Any:
        """As the value of a property."""
        return expr(self.code) if self.room and self.share else round(self.pixels, 2)

    def choose(self, decide: Callable[[float], Any]) -> Any:
        """The value of a property that depends on this length. `decide` must suit any length from its argument up."""
        return self.choose_all(lambda length: {"value": decide(length)})["value"]

    def choose_all(self, decide: Callable[[float], Json]) -> Json:
        """Like `choose`, for several properties that are decided together. Their values may be expressions."""
        if self.room is None or not self.share:
            return decide(self.pixels)
        steps = self.room.steps
        decided = [decide(self.at(step)) for step in steps]
        return {key: _by_step(self.room.name, steps, [one[key] for one in decided]) for key in decided[0]}

    def vary(self, decide: Callable[[float], "Length"]) -> "Length":
        """Like `choose`, for a length. It jumps where the layout changes, as when tiles go on to another row."""
        if self.room is None or not self.share:
            return decide(self.pixels)
        return _SteppedLength(0, 1, self.room, tuple(decide(self.at(step)) for step in self.room.steps))


@dataclass(frozen=True)
class _SteppedLength(Length):
    pieces: tuple[Length, ...] = ()
    """One for each of the room's steps. It holds from there up to the next wider one."""

    def __add__(self, other: Length | float) -> Length:
        others = other.pieces if isinstance(other, _SteppedLength) else [other] * len(self.pieces)
        return replace(self, pieces=tuple(own + more for own, more in zip(self.pieces, others, strict=True)))

    def __mul__(self, factor: float) -> Length:
        return replace(self, pieces=tuple(piece * factor for piece in self.pieces))

    def at(self, room: float) -> float:
        assert self.room is not None
        reached = (piece for step, piece in zip(self.room.steps, self.pieces, strict=True) if room >= step)
        return next(reached, self.pieces[-1]).at(room)

    @property
    def code(self) -> str:
        value = self.json
        return f"({value['expr']})" if isinstance(value, dict) else str(value)

    @property
    def json(self) -> Any:
        assert self.room is not None
        return _by_step(self.room.name, self.room.steps, [piece.json for piece in self.pieces])


def code_of(value: Any) -> str:
    """The value of a property, which may be an expression, as a part of another."""
    return f"({value['expr']})" if isinstance(value, dict) else literal(value)


def _by_step(room: str, steps: Sequence[float], values: Sequence[Any]) -> Any:
    if all(value == values[0] for value in values):
        return values[0]
    changes = [i for i in range(len(steps) - 1) if values[i] != values[i + 1]]
    return expr("".join(f"{room}>={steps[i]:g}?{code_of(values[i])}:" for i in changes) + code_of(values[-1]))


@dataclass(frozen=True)
class Slot:
    """The place of one frame in a row of them."""

    left: Length
    """From the start of the row."""
    width: Length
    gap: Length
    """To the next frame."""
    position: int = 0
    top: Length | None = None
    """In a grid whose rows change with the room: how far down the panel starts. Its frame is one pixel high."""

    @property
    def start(self) -> Length:
        """The left edge in the frame's own coordinates, which is where its scales and guides are to begin."""
        return self.left - self.position if self._places_itself else Length(0)

    @property
    def _places_itself(self) -> bool:
        return self.width.room is not None or self.top is not None

    def down(self, distance: Length | float) -> Any:
        """The y of what lies so far below the frame's upper edge, as the value of a property."""
        return ((self.top or Length(0)) + distance).json

    @property
    def end(self) -> Length:
        return self.start + self.width

    @property
    def range(self) -> list[Any]:
        """For an x scale that spans the frame."""
        return [self.start.json, self.end.json]

    @property
    def frame_width(self) -> float:
        return 1 if self._places_itself else self.width.json


def slots(total: Length, parts: Sequence[float], gap: float) -> list[Slot]:
    """Frames side by side that fill `total`, with widths in the proportion of `parts`.

    `gap` is in pixels at the usual width, and shrinks with the frames. A part of 2 spans two parts of 1 and their gap.
    """
    pitch = (total.usual + gap) / sum(parts)
    per_pixel = total * (1 / total.usual)
    lefts = [pitch * sum(parts[:position]) for position in range(len(parts))]
    return [
        Slot(per_pixel * left, per_pixel * (pitch * part - gap), per_pixel * gap, position)
        for position, (left, part) in enumerate(zip(lefts, parts, strict=True))
    ]


def row_of(frames: Sequence[Json], places: Sequence[Slot]) -> Json:
    """The frames exactly in their slots, whatever they draw beyond their edges."""
    spacing = 0 if places[0]._places_itself else places[0].gap.json
    return concat("hconcat", frames, spacing, bounds="flush")
