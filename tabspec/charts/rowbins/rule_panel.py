"""A rule's panel: a bar for the share of each bin that fails, a gutter for the unknown share, and the counts below."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from tabspec.charts.format import percent_code
from tabspec.charts.guides.axis import axis_height, number_axis
from tabspec.charts.guides.legend import Entry, Legend
from tabspec.charts.guides.ticks import Interval
from tabspec.charts.look import Look
from tabspec.charts.rowbins.frame import BinFrame
from tabspec.charts.text import visible
from tabspec.charts.vegalite import Json, calculate, independent, layer, quantity, rounded, rows, tip
from tabspec.charts.width import Length, Slot
from tabspec.spec.tableplot import TableplotOptions
from tabspec.stats.rowbins.rule_bins import RuleBins
from tabspec.stats.views.tableplot import Tableplot

_FAILING = "#D6219C"
"""Red is taken by missing values."""
_UNKNOWN = "#8C959F"
_HOLDING = "#2DA44E"
_TICK = "M-1,0.1L-0.7,-0.2L-0.3,0.2L0.7,-0.8L1,-0.5L-0.3,0.8Z"

_GUTTER = 0.18  # Of the panel's width.
_LEAST_WIDTH = {"failing": 4, "unknown": 2}  # In pixels, however small the share.
_LEAST_HEIGHT = 3
_SHORTEST_AXIS = 0.01  # A share. An axis that fitted one row in a million would make it look like all of them.
_LONGEST_IN_A_FOOTER = 120
_LONGEST_IN_A_TOOLTIP = 1000

Outcome = Literal["failing", "unknown"]


@dataclass(frozen=True, eq=False)
class RulePanel:
    name: str
    bins: RuleBins
    sides: Sequence[RuleBins]
    """`bins` alone, or in a comparison the two that it is the difference of."""
    longest: float
    """The largest failing share, or difference of those, in any plot."""
    look: Look
    options: TableplotOptions

    @property
    def heading(self) -> str:
        return f"rule: {self.name}"

    @property
    def position(self) -> int:
        """Among the headings of all pages."""
        return len(self.options.columns) + list(self.options.rules).index(self.name)

    @property
    def fact(self) -> str:
        """For the footer."""
        return f"rule {visible(self.name)}: {self._condition(_LONGEST_IN_A_FOOTER)}"

    @cached_property
    def legend(self) -> Legend:
        """The counts. They are this plot's own, so each plot of a split has them."""
        if self._always_holds:
            entries = [Entry("failing", "holds in every row", _HOLDING)]
        else:
            entries = self._counts("failing", _FAILING)
        if self._has_gutter:
            entries += self._counts("unknown", _UNKNOWN)
        return Legend(self.look.theme, "outcome", entries, entries)

    def guides_height(self, frame: BinFrame, slot: Slot) -> float:
        return axis_height(self.look.theme, 1 if self._is_compared else 0) if self._has_axis(frame) else 0

    def draw(self, frame: BinFrame, slot: Slot, legend: Json | None) -> tuple[Json, list[Json]]:
        """The panel's table, and the layers that draw it."""
        if legend is not None and self._always_holds:
            legend = legend | {"symbolType": _TICK}
        layers = [self._bars(frame, slot, legend)]
        if self._is_compared and self.longest:
            zero = self.look.theme.mark("rule", "rule")
            layers.insert(0, layer(zero, {"x": {"datum": 0, "type": "quantitative"}}, table=rows()))
        if self._has_gutter:
            layers = [independent({"layer": layers}, self._gutter(frame, slot), scales=["x"])]
        table, pointer = self._tooltips(frame, slot)
        return table, [*layers, pointer]

    @property
    def _is_compared(self) -> bool:
        return len(self.sides) > 1

    @property
    def _has_gutter(self) -> bool:
        return any(side.whole.unknown for side in self.sides)

    @property
    def _always_holds(self) -> bool:
        return not any(side.whole.failing or side.whole.unknown for side in self.sides)

    def _has_axis(self, frame: BinFrame) -> bool:
        return frame.axes and self.longest > 0

    def _condition(self, longest: int) -> str:
        lines = self.options.rules[self.name].text.splitlines()
        return visible(" ".join(line.strip() for line in lines), longest)

    def _counts(self, outcome: Outcome, color: str) -> list[Entry]:
        """Where the bins hold only some of the rows with an outcome, a second line has them all."""
        shown = [getattr(side.shown, outcome) for side in self.sides]
        whole = [getattr(side.whole, outcome) for side in self.sides]
        word = "unknown" if outcome == "unknown" else "fails" if shown == [1] else "fail"
        label = f"{_versus(shown)} {word}"
        if shown == whole:
            return [Entry(outcome, label, color)]
        return [
            Entry(outcome, f"{label} here", color),
            Entry(f"all {outcome}", f"{_versus(whole)} in all", "transparent"),
        ]

    def _bars(self, frame: BinFrame, slot: Slot, legend: Json | None) -> Json:
        width = slot.width * (1 - _GUTTER) if self._has_gutter else slot.width
        reach = float(f"{100 * min(max(self.longest * 1.04, _SHORTEST_AXIS), 1):.4g}")
        interval = Interval(-reach if self._is_compared else 0, reach)
        scale = interval.scale | {"range": [slot.start.json, (slot.start + width).json]}
        x = quantity("length", scale=scale, axis=self._axis(width, interval) if self._has_axis(frame) else None)
        least = f"{_LEAST_WIDTH['failing'] * (interval.high - interval.low):.6g} / {width.code}"
        length = f"(datum.share < 0 ? -1 : 1) * min(max(100 * abs(datum.share), {least}), {reach!r})"
        encoding = {"x": x, "x2": {"datum": 0}, **frame.y(slot), "color": self.legend.encoding(legend)}
        table = _marks(frame, self.bins.failing)
        table["transform"] += calculate(length=length, outcome="'failing'")
        return layer({"type": "rect"}, encoding, table=table)

    def _axis(self, width: Length, interval: Interval) -> Json:
        def spell(value: float, label: str) -> str:
            if self._is_compared:
                return f"+{label}" if value > 0 else label
            return f"{label}%" if value else label

        title = {"title": "points", "titleFontStyle": "italic"} if self._is_compared else {}
        return number_axis(self.look.theme, "bottom", width, interval, spell, grid=True, gridOpacity=0.7, **title)

    def _gutter(self, frame: BinFrame, slot: Slot) -> Json:
        """It fills from the right, as a number's missing values do."""
        gutter = slot.width * _GUTTER - 1
        scale = {"domain": [0, 1], "range": [slot.end.json, (slot.end - gutter).json]}
        table = _marks(frame, np.mean([side.unknown for side in self.sides], axis=0))
        table["transform"] += calculate(lacking=f"max(datum.share, {_LEAST_WIDTH['unknown']} / {gutter.code})")
        encoding = {"x": quantity("lacking", scale=scale, axis=None), "x2": {"datum": 0}, **frame.y()}
        return layer({"type": "rect", "fill": _UNKNOWN}, encoding, table=table)

    def _tooltips(self, frame: BinFrame, slot: Slot) -> tuple[Json, Json]:
        """The numbers of each bin, and a clear layer that shows them wherever the pointer is in the bin."""
        numbers: dict[str, np.ndarray] = {}
        texts: list[Json] = []
        tips = [tip("rule", "Rule"), tip("condition", "Condition"), tip("where", "Rows")]
        if self._is_compared:
            numbers["points"] = 100 * self.bins.failing
            tips.append(tip("points", "Difference (points)", "+.3~r"))
        for prefix, side in zip(("first_", "second_") if self._is_compared else ("",), self.sides, strict=True):
            for field, shares in {f"{prefix}failing": side.failing, f"{prefix}unknown": side.unknown}.items():
                numbers[field] = shares
                tips.append(tip(f"{field}_text", field.replace("_", " ").capitalize()))
                texts += calculate(**{f"{field}_text": percent_code(f"datum.{field}")})
        table = rows(
            rule=visible(self.name),
            condition=self._condition(_LONGEST_IN_A_TOOLTIP),
            bin=range(frame.bins),
            **{field: values if values.any() else 0 for field, values in numbers.items()},
        )
        mark = {"type": "rect", "x": slot.start.json, "x2": slot.end.json, "fill": _UNKNOWN, "fillOpacity": 0}
        pointer = layer(mark, frame.y(), tips, {"transform": [*frame.span(), *frame.where(), *texts]})
        return table, pointer | {"params": frame.pointer_params()}


