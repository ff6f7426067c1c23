"""A number's panel: a bar for the mean of each bin, and beside the bars a gutter for the share that is missing."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tabspec.charts.colors import bar_color
from tabspec.charts.format import digits_within, number_code, percent_code
from tabspec.charts.guides.axis import axis, axis_height
from tabspec.charts.guides.legend import Legend, entries_of, missing_share
from tabspec.charts.look import Look
from tabspec.charts.rowbins.frame import BinFrame
from tabspec.charts.rowbins.ruler import Ruler, RulerLabels
from tabspec.charts.rowbins.spread_marks import (
    BAND_ENDS,
    TITLES,
    bend_layers,
    color_under_band,
    sd_colors,
    spread_layers,
)
from tabspec.charts.text import visible
from tabspec.charts.theme import INK
from tabspec.charts.vegalite import Json, calculate, expr, independent, layer, literal, quantity, rounded, rows, tip
from tabspec.charts.width import Length, Slot
from tabspec.errors import counted, quote, warn
from tabspec.spec.reading import About
from tabspec.spec.tableplot import TableplotOptions
from tabspec.stats.rowbins.bins import NumberBins

_LOWER = "#EA8656"
"""Of a mean that is lower than the second table's. To a deuteranope, a darker orange is the red of missing values."""
_GUTTER = 0.18  # Of the panel's width.


