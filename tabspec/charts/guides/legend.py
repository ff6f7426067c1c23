"""The one legend of all views: Vega-Lite's own, for a colour scale of ours. A click on an entry picks its marks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np

from tabspec.charts.format import percent
from tabspec.charts.text import told_apart, visible
from tabspec.charts.theme import FADED, Theme
from tabspec.charts.vegalite import Json, expr, inert, label_code, literal, safe
from tabspec.charts.width import Length, Room, Slot
from tabspec.spec.options import Options
from tabspec.stats.classes.grouping import GROUP_JOINT

_NEEDED_UNDER_A_PANEL = (5, 7.5)  # In font sizes: for any labels, and for those with a long word.
_WIDTH_IN_A_ROW = (6, 13)
_WIDEST = 18
_MOST_LINES = 3


@dataclass(frozen=True)
class Entry:
    value: Any
    """What the marks have in the legend's field."""
    label: str
    color: str


def entries_of(
    labels: Sequence[str], colors: Sequence[str], options: Options, missing: str | None = None
) -> list[Entry]:
    """An entry for each level, and a last one for missing values if `missing` tells their share. No two are alike."""
    *levels, for_missing = told_apart([*labels, options.missing_label])
    entries = [Entry(text, text, color) for text, color in zip(levels, colors, strict=True)]
    if missing is not None:
        entries.append(Entry(for_missing, f"{for_missing} {missing}", options.missing_color))
    return entries


def missing_share(*sides: float) -> str | None:
    """What a legend tells of missing values, however few they are. A comparison has two sides."""
    return " vs ".join(map(percent, sides)) if any(sides) else None


def some_of(entries: Sequence[Entry], most: int) -> list[Entry]:
    """A few of too many levels, from the first to the last. An ellipsis stands for those in between.

    They read like the ticks of an axis, so a group `first...last` is named by its first level alone.
    """
    if len(entries) <= most:
        return list(entries)
    positions = np.rint(np.linspace(0, len(entries) - 1, most)).astype(int).tolist()
    chosen = []
    for position, following in pairwise(positions):
        entry = entries[position]
        chosen.append(replace(entry, label=f"{first_of_group(entry.label)}…") if following > position + 1 else entry)
    last = entries[positions[-1]]
    _, joint, end = last.label.rpartition(GROUP_JOINT)
    return [*chosen, replace(last, label=f"…{visible(end)}") if joint and end else last]


def first_of_group(label: str) -> str:
    return visible(label.partition(GROUP_JOINT)[0] or label)


def legend_look(theme: Theme, **properties: Any) -> Json:
    """The sizes that every legend has, whether of swatches, of sizes or of a gradient."""
    font = theme.legend_font
    return {
        "title": None,
        "labelFontSize": font.size,
        "labelOffset": 3,
        "labelLimit": _WIDEST * font.size,
        "titleFontSize": font.size,
        "titlePadding": 3,
        "padding": 0,
        "rowPadding": 3,
        **theme.fonts("labelFont", "titleFont"),
        **properties,
    }


@dataclass(frozen=True)
class Legend:
    theme: Theme
    field: str
    """The marks' field. Vega-Lite tells legends apart by it, so one that takes clicks needs a name of its own."""
    entries: Sequence[Entry]
    """The whole scale."""
    listed: Sequence[Entry]
    """Those that the legend shows, in its order."""
    selection: Json | None = None
    """The parameter that clicks set. It goes into the `params` of the layer that shows the legend."""

    def encoding(self, legend: Json | None) -> Json:
        """For `color`. `legend` is from `at`, `beside` or `under_panels`, or None for a layer that shows none."""
        domain, colors = [safe(entry.value) for entry in self.entries], [entry.color for entry in self.entries]
        shown = legend if self.listed and self.theme.has_legends else None
        colored = {
            "field": self.field,
            "type": "nominal",
            "scale": {"domain": domain, "range": colors},
            "legend": shown,
        }
        if self.selection is None:
            return colored
        return {"condition": {"param": self.selection["name"], **colored}, "value": expr(FADED)}

    @property
    def natural_width(self) -> float:
        """The width at which every label has one line."""
        font = self.theme.legend_font
        return max((font.width(entry.label) for entry in self.listed), default=0) + self._indent

    @property
    def least_width(self) -> float:
        """The width under which wrapping would make the labels hard to read."""
        font = self.theme.legend_font
        longest = max((font.longest_word(entry.label) for entry in self.listed), default=0) + self._indent
        return min(self.natural_width, float(np.clip(longest, *np.multiply(_NEEDED_UNDER_A_PANEL, font.size))))

    def height(self, width: float) -> float:
        font = self.theme.legend_font
        return sum(len(lines) * (font.size + 2) + 2 for lines in self._lines(width))

    def at(self, x: Length, y: float | Json, width: Length, **properties: Any) -> Json:
        """The legend with its top left corner at a point of its frame."""
        chosen = width.choose_all(lambda pixels: self._labels(pixels, width))
        return self._placed(chosen, width.room, legendX=x.json, legendY=y, **properties)

    def beside(self, slot: Slot, name: str) -> Json:
        """Right of a frame, under a column's name. The chart's margins have to allow for `beside_width`."""
        width = self.beside_width(name) - self.theme.size
        return self.at(slot.end + self.theme.size, 0, Length(width), title=inert(visible(name)), titleLimit=width)

    def across(self, x: Length, y: Length, width: Length, name: str) -> Json:
        """In as many columns as fit a width, under a column's name."""
        each = min(self.natural_width + 2, _WIDTH_IN_A_ROW[1] * self.theme.size)
        columns = width.choose(lambda pixels: max(1, int(pixels / (each + self.theme.size))))
        rows = {"direction": "horizontal", "columns": columns, "columnPadding": self.theme.size}
        heading = {"title": inert(visible(name)), "titleLimit": width.json}
        return self.at(x, y.json, Length(each), **rows, **heading)

    def beside_width(self, name: str) -> float:
        wanted = max(self.natural_width, self.theme.heading_font.width(visible(name)))
        return ceil(min(wanted + 2, _WIDEST * self.theme.size) + self.theme.size)

    @property
    def _indent(self) -> float:
        return self.theme.legend_font.size + 4

    def _lines(self, width: float) -> list[list[str]]:
        return self.theme.legend_font.wrap([entry.label for entry in self.listed], width - self._indent, _MOST_LINES)

    def _labels(self, pixels: float, width: Length) -> Json:
        texts = [lines[0] if len(lines) == 1 else lines for lines in self._lines(pixels)]
        values = [entry.value for entry in self.listed]
        label = "datum.value" if texts == values else label_code(values, texts)
        return {"label": expr(label), "labelLimit": (width - self._indent + 2).json}

    def _placed(self, chosen: Json, room: Room | None, **properties: Any) -> Json:
        look = {
            "orient": "none",
            "direction": "vertical",
            "titleFontWeight": "bold",
            "symbolType": self.theme.config.get("legend", {}).get("symbolType", "square"),
            "symbolSize": self.theme.legend_font.size**2,
            "symbolStrokeWidth": 0,
            "symbolLimit": 0,
            "labelExpr": chosen.pop("label")["expr"],
        }
        if room is not None:  # Vega would not move the entries when a label gains a line, unless their padding changes.
            look["rowPadding"] = expr(f"3-{room.name}/1e7")
        if list(self.listed) != list(self.entries):
            look["values"] = expr(literal([entry.value for entry in self.listed]))
        return legend_look(self.theme, **(look | chosen | properties))


