"""The options of the tableplot."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal

from tabspec.spec.expression import Expression
from tabspec.spec.options import LegendOptions, Limits, PerColumn, RowBinOptions, ScaleChoice

EXTREMES = ("min", "max")
QUARTILES = ("q1", "median", "q3")


@dataclass(frozen=True)
class Versus:
    """The second table of a comparison. Its data, if it has its own, is the spec's to give."""

    filter: Expression | None


@dataclass(frozen=True, kw_only=True)
class TableplotOptions(RowBinOptions, LegendOptions):
    split: str | None
    max_columns: int
    hierarchy: Mapping[str, str]
    versus: Versus | None
    relative: bool
    scales: PerColumn[ScaleChoice]
    IQR_bias: float
    bias_brokenX: float
    limits: PerColumn[Limits | None]
    spread: PerColumn[Literal["none", "sd", "range", "quartiles"]]
    center: Mapping[str, str]
    axes: bool
    with_extremes: bool
    """Not a key of the spec. The explorer sets it to have each bin's extremes in its tooltips, whatever `spread` is."""

    def spread_statistics(self, column: str) -> tuple[str, ...]:
        """Those that a number has only because `spread` asks for them."""
        return {"range": EXTREMES, "quartiles": QUARTILES}.get(self.spread[column], ())

    def tooltip_statistics(self, column: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.spread_statistics(column), *(EXTREMES if self.with_extremes else ())]))

    def colored(self, numbers: Collection[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*super().colored(numbers), *self.hierarchy, *self.hierarchy.values()]))
