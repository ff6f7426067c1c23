"""The scale of a number's axis, and whether it is broken. Both follow from the binned values alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.stats.log_scale import Scale, scaled


@dataclass(frozen=True)
class Axis:
    scale: Scale
    broken: bool
    low: float
    """The range of what is drawn, after the scale. It is 0 to 0 if nothing is."""
    high: float


def half_span(low: Any, high: Any) -> Any:
    """Half of `high - low`. The whole of it can overflow although both ends are finite."""
    return high / 2 - low / 2


def choose_scale(means: Array, bias: float) -> Scale:
    """`log` when a mean lies more than `bias` interquartile ranges beyond the quartiles, on the side away from 0."""
    means = means[np.isfinite(means)]
    if not len(means):
        return "lin"
    means = means / (np.abs(means).max() or 1)
    low, first, third, high = np.quantile(means, [0, 0.25, 0.75, 1])
    # Means that are equal but for rounding must not count as far apart when the quartiles coincide.
    reach = bias * (third - first) + 1e-12
    return "log" if (high > 0 and high > third + reach) or (low < 0 and low < first - reach) else "lin"


def fit_axis(means: Array, sds: Array | None, scale: Scale, bias: float, marked: Sequence[Array] = ()) -> Axis:
    """The axis for bars of `means`, with a band of `sds` on each side if there are any, and other `marked` values."""
    ends = np.concatenate([means, *marked, *([] if sds is None else [means - sds, means + sds])])
    drawn = scaled(ends[np.isfinite(ends)], scale)
    low, high = (float(drawn.min()), float(drawn.max())) if len(drawn) else (0.0, 0.0)
    constant = high - low <= 1e-13 * max(abs(low), abs(high))
    broken = not constant and ((high > 0 and low > bias * high) or (low < 0 and high < bias * low))
    return Axis(scale, broken, low, high)