def picking(name: str, field: str) -> Json:
    """The selection of a legend's entries."""
    return {"name": name, "select": {"type": "point", "fields": [field]}, "bind": "legend"}


def under_panels(
    legends: Sequence[Legend], names: Sequence[str], places: Sequence[Slot], tops: Sequence[float]
) -> list[Json | None]:
    """Each legend under its own panel, from its `top`. Where the panels are too narrow for that, the legends go into
    stacks across the chart, each under its column's name."""
    shown = [position for position, legend in enumerate(legends) if legend.listed]
    if not shown:
        return [None] * len(legends)
    size = legends[0].theme.size
    total = places[-1].left + places[-1].width
    spans = [slot.width + slot.gap - 2 for slot in places]
    needs = {position: legends[position].least_width for position in shown}

    widest = max(legends[position].beside_width(names[position]) for position in shown)
    in_a_row = np.clip(widest, *np.multiply(_WIDTH_IN_A_ROW, size))

    @cache
    def is_narrow(pixels: float) -> bool:
        return any(spans[position].at(pixels) < needed for position, needed in needs.items())

    @cache
    def stacked(abreast: int, width: int) -> list[tuple[int, float]]:
        return _stacked([legends[other].height(width - 6) + 2.2 * size for other in shown], abreast)

    def decide(position: int, pixels: float) -> Json:
        legend, slot = legends[position], places[position]
        if not is_narrow(pixels):
            place = {"legendX": slot.start.json, "legendY": tops[position], "titleLimit": spans[position].json}
            return legend._labels(spans[position].at(pixels), spans[position]) | place
        abreast = max(1, min(len(shown), int(pixels / in_a_row)))
        width = round(min(pixels / abreast, _WIDEST * size))
        column, below = stacked(abreast, width)[shown.index(position)]
        top = max(tops) + 4 + below
        place = {
            "legendX": (slot.start - slot.left + column * width).json,
            "legendY": round(top),
            "titleLimit": width - 6,
        }
        return legend._labels(width - 6, Length(width - 6)) | place

    is_titled = total.choose(is_narrow)
    placed: list[Json | None] = [None] * len(legends)
    for position in shown:
        legend = legends[position]
        chosen = total.choose_all(lambda pixels: decide(position, pixels))  # noqa: B023 - it is called at once.
        if is_titled is not False:
            chosen["title"] = inert(visible(names[position]))
        if isinstance(is_titled, dict):  # A title cannot come and go, but it can shrink to nothing.
            chosen["titleFontSize"] = expr(f"({is_titled['expr']})?{size}:0")
            chosen["titlePadding"] = expr(f"({is_titled['expr']})?3:0")
        placed[position] = legend._placed(chosen, total.room)
    return placed


def _stacked(heights: Sequence[float], stacks: int) -> list[tuple[int, float]]:
    """The stack and the top of each legend, when each in turn goes under the shortest stack."""
    bottoms = [0.0] * stacks
    places = []
    for height in heights:
        stack = bottoms.index(min(bottoms))
        places.append((stack, bottoms[stack]))
        bottoms[stack] += height
    return places