def rule_panels(result: Tableplot, options: TableplotOptions, look: Look) -> list[list[RulePanel]]:
    """Each plot's panels. A rule has one axis in all plots, so that they can be compared."""
    plots: list[list[RulePanel]] = [[] for _ in result.plots]
    for name in options.rules:
        longest = max(float(np.abs(plot.bins.rules[name].failing).max()) for plot in result.plots)
        for panels, plot in zip(plots, result.plots, strict=True):
            sides = [side.rules[name] for side in plot.sides or (plot.bins,)]
            panels.append(RulePanel(name, plot.bins.rules[name], sides, longest, look, options))
    return plots


def _versus(counts: Sequence[int]) -> str:
    return " vs ".join(f"{count:,}" for count in counts)


def _marks(frame: BinFrame, shares: np.ndarray) -> Json:
    """A row for each bin with a share. A thin bin's mark grows about its middle, and keeps within the panel."""
    bins = np.flatnonzero(shares)
    height = min(max(1, _LEAST_HEIGHT * frame.pixel), frame.bins)
    starts = np.clip(bins + 0.5 - height / 2, 0, frame.bins - height)
    # Touching marks would show a pale seam, so each reaches half a pixel into the next.
    overlaps = np.where(np.isin(bins + 1, bins), frame.pixel / 2, 0)
    table = rows(share=shares[bins], start=rounded(starts, 8), end=rounded(starts + height + overlaps, 8))
    table["transform"] += frame.span("datum.start", "datum.end")
    return table
