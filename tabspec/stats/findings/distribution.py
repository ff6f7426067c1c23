"""The values of a number or a date that no finding has claimed yet, in the form in which the kinds judge them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.data.transform.integers import is_in
from tabspec.spec.expression import spell_column
from tabspec.stats.aggregate.heavy_hitters import Stretches
from tabspec.stats.aggregate.tally import Tally
from tabspec.stats.findings.finding import Suspect
from tabspec.stats.findings.survey import SurveyedColumn
from tabspec.stats.findings.wording import is_among, literal, told_range

FEW = 0.05
"""The largest part of a column's values that can be stray. More are a group of their own."""

_YEARS = (1500, 2100)
_LARGEST = 1e290  # Sums and differences of values up to here do not overflow.


@dataclass(frozen=True, eq=False)
class Distribution:
    column: SurveyedColumn
    stretches: Stretches
    """None is empty."""
    frequent: Tally
    claimed: tuple[Any, ...] = ()
    """The single values that were taken out."""
    fences: Mapping[int, tuple[Any, bool]] = field(default_factory=dict)
    """For a side whose outer values were taken out, the limit, and whether a value at the limit is still here."""

    @classmethod
    def of(cls, column: SurveyedColumn) -> "Distribution":
        assert column.stretches is not None and column.frequent is not None
        return cls(column, column.stretches, column.frequent)

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, which: Array) -> "Distribution":
        """Some of the stretches."""
        kept = self.stretches[which]
        values = self.frequent.values
        is_kept = np.searchsorted(kept.low, values, "right") > np.searchsorted(kept.high, values)
        return replace(self, stretches=kept, frequent=Tally(values[is_kept], self.frequent.weights[is_kept]))

    def without(self, value: Any, rows: int) -> "Distribution":
        weights = self.weights.copy()
        weights[np.searchsorted(self.stretches.high, value)] -= rows
        others = self.frequent.values != value
        stretches = replace(self.stretches, weights=weights)[weights > 0]
        frequent = Tally(self.frequent.values[others], self.frequent.weights[others])
        return replace(self, stretches=stretches, frequent=frequent, claimed=(*self.claimed, value))

    def split(self, side: int, count: int) -> tuple["Distribution", "Distribution"]:
        """So many stretches at the upper (1) or the lower (-1) end, and the others."""
        is_outer = np.arange(len(self))[::-side] < count
        return self[is_outer], self[~is_outer]

    def beyond(self, side: int, limit: Any) -> str:
        """The condition for the values above or below a limit, but for those that were taken out."""
        name = spell_column(self.column.name)
        conditions = [f"{name} {'>' if side > 0 else '<'} {literal(self.column, limit)}"]
        claimed = [value for value in self.claimed if side * (float(value) - float(limit)) >= 0]
        if side in self.fences:
            fence, is_kept = self.fences[side]
            operator = ("<" if side > 0 else ">") + ("=" if is_kept else "")
            conditions.append(f"{name} {operator} {literal(self.column, fence)}")
            claimed = [
                value for value in claimed if side * (float(value) - float(fence)) < 0 or (is_kept and value == fence)
            ]
        if claimed:
            conditions.append(is_among(self.column, claimed, negated=True))
        return " and ".join(conditions)

    def fenced(self, side: int, limit: Any, is_kept: bool = True) -> "Distribution":
        """The same, with a note that the values beyond a limit were taken out. `is_kept` is about the limit itself."""
        if side in self.fences and side * (float(limit) - float(self.fences[side][0])) > 0:
            return self
        return replace(self, fences={**self.fences, side: (limit, is_kept)})

    @property
    def is_date(self) -> bool:
        return self.column.kind == "date"

    @property
    def are_years(self) -> bool:
        low, high = self.quantile([0.1, 0.9])
        return bool(_YEARS[0] <= low <= high <= _YEARS[1] and self.step == 1)

    @property
    def weights(self) -> Array:
        return self.stretches.weights

    @cached_property
    def rows(self) -> int:
        return int(self.weights.sum())

    @cached_property
    def low(self) -> Array:
        return as_floats(self.stretches.low)

    @cached_property
    def high(self) -> Array:
        return as_floats(self.stretches.high)

    @cached_property
    def middle(self) -> Array:
        return (self.low + self.high) / 2

    @cached_property
    def _running_rows(self) -> Array:
        return np.append(0, np.cumsum(self.weights))

    def quantile(self, share: Any) -> Any:
        """To within the width of a stretch."""
        return self.middle[np.searchsorted(self._running_rows[1:], np.multiply(share, self.rows))]

    def rows_below(self, value: Any) -> Any:
        return self._running_rows[np.searchsorted(self.middle, value)]

    @cached_property
    def mean(self) -> float:
        return float(self.middle @ (self.weights / self.rows))

    @cached_property
    def deviation(self) -> float:
        return float(np.sqrt((self.middle - self.mean) ** 2 @ (self.weights / self.rows)))

    @cached_property
    def step(self) -> float:
        """The usual distance from one value to the next, which for a count is 1."""
        if len(self) < 2:
            return 0.0
        gaps = self.low[1:] - self.high[:-1]
        order = np.argsort(gaps)
        rows = np.cumsum(np.minimum(self.weights[1:], self.weights[:-1])[order])
        return float(gaps[order[np.searchsorted(rows, rows[-1] / 2)]])

    @property
    def told_range(self) -> str:
        unit = " seconds" if self.column.field.about.is_duration else ""
        return told_range(self.column, self.stretches.low[0], self.stretches.high[-1]) + unit

    def rows_at(self, value: Any) -> int:
        """Those of one of the `singles`, and else 0."""
        return int(self.singles.weights[self.singles.values == value].sum())

    @cached_property
    def singles(self) -> Tally:
        """Every value whose rows are known exactly: the frequent ones, and those that are alone in a stretch."""
        if self.column.is_exact:
            return self.frequent
        alone = self.stretches[(self.stretches.low == self.stretches.high)]
        rare = alone[~is_in(alone.low, self.frequent.values)]
        return self.frequent + Tally(rare.low, rare.weights)


Telling = Callable[[Distribution], Suspect]
"""Makes a suspect's words and picture, given the rest: the values that are left when all strays are out."""


def as_floats(values: Array) -> Array:
    return np.clip(values.astype(np.float64), -_LARGEST, _LARGEST)
