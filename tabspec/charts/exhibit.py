"""A finding's small picture: its rows, in a warm colour, among the others. However few they are, they leave a mark."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tabspec.charts.format import percent
from tabspec.charts.guides.axis import axis, side_margin
from tabspec.charts.guides.ticks import Ticks
from tabspec.charts.look import Composition, Look, Page
from tabspec.charts.palette.defaults import FLAGGED, UNFLAGGED
from tabspec.charts.text import told_apart, visible
from tabspec.charts.theme import Theme
from tabspec.charts.vegalite import BOX, Json, frame, independent, layer, quantity, rows, tip
from tabspec.charts.width import Length
from tabspec.errors import counted
from tabspec.spec.options import Options
from tabspec.stats.findings.finding import Exhibit, ExhibitBar

_WIDTH = 288
_HEIGHT = 60
_PITCH = 16  # From one lying bar to the next.
_MOST_LYING = 8
_LEAST_MARK = 3  # Pixels, for flagged rows. Other rows get at least one.
_BREAK = 12  # Between bars that are not on one scale.
_WIDEST_APART = 10


def caption(exhibit: Exhibit, options: Options) -> str:
    name = visible(options.label(exhibit.column), 60)
    if exhibit.form == "shares":
        return f"Share missing, by {name}"
    return f"Rows by {name}, on a log scale" if exhibit.is_log else f"Rows by {name}"


def compose(exhibit: Exhibit, options: Options, look: Look) -> Composition:
    bars = _Bars(exhibit, options.missing_color if exhibit.form == "shares" else FLAGGED)
    is_lying = exhibit.form == "labels" or (exhibit.form == "shares" and len(exhibit.bars) <= _MOST_LYING)
    body = _lying(bars, look.theme) if is_lying else _standing(bars, look.theme)
    return Composition([Page(body, [])], Length(_WIDTH), f"{caption(exhibit, options)}.")


@dataclass(frozen=True)
class _Bars:
    exhibit: Exhibit
    color: str
    """Of the flagged part."""

    @property
    def are_shares(self) -> bool:
        return self.exhibit.form == "shares"

    def lengths(self, longest: float) -> list[tuple[float, float]]:
        """In pixels, each bar's flagged part and the whole of it. A bar of shares is full length."""
        most = max(bar.rows for bar in self.exhibit.bars)
        lengths = []
        for bar in self.exhibit.bars:
            per_row = longest / max(bar.rows if self.are_shares else most, 1)
            least = 1 if self.are_shares else _LEAST_MARK
            flagged = max(bar.flagged * per_row, least) if bar.flagged else 0
            others = max((bar.rows - bar.flagged) * per_row, 1) if bar.rows > bar.flagged else 0
            lengths.append((flagged, min(flagged + others, longest)))
        return lengths

    def figure(self, bar: ExhibitBar) -> str:
        return percent(bar.flagged / max(bar.rows, 1)) if self.are_shares else f"{bar.flagged or bar.rows:,}"

    def layers(self, theme: Theme, wholes: Json, flagged: Json, encoding: Json) -> list[Json]:
        """Each of the two has the sides of its boxes, by name."""
        bars = self.exhibit.bars
        told = {
            "value": told_apart([bar.label for bar in bars]),
            "count": [bar.rows for bar in bars],
            "flagged": [bar.flagged for bar in bars],
        }
        flagged_title = "Missing" if self.are_shares else "In this finding"
        tooltip = [tip("value", "Value"), tip("count", "Rows", ","), tip("flagged", flagged_title, ",")]
        behind = theme.mark("rect", "panel") if self.are_shares else {"type": "rect", "fill": UNFLAGGED}
        return [
            layer(behind, encoding, tooltip, rows(**wholes, **told)),
            layer({"type": "rect", "fill": self.color}, encoding, tooltip, rows(**flagged, **told)),
        ]


def _lying(bars: _Bars, theme: Theme) -> Json:
    """A line for each bar, with its label before it and its figure after it."""
    own = bars.exhibit.bars
    labels = theme.axis_font.shorten(told_apart([bar.label for bar in own]), _WIDTH * 0.42)
    figures = [bars.figure(bar) for bar in own]
    margin = side_margin(theme, labels)
    width = _WIDTH - margin
    height = _PITCH * len(own)
    flagged, whole = np.array(bars.lengths(width - max(map(theme.legend_font.width, figures)) - 6)).T

    middles = (np.arange(len(own)) + 0.5) * _PITCH
    ticks = list(zip(middles.tolist(), labels, strict=True))
    look = {"domain": False, "tickSize": 0, "labelPadding": 5, "labelFlush": False, "labelOverlap": False}
    names = axis(theme, "left", Length(height), lambda _: ticks, minExtent=margin, labelLimit=margin + 8, **look)
    across = quantity("left", scale=_pixels(0, width), axis=None)
    down = quantity("top", scale=_pixels(0, height), axis=names)

    sides = {"left": 0, "top": middles - 5.5, "bottom": middles + 5.5}
    layers = bars.layers(theme, sides | {"right": whole}, sides | {"right": flagged}, BOX | {"x": across, "y": down})
    texts = layer(
        theme.mark("text", "note", align="left", baseline="middle", dx=4),
        {"x": across, "y": down, "text": {"field": "figure"}},
        table=rows(left=whole, top=middles, figure=figures),
    )
    return frame([*layers, texts], width, height)


