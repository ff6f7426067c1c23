"""Whether a gap in a column is wider than its tail would leave by chance.

Take a scale on which the tail thins out exponentially, or faster. On the logarithm of the distance from the bulk, even
Pareto's and Cauchy's do. The gap before the outermost value is then about as wide as the tail's `decay`: the mean by
which the outer values exceed the one before them all. A gap of twenty decays is no part of that tail.
"""

import math
from dataclasses import dataclass

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.stats.findings.distribution import Distribution

_LEAST_ROWS = 20


@dataclass(frozen=True, eq=False)
class Tail:
    """Stretches from the outermost inwards, on a scale that grows outwards."""

    outer: Array
    inner: Array
    weights: Array

    @classmethod
    def of(cls, values: Distribution, side: int) -> "Tail":
        """The upper (1) or the lower (-1) side, on the column's own scale."""
        if side > 0:
            return cls(values.high[::-1], values.low[::-1], values.weights[::-1])
        return cls(-values.low, -values.high, values.weights)

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, which: slice) -> "Tail":
        return Tail(self.outer[which], self.inner[which], self.weights[which])

    def logarithm(self, origin: float) -> "Tail":
        """What lies beyond `origin`, by the logarithm of its distance from there."""
        beyond = self[: np.count_nonzero(self.inner > origin)]
        return Tail(np.log(beyond.outer - origin), np.log(beyond.inner - origin), beyond.weights)

    def origin(self, step: float) -> float:
        """Where distances are measured from: a step beyond the far quartile, with at least two stretches outside it."""
        rows = np.cumsum(self.weights)
        quartile = max(int(np.searchsorted(rows, 0.75 * rows[-1])), min(1, len(self) - 1))
        return float(self.inner[quartile] - step)

    @property
    def gaps(self) -> Array:
        """Inside each stretch but the last."""
        return self.inner[:-1] - self.outer[1:]

    @property
    def widest_gap(self) -> float:
        """Among the outer stretches. If the outermost is a heap, as far in as values of one digit would repeat it."""
        return float(self[: 12 if self.weights[0] > 1 else 4].gaps.max(initial=0))

    def decay(self, strays: float) -> tuple[float, int]:
        """The decay, and the outer rows that it is judged from. More strays are set against more rows.

        Equal values are taken together. With one stretch there is nothing to judge from.
        """
        if len(self) < 2:
            return math.inf, 1
        rows = np.cumsum(self.weights[:-1])
        wanted = min(max(_LEAST_ROWS, 3 * strays, math.sqrt(rows[-1]) / 2), rows[-1] / 2)
        last = min(int(np.searchsorted(rows, wanted)), len(rows) - 1)
        middles = (self.outer[: last + 2] + self.inner[: last + 2]) / 2
        excess = (middles[:-1] - middles[-1]) @ self.weights[: last + 1]
        return max(float(excess / rows[last]), 1e-300), int(rows[last])

    def surprise(self, gap: float, strays: float) -> float:
        """Minus the logarithm of the chance that so many rows all lie that far beyond this tail."""
        decay, rows = self.decay(strays)
        return rows * math.log1p(strays * gap / decay / rows)

    @property
    def wall(self) -> float:
        """The rows that one more step would have if the tail went on. A scale from 1 to 5 ends in a wall."""
        if len(self) < 2 or self.outer[0] > self.inner[0]:
            return 0.0
        last, before = self.weights[:2].tolist()
        return min(last, last * last / before)


def deviance(rows: Array | float, expected: Array | float) -> Array:
    """Minus the logarithm of the chance, roughly, that a count is so far above what is expected."""
    return np.where(rows > expected, rows * np.log(rows / expected) - rows + expected, 0)