@dataclass(frozen=True, eq=False)
class NumberPanel:
    name: str
    bins: NumberBins
    ruler: Ruler
    look: Look
    options: TableplotOptions
    legend: Legend
    """It has the one entry for missing values, if any plot has some. Those are then drawn in the gutter."""
    sides: tuple[NumberBins, NumberBins] | None = None
    """In a comparison, what `bins` is the difference of."""
    is_noise: bool = False

    def guides_height(self, frame: BinFrame, slot: Slot) -> float:
        """What the axis takes below the panel."""
        if not (frame.axes and self._known.any()):
            return 0
        return axis_height(self.look.theme, len(self._notes(slot)))

    def draw(self, frame: BinFrame, slot: Slot, legend: Json | None) -> tuple[Json, list[Json]]:
        """The panel's table, and the layers that draw it."""
        width = self._bars_width(slot)
        layers = [self._bars(frame, slot), *self._band(frame), *self._cut_ends(frame)]
        if self.ruler.squeeze:
            layers += bend_layers(self.ruler.squeeze, self.look)
        if self.ruler.interval.low < 0 < self.ruler.interval.high:
            zero = self.look.theme.mark("rule", "rule")
            layers.append(layer(zero, {"x": {"datum": 0, "type": "quantitative"}}, table=rows()))
        if self.ruler.broken:
            layers.append(self._tear(frame, slot.start + width * self.ruler.tear))
        if self.legend.entries:
            layers = [independent({"layer": layers}, self._gutter(frame, slot, legend), scales=["x"])]
        table, pointer = self._tooltips(frame, slot)
        return table, [*layers, pointer]

    @cached_property
    def _known(self) -> np.ndarray:
        return np.isfinite(self.bins.mean)

    @property
    def _missing(self) -> np.ndarray:
        return self.bins.missing if self.sides is None else (self.sides[0].missing + self.sides[1].missing) / 2

    @property
    def _spread(self) -> str:
        """The one that is drawn."""
        return "none" if self.sides else self.options.spread[self.name]

    @property
    def _is_duration(self) -> bool:
        return self.options.about.get(self.name, About()).is_duration and not self.options.relative

    def _bars_width(self, slot: Slot) -> Length:
        return slot.width * (1 - _GUTTER) if self.legend.entries else slot.width

    def _labels(self, slot: Slot) -> RulerLabels:
        means = self.bins.mean[self._known]
        is_constant = len(means) and means.min() == means.max() and not (self.sides or self.options.limits[self.name])
        return RulerLabels.of(
            self.ruler,
            self.look.theme.axis_font,
            self._bars_width(slot).usual,
            self._is_duration,
            signed=bool(self.sides),
            suffix="%" if self.options.relative else "",
            only=float(means[0]) if is_constant and self.options.split is None and self._spread == "none" else None,
        )

    def _notes(self, slot: Slot) -> list[str]:
        """A broken axis fills the panel with whatever the means vary by, even if that is chance."""
        return [*self._labels(slot).notes, *(["noise"] if self.ruler.broken and self.is_noise else [])]

    def _bars(self, frame: BinFrame, slot: Slot) -> Json:
        theme, width = self.look.theme, self._bars_width(slot)
        guide = None
        if frame.axes and self._known.any():
            notes = self._notes(slot)
            title = (
                {"title": notes, "titleFontStyle": "italic", "titleLimit": (slot.width + slot.gap).json}
                if notes
                else {}
            )
            guide = axis(theme, "bottom", width, self._labels(slot).ticks, grid=True, gridOpacity=0.7, **title)
        x = quantity("length", scale=self.ruler.scale(slot.start, width), axis=guide)

        color = bar_color(self.name, self.look)
        if self._spread == "sd":
            color = sd_colors(self.name, self.look).bar
        elif self._spread in BAND_ENDS:
            color = color_under_band(self.name, self.look)
        encoding = {"x": x, "x2": {"datum": 0}, **frame.y(slot)}
        if self.sides:
            encoding["fill"] = {"condition": {"test": "datum.mean < 0", "value": _LOWER}, "value": color}
        # Touching bars show a pale seam, so the shorter of two reaches a pixel into the longer, where it is hidden.
        span = frame.span(
            f"datum.bin - {frame.pixel} * (datum.reach & 1)", f"datum.bin + 1 + {frame.pixel} * (datum.reach >> 1)"
        )
        transform = [{"filter": "isValid(datum.mean)"}, *calculate(length=self.ruler.code("mean")), *span]
        return layer({"type": "rect", "style": "tabspec-bar", "fill": color}, encoding, table={"transform": transform})

    def _reach(self) -> np.ndarray:
        """For each bar, 1 if it lies within the one above, plus 2 if within the one below."""
        means = np.nan_to_num(self.bins.mean)
        low, high = np.minimum(means, 0), np.maximum(means, 0)
        down = np.append((low[:-1] >= low[1:]) & (high[:-1] <= high[1:]), False)
        up = np.append(False, (low[1:] >= low[:-1]) & (high[1:] <= high[:-1]) & ~down[:-1])
        return up + 2 * down

    def _band(self, frame: BinFrame) -> list[Json]:
        if self._spread in BAND_ENDS:
            return spread_layers(self._spread, self.name, frame, self.look, self.ruler)
        if self._spread == "none":
            return []
        colors = sd_colors(self.name, self.look)
        mean = self.ruler.code("mean")
        sd = self.ruler.code("sd")
        known = [{"filter": "isValid(datum.mean)"}, *frame.span(bottom=f"datum.bin + 1 + {frame.pixel / 2}")]
        ends = calculate(least=f"{mean} - {sd}", most=f"{mean} + {sd}", length=mean)
        table = {"transform": [*known, *ends]}
        band = {"type": "rect", "fill": colors.band}
        line = {"type": "rule", "stroke": colors.line, "strokeWidth": 1.5}
        return [
            layer(band, {"x": quantity("least"), "x2": {"field": "most"}, **frame.y()}, table=table),
            layer(line, {"x": quantity("length"), **frame.y()}, table=table),
        ]

    def _gutter(self, frame: BinFrame, slot: Slot, legend: Json | None) -> Json:
        """It fills from the right, as a category's missing values do. A single missing row takes a pixel."""
        gutter = slot.width * _GUTTER - 1
        scale = {"domain": [0, 1], "range": [slot.end.json, (slot.end - gutter).json]}
        share = "(datum.first_missing + datum.second_missing) / 2" if self.sides else "datum.missing"
        transform = [
            {"filter": f"{share} > 0"},
            *calculate(lacking=f"max({share}, 1 / {gutter.code})", key=literal(self.legend.entries[0].value)),
            *frame.span(bottom=f"datum.bin + 1 + {frame.pixel / 2}"),
        ]
        color = self.legend.encoding(legend)
        encoding = {"x": quantity("lacking", scale=scale, axis=None), "x2": {"datum": 0}, **frame.y(), "color": color}
        return layer({"type": "rect"}, encoding, table={"transform": transform})

    def _cut_ends(self, frame: BinFrame) -> list[Json]:
        """An arrow wherever `limits` cut off a bar, or the band of a range or of quartiles."""
        if self.options.limits[self.name] is None:
            return []
        if len(means := self.bins.mean[self.ruler.cuts(self.bins.mean) != 0]):
            warn(
                f"limits: {counted(len(means), 'bar')} of {quote(self.name)} cut off. "
                f"Their means run from {means.min():.6g} to {means.max():.6g}."
            )
        drawn = [self.bins.mean, *(self.bins.spread[end] for end in BAND_ENDS.get(self._spread, ()))]
        sides = self.ruler.cuts(np.array(drawn))
        arrows = []
        for side in (-1, 1):
            cut = np.flatnonzero((sides == side).any(axis=0))
            cut = cut[np.unique(cut // max(1, 6 * frame.pixel), return_index=True)[1]]  # Thin bars share an arrow.
            arrows += [(number, side) for number in cut.tolist()]
        if not arrows:
            return []
        table = rows(bin=[number for number, _ in arrows], side=[side for _, side in arrows])
        ends = self.ruler.interval
        table["transform"] += [
            *frame.span("datum.bin + 0.5"),
            *calculate(length=f"datum.side > 0 ? {ends.high!r} : {ends.low!r}"),
        ]
        shape = expr("datum.side > 0 ? 'triangle-right' : 'triangle-left'")
        look = {"size": 30, "stroke": expr(INK), "strokeWidth": 0.4, "xOffset": expr("-3 * datum.side")}
        arrow = self.look.theme.mark("point", "gap", shape=shape, **look)
        return [layer(arrow, {"x": quantity("length"), "y": quantity("top")}, table=table)]

    def _tear(self, frame: BinFrame, middle: Length) -> Json:
        """A zigzag gap down the whole panel, and through its axis."""
        teeth = max(2, round(frame.height / 14)) * 2
        down = (frame.height + 3) / teeth
        edge = "".join(f"l{3 * (-1) ** tooth},{down:.3g}" for tooth in range(teeth))
        back = "".join(f"l{3 * (-1) ** tooth},{-down:.3g}" for tooth in range(teeth))
        # A symbol of size 4 draws its path at one pixel to the unit.
        mark = self.look.theme.mark(
            "point", "gap", x=middle.json, y=0, shape=f"M-3.5,0{edge}h4{back}Z", size=4, filled=True
        )
        return layer(mark, table=rows())

    def _tooltips(self, frame: BinFrame, slot: Slot) -> tuple[Json, Json]:
        """The numbers of each bin, and a layer that shows them wherever the pointer is in the bin.

        That layer is clear, except that it tints a bin that has no value at all.
        """
        bins, unit = self.bins, " (seconds)" if self._is_duration else ""
        if self.sides:
            first, second = self.sides
            change = "Difference (%)" if self.options.relative else f"Difference{unit}"
            numbers = {
                "mean": (change, bins.mean),
                "first": ("First mean", first.mean),
                "second": ("Second mean", second.mean),
            }
            shares = {
                "first_missing": ("First missing", first.missing),
                "second_missing": ("Second missing", second.missing),
            }
        else:
            numbers = {"mean": (f"Mean{unit}", bins.mean), "sd": ("Standard deviation", bins.sd)}
            shares = {"missing": ("Missing", bins.missing)}

        means = bins.mean[self._known]
        digits = max(8, digits_within(means.min(), means.max(), 5)) if len(set(means)) > 1 else 12
        columns: Json = {field: rounded(values, digits) for field, (_, values) in numbers.items()}
        are_records = not any(np.nan_to_num(side.sd).any() for side in self.sides or (bins,))
        formats = dict.fromkeys(numbers, digits)
        if not are_records:
            formats = {field: min(digits, _digits_of_means(values)) for field, (_, values) in numbers.items()}
        for statistic, title in TITLES.items():
            if statistic in self.options.tooltip_statistics(self.name):
                values = bins.spread[statistic]
                numbers[statistic] = (f"{title}, {change.lower()}" if self.sides else title, values)
                formats[statistic] = _digits_of_records(values, digits)
                columns[statistic] = rounded(values, formats[statistic])
        columns |= {field: values if values.any() else 0 for field, (_, values) in shares.items()}
        table = rows(
            column=visible(self.options.described(self.name)), bin=range(frame.bins), reach=self._reach(), **columns
        )

        texts = calculate(**{f"{field}_text": number_code(f"datum.{field}", formats[field]) for field in numbers})
        texts += calculate(**{f"{field}_text": percent_code(f"datum.{field}") for field in shares})
        tips = [tip(f"{field}_text", title) for field, (title, _) in (numbers | shares).items()]
        is_empty = "datum.first_missing == 1 || datum.second_missing == 1" if self.sides else "datum.missing == 1"
        mark = {
            "type": "rect",
            "x": slot.start.json,
            "x2": slot.end.json,
            "fill": self.options.missing_color,
            "fillOpacity": expr(f"{is_empty} ? 0.3 : 0"),
        }
        pointer = layer(mark, frame.y(), frame.tips(*tips), {"transform": [*frame.span(), *frame.where(), *texts]})
        return table, pointer | {"params": frame.pointer_params()}


def _digits_of_means(values: np.ndarray) -> int:
    """Four digits, or more to tell the bins apart or to keep all before the point."""
    known = values[np.isfinite(values)]
    before_point = len(f"{np.abs(known).max(initial=1):.0f}")
    return max(before_point, digits_within(known.min(), known.max()) if len(set(known)) > 1 else 6)


def _digits_of_records(values: np.ndarray, least: int) -> int:
    """A value of one record keeps every digit before its point, and two more, so that a reader can look it up."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=1)
    return max(least, len(f"{largest:.0f}") + 2) if largest < 1e15 else 17


def missing_legend(look: Look, sides: Sequence[float]) -> Legend:
    entries = entries_of([], [], look.options, missing_share(*sides))
    return Legend(look.theme, "key", entries, entries)