def _standing(bars: _Bars, theme: Theme) -> Json:
    """Bars side by side. Each stretch of them that is on one scale has an axis of its own."""
    own = bars.exhibit.bars
    flagged, whole = np.array(bars.lengths(_HEIGHT - theme.legend_font.line - 2)).T
    lefts: list[float] = []
    rights: list[float] = []
    axes = []
    for stretch, start, end in _stretches(own, theme):
        edges = np.linspace(start, end, len(stretch) + 1)
        inset = max(0, (end - start - _WIDEST_APART) / 2) if stretch[0].is_apart else 0.5
        lefts += list(edges[:-1] + inset)
        rights += list(edges[1:] - inset)
        axes.append(_axis_under(stretch, start, end, theme))

    across = quantity("left", scale=_pixels(0, _WIDTH), axis=None)
    down = quantity("top", scale=_pixels(0, _HEIGHT), axis=None)
    sides = {"left": np.array(lefts), "right": np.array(rights), "bottom": _HEIGHT}
    boxes = BOX | {"x": across, "y": down}
    layers = bars.layers(theme, sides | {"top": _HEIGHT - whole}, sides | {"top": _HEIGHT - flagged}, boxes)

    heights = flagged if bars.are_shares else whole
    texts = layer(
        theme.mark("text", "label", align="center", baseline="bottom", dy=-1, fontWeight="bold"),
        {"x": across, "y": down, "text": {"field": "figure"}},
        table=_figures(bars, _told(own, flagged), np.array(lefts), np.array(rights), heights, theme),
    )
    return frame([independent(*layers, texts, *axes, scales=["x"])], _WIDTH, _HEIGHT)


def _figures(
    bars: _Bars, places: Sequence[int], lefts: np.ndarray, rights: np.ndarray, heights: np.ndarray, theme: Theme
) -> Json:
    """The figures of some standing bars, each clear of the bars beneath it and of the figures before it."""
    figures: list[str] = []
    middles: list[float] = []
    tops: list[float] = []
    taken = np.zeros(len(lefts), bool)
    for place in places:
        bar = bars.exhibit.bars[place]
        figure = bars.figure(bar) if bars.are_shares else counted(bar.flagged, "row")
        half = theme.legend_font.width(figure) / 2 + 1
        middle = min(max((lefts[place] + rights[place]) / 2, half), _WIDTH - half)
        is_beneath = (rights > middle - half) & (lefts < middle + half)
        if not (taken & is_beneath).any():
            taken |= is_beneath
            figures.append(figure)
            middles.append(middle)
            tops.append(_HEIGHT - heights[is_beneath].max())
    return rows(left=np.array(middles), top=np.array(tops), figure=figures)


def _told(bars: Sequence[ExhibitBar], flagged: np.ndarray) -> list[int]:
    """The places of the bars that get their figure: those apart, and the most flagged of the others."""
    apart = [place for place, bar in enumerate(bars) if bar.is_apart and bar.flagged]
    others = [place for place, bar in enumerate(bars) if not bar.is_apart and bar.flagged]
    return [*apart, max(others, key=lambda place: (flagged[place], bars[place].flagged))] if others else apart


def _stretches(bars: Sequence[ExhibitBar], theme: Theme) -> list[tuple[list[ExhibitBar], int, int]]:
    """Each with where it starts and ends. A bar apart is a stretch by itself."""
    stretches: list[list[ExhibitBar]] = []
    for bar in bars:
        if not stretches or bar.is_apart or stretches[-1][0].is_apart:
            stretches.append([])
        stretches[-1].append(bar)
    widths = {place: _width_apart(stretch[0], theme) for place, stretch in enumerate(stretches) if stretch[0].is_apart}
    room = _WIDTH - sum(widths.values()) - _BREAK * (len(stretches) - 1)
    placed = []
    start = 0.0
    for place, stretch in enumerate(stretches):
        width = widths.get(place) or room * len(stretch) / (len(bars) - len(widths))
        placed.append((stretch, round(start), round(start + width)))
        start += width + _BREAK
    return placed


def _width_apart(bar: ExhibitBar, theme: Theme) -> float:
    """Enough for its value below and its figure above."""
    needed = max(theme.axis_font.width(bar.label), theme.legend_font.width(counted(bar.flagged, "row")))
    return min(needed, _WIDTH * 0.3)


def _axis_under(stretch: Sequence[ExhibitBar], start: float, end: float, theme: Theme) -> Json:
    length = end - start
    ticks = [(start + place, label) for place, label in _ticks(stretch, length, theme)]
    limit = length / len(ticks) + _BREAK
    guide = axis(theme, "bottom", Length(length), lambda _: ticks, labelLimit=limit, labelPadding=4, tickSize=0)
    return layer({"type": "point"}, {"x": quantity("left", scale=_pixels(start, end), axis=guide)}, table=rows(left=[]))


def _ticks(stretch: Sequence[ExhibitBar], length: float, theme: Theme) -> Ticks:
    """The values at the two ends, or that of a lone bar."""
    font = theme.axis_font
    if len(stretch) == 1:
        bar = stretch[0]
        label = bar.label if font.width(bar.label) <= length + _BREAK else f"{bar.first}…"
        return [(length / 2, visible(label))]
    first, last = font.shorten([visible(stretch[0].first), visible(stretch[-1].last)], length / 2 - 4)
    return [(0, first), (length, last)]


def _pixels(start: float, end: float) -> Json:
    """A scale whose values are places in the frame."""
    return {"domain": [start, end], "range": [start, end], "nice": False, "zero": False}
