"""The numbers of a pixel display: thousands of row bins, each with its mean or its commonest level."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.data.model.table import Table
from tabspec.spec.pixels import PixelsOptions
from tabspec.stats.description import Description, described
from tabspec.stats.log_scale import Scale
from tabspec.stats.rowbins.bins import CategoryBins, NumberBins, RowBins, bin_rows
from tabspec.stats.rowbins.plan import plan_bins
from tabspec.stats.rowbins.scales import choose_scale, half_span
from tabspec.stats.rowbins.variation import explained_share
from tabspec.stats.views.pixels.hilbert import hilbert

if TYPE_CHECKING:
    import pandas as pd

_OUTLYING = 0.01
_IQR_BIAS = 5
_ROUNDING = 1e-9  # Shares that differ by less are a tie, whatever the order in which their weights were added.
MAJORITY = 0.5 + _ROUNDING
"""A number's bin is drawn as missing when more than this share of it is."""


@dataclass(frozen=True)
class MeanRange:
    """The range of a number's means without a few outliers, which would leave all other bins looking alike."""

    scale: Scale
    low: float
    high: float
    below: bool = False
    """Whether some means are lower than `low`."""
    above: bool = False

    @classmethod
    def of(cls, column: NumberBins) -> MeanRange | None:
        """None if every bin is mostly missing."""
        means = np.sort(column.mean[column.missing <= MAJORITY])
        if not len(means):
            return None
        beyond = int(len(means) * _OUTLYING)
        low, high = means[beyond], means[-1 - beyond]
        if _are_equal(low, high):  # The outliers are all there is to see.
            low, high = means[0], means[-1]
        if _are_equal(low, high):
            return cls("lin", float(low), float(low))
        scale = choose_scale(np.clip(means, low, high), _IQR_BIAS)
        return cls(scale, float(low), float(high), bool(means[0] < low), bool(means[-1] > high))


def commonest_levels(column: CategoryBins) -> tuple[Array, Array]:
    """Each bin's commonest level and its share. Missing counts as the last level, and a tie goes to the earlier."""
    shares = np.column_stack([column.shares, column.missing])
    levels = np.argmax(shares >= shares.max(axis=1, keepdims=True) - _ROUNDING, axis=1)
    return levels, shares[np.arange(len(levels)), levels]


@dataclass(frozen=True, eq=False)
class Pixels:
    bins: RowBins

    def to_frame(self, options: PixelsOptions) -> pd.DataFrame:
        import pandas as pd

        count, columns = self.bins.bins, [self.bins.columns[name] for name in options.columns]
        x, y = (np.tile(along, len(columns)) for along in hilbert(count))
        mean, level, share = map(np.concatenate, zip(*map(_shown, columns), strict=True))
        frame: dict[str, Any] = {
            "bin": np.tile(np.arange(count), len(columns)),
            "column": np.repeat(np.array(options.columns, object), count),
            "x": x,
            "y": y,
            "rows": self.bins.size,
            "mean": mean,
            "level": level,
            "share": share,
            "missing": np.concatenate([column.missing for column in columns]),
        }
        return pd.DataFrame(frame)

    def describe(self, options: PixelsOptions) -> pd.DataFrame:
        return described({name: self._description(name) for name in options.columns})

    def explained(self, name: str) -> float:
        return explained_share([self.bins.variations[name]])

    def _description(self, name: str) -> Description:
        column = self.bins.columns[name]
        missing, share = float(f"{self.bins.size * column.missing.sum():.12g}"), float(column.missing.mean())
        common = Description(kind="category", missing=missing, missing_share=share, explained=self.explained(name))
        if isinstance(column, NumberBins):
            mean_range = MeanRange.of(column)
            scale = mean_range.scale if mean_range else "lin"
            return replace(common, kind="number", scale=scale)
        drawn = np.unique(commonest_levels(column)[0]) < len(column.labels)
        return replace(common, levels=int(drawn.sum()))


def summarise(table: Table, options: PixelsOptions) -> Pixels:
    (bins,) = bin_rows(table, plan_bins(table, options), options)
    assert bins is not None
    return Pixels(bins)


def _are_equal(low: float, high: float) -> bool:
    """Means that differ only by rounding must not be spread over all the colours."""
    return half_span(low, high) <= 1e-13 * max(abs(low), abs(high))


def _shown(column: NumberBins | CategoryBins) -> tuple[Array, Array, Array]:
    """The mean, the commonest level and its share, of which a column has either the first or the others."""
    nothing = np.full(len(column.missing), np.nan)
    if isinstance(column, NumberBins):
        return column.mean, np.full(len(nothing), None), nothing
    levels, shares = commonest_levels(column)
    return nothing, np.array([*column.labels, None], object)[levels], shares
