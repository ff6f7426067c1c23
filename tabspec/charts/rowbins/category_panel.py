"""A category's panel: the shares of its levels, stacked in each bin."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tabspec.charts.colors import ink_on
from tabspec.charts.format import percent_code
from tabspec.charts.guides.axis import axis_height, number_axis
from tabspec.charts.guides.legend import Entry, Legend, first_of_group
from tabspec.charts.guides.levels import level_fields
from tabspec.charts.guides.ticks import Interval
from tabspec.charts.look import Look
from tabspec.charts.rowbins.coloring import Coloring
from tabspec.charts.rowbins.frame import BinFrame
from tabspec.charts.text import told_apart, visible
from tabspec.charts.theme import INK
from tabspec.charts.vegalite import Json, calculate, expr, layer, lookup, quantity, rounded, rows, tip
from tabspec.charts.width import Slot
from tabspec.errors import quote, suggest
from tabspec.spec.tableplot import TableplotOptions
from tabspec.stats.rowbins.bins import CategoryBins


@dataclass(frozen=True)
class Stacking:
    """The range of a panel whose bars start from the middle, which all plots of a split share."""

    low: float
    high: float
    center: int | None = None
    """The level that lies across 0. None in a comparison, where gains go right and losses left."""

    @classmethod
    def of_differences(cls, columns: Sequence[CategoryBins]) -> "Stacking":
        gains = max(float(np.maximum(_with_missing(column), 0).sum(axis=1).max()) for column in columns)
        reach = gains * 1.04 or 0.01
        return cls(-reach, reach)

    @classmethod
    def around(cls, name: str, columns: Sequence[CategoryBins], options: TableplotOptions) -> "Stacking":
        level, labels = options.center[name], columns[0].labels
        if level not in labels:
            raise options.error(("center", name), f"no level {quote(level)}. {suggest(level, labels, 'levels')}")
        stacking = cls(0, 0, labels.index(level))
        lefts = [stacking.left_of_center(column) for column in columns]
        low = -max(float(left.max()) for left in lefts)
        return replace(stacking, low=low, high=max(float((1 - left).max()) for left in lefts))

    def left_of_center(self, column: CategoryBins) -> np.ndarray:
        return column.shares[:, : self.center].sum(axis=1) + column.shares[:, self.center or 0] / 2


@dataclass(frozen=True, eq=False)
class CategoryPanel:
    name: str
    bins: CategoryBins
    coloring: Coloring
    look: Look
    options: TableplotOptions
    stacking: Stacking | None = None
    sides: tuple[CategoryBins, CategoryBins] | None = None

    @property
    def legend(self) -> Legend:
        return self.coloring.legend

    def guides_height(self, frame: BinFrame, slot: Slot) -> float:
        return axis_height(self.look.theme, 1 if self.sides else 0) if self.stacking and frame.axes else 0

    def draw(self, frame: BinFrame, slot: Slot, legend: Json | None) -> tuple[Json, list[Json]]:
        """The panel's table, and the layers that draw it."""
        table, tips = self._table()
        encoding = {**self._x(frame, slot), **frame.y(slot)}
        transform = self._transform(frame, slot)
        picks = self._picks(is_shown=legend is not None)
        if self.bins.parents is None:
            bars = layer(
                {"type": "rect"},
                encoding | {"color": self.legend.encoding(legend)},
                frame.tips(*tips),
                {"transform": transform},
            )
            layers = [bars | {"params": [*picks, *frame.pointer_params()]}]
        else:  # The bars have the children's shades, and the legend the parents' hues.
            bars = layer(
                {"type": "rect"}, encoding | {"fill": self._shades()}, frame.tips(*tips), {"transform": transform}
            )
            key = layer({"type": "rect"}, {"color": self.legend.encoding(legend)}, table=rows(unused=[]))
            layers = [bars | {"params": frame.pointer_params()}, key | ({"params": picks} if picks else {})]

        if self.stacking:
            zero = self.look.theme.mark("rule", "rule", stroke=expr(INK), strokeWidth=0.75)
            layers.append(layer(zero, {"x": {"datum": 0, "type": "quantitative"}}, table=rows()))
        elif self.name == self.options.sort[0].column:
            layers += self._run_labels(frame, slot)
        return table, layers

    def _picks(self, is_shown: bool) -> list[Json]:
        """In a split, one plot's legend sets the selection for all. A link is also set by the bars of the others."""
        selection = self.legend.selection
        if selection is None or is_shown:
            return [selection] if selection else []
        is_link = any(link.column == self.name for link in self.look.links)
        return [{key: value for key, value in selection.items() if key != "bind"}] if is_link else []

    def _table(self) -> tuple[Json, list[Json]]:
        shares, last = _with_missing(self.bins), len(self.bins.labels)
        bins, levels = np.nonzero(shares)
        columns: Json = {"bin": bins, "level": levels, "share": shares[bins, levels], "shift": 0}
        tips = [tip("label", "Level"), tip("share_text", "Share")]
        if self.stacking and self.stacking.center is not None:
            # Missing values are on neither side, so they keep to the panel's right edge.
            shifts = -self.stacking.left_of_center(self.bins)[bins]
            columns["shift"] = np.where(levels == last, self.stacking.high - 1, shifts)
        if self.sides:
            tips[1] = tip("points", "Difference (points)", "+.3~r")
            for field, side in zip(("first", "second"), self.sides, strict=True):
                columns[field] = _with_missing(side)[bins, levels]
                tips.append(tip(f"{field}_text", f"{field.title()} share"))
        if self.bins.parents is not None:
            tips.insert(1, tip("parent", "Parent"))
        return rows(column=visible(self.options.described(self.name)), **columns), tips

    @property
    def _range(self) -> tuple[float, float]:
        return (self.stacking.low, self.stacking.high) if self.stacking else (0, 1)

    def _x(self, frame: BinFrame, slot: Slot) -> Json:
        """Shares are drawn in percent, and their differences in percentage points."""
        interval = Interval(*(float(f"{100 * end:.6g}") for end in self._range))

        def spell(value: float, label: str) -> str:
            if self.sides:
                return f"+{label}" if value > 0 else label
            return f"{label.lstrip('−')}%" if value else label

        guide = None
        if self.stacking and frame.axes:
            title = {"title": "points", "titleFontStyle": "italic"} if self.sides else {}
            guide = number_axis(
                self.look.theme, "bottom", slot.width, interval, spell, grid=True, gridOpacity=0.7, **title
            )
        return {
            "x": quantity("left", scale=interval.scale | {"range": slot.range}, axis=guide),
            "x2": {"field": "right"},
        }

    def _transform(self, frame: BinFrame, slot: Slot) -> list[Json]:
        """Each piece reaches a pixel under the next one and under the next bin, so that no seam shows.

        The missing piece is at least a pixel wide, so that a single missing row can be found.
        """
        last, (low, high) = len(self.bins.labels), self._range
        pixel = f"{rounded([high - low])[0]} / {slot.width.code}"
        start = f"datum.share < 0 ? max(datum.start - {pixel}, datum.least) : datum.start"
        if not self.sides:
            start = f"datum.level == {last} ? min(datum.start, datum.end - {pixel}) : datum.start"
        end = f"datum.share < 0 ? datum.end : min(datum.end + {pixel}, datum.most)"
        extent = [{"op": "min", "field": "start", "as": "least"}, {"op": "max", "field": "end", "as": "most"}]

        by_level: Json = {
            "label": told_apart([*self.bins.labels, self.options.missing_label]),
            "entry": [*self.coloring.entry_of, len(self.legend.entries) - 1],
        }
        if self.bins.parents is not None:
            by_level["parent"] = [
                "none" if parent is None else visible(parent) for parent in (*self.bins.parents, None)
            ]
        told = ("first", "second") if self.sides else ("share",)
        return [
            *calculate(**{f"{field}_text": percent_code(f"datum.{field}") for field in told}),
            lookup("level", **by_level),
            {"stack": "share", "groupby": ["bin"], "sort": [{"field": "level"}], "as": ["under", "over"]},
            *calculate(start="min(datum.under, datum.over)", end="max(datum.under, datum.over)"),
            {"joinaggregate": extent, "groupby": ["bin"]},
            *calculate(left=f"100 * (datum.shift + ({start}))", right=f"100 * (datum.shift + ({end}))"),
            *(calculate(points="100 * datum.share") if self.sides else []),
            *frame.span(bottom=f"datum.bin + 1 + {frame.pixel / (2 if self.stacking else 1)}"),
            *frame.where(),
            *level_fields(self.legend, "entry"),
        ]

    def _shades(self) -> Json:
        colors = [*self.coloring.colors, self.options.missing_color]
        shades = Legend(
            self.look.theme,
            "level",
            [Entry(level, "", color) for level, color in enumerate(colors)],
            [],
            self.legend.selection,
        )
        return shades.encoding(None)

    def _run_labels(self, frame: BinFrame, slot: Slot) -> list[Json]:
        """The sort key's levels, written on their own stretch of rows. Where those are thin, some are left out."""
        font = self.look.theme.axis_font
        totals = self.bins.shares.sum(axis=0)
        present = np.flatnonzero(totals)
        middles = (np.arange(frame.bins) + 0.5) @ self.bins.shares[:, present] / totals[present]
        line = font.line * frame.pixel
        kept: list[int] = []
        for position in np.argsort(-totals[present], kind="stable").tolist():
            is_tall = totals[present[position]] >= line / 3
            is_inside = line / 2 <= middles[position] <= frame.bins - line / 2
            if is_tall and is_inside and all(abs(middles[position] - middles[other]) >= 1.15 * line for other in kept):
                kept.append(position)
        if not kept or (self.bins.period is None and len(present) <= self.options.max_legend_levels):
            return []
        levels, labels = present[kept].tolist(), told_apart(self.bins.labels)
        texts = [_briefly(labels[level]) for level in levels]
        inks = [ink_on(self.coloring.colors[level]) for level in levels]
        table = rows(middle=middles[kept], text=texts, ink=inks)
        table["transform"] += frame.span("datum.middle", "datum.middle")
        place = {"x": (slot.start + slot.width * 0.5).json, "limit": (slot.width - 2).json, "baseline": "middle"}
        mark = self.look.theme.mark("text", "tile-label", fill=expr("datum.ink"), fontSize=font.size, **place)
        return [layer(mark, {"y": quantity("top"), "text": {"field": "text"}}, table=table)]


def _briefly(label: str) -> str:
    first = first_of_group(label)
    return label if first == label else f"{first}…"


def _with_missing(column: CategoryBins) -> np.ndarray:
    return np.column_stack([column.shares, column.missing])
