"""A repeated value that is the mean or the median itself, and so was probably filled in.

Only one or two values of a column can be that, so they need less evidence than a spike that might be anywhere.
"""

import math
from typing import Any

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.stats.findings.distribution import FEW, Distribution, as_floats
from tabspec.stats.findings.heaps import ANCHORS, LEAST_DISTINCT, NORM, are_round, mean_of_neighbours, roundness
from tabspec.stats.findings.tails import deviance

_HANDFUL = 5
_AROUND = 30  # Values on either side of the centre, which show how the column is rounded.
_MOST_DECIMALS = 10
_COARSE_UNITS = (1000, 100, 25, 10, 5)

_TRIED = 3
_LEAST_PEERS = 10
_CHANCE = 0.002
_SURPRISE = 7
_HEIGHT = 1.25


def which_centre(value: Any, rest: Distribution) -> str | None:
    """ "mean" or "median", if the value is that of the rest, give or take rounding and chance."""
    low, high = rest.quantile([0.16, 0.84]).tolist()
    chance = 0.5 / math.sqrt(rest.rows)
    rounding = min(0.6 * rest.step, rest.deviation / 4)
    slack = min(0.1 * (high - low), 0.03 * rest.deviation)
    if abs(float(value) - rest.mean) <= max(slack, chance * rest.deviation, rounding):
        return "mean"
    if abs(rest.rows_below(float(value)) / rest.rows - 0.5) <= max(0.02, chance):
        return "median"
    return None


def centre_with_more_digits(values: Distribution) -> int | None:
    """The place among the `singles` of 38.58 among whole ages, or of 16,358 among hundreds."""
    if not values.column.is_exact:
        return None
    for centre in (values.mean, values.quantile(0.5)):
        place = _finer_than_those_around(values, centre)
        if place is None:
            continue
        value = values.singles.values[place]
        rest = values.without(value, int(values.singles.weights[place]))
        if which_centre(value, rest) == "mean" or (value == centre and which_centre(value, rest)):
            return place
    return None


def _finer_than_those_around(values: Distribution, centre: float) -> int | None:
    """Ages are whole but for those of a few infants, so only the values around the centre have to be round."""
    singles = values.singles
    middle = int(np.searchsorted(singles.values, centre))
    start = max(middle - _AROUND, 0)
    around = as_floats(singles.values[start : middle + _AROUND])
    precision = values.column.field.precision or float
    has_many_values = len(around) >= LEAST_DISTINCT
    roundings: list[Array] = [
        *(np.round(around / unit) * unit for unit in _COARSE_UNITS if has_many_values),
        *(np.round(around, decimals) for decimals in range(_MOST_DECIMALS)),
        around.astype(np.float32),
    ]
    for rounded in roundings:
        finer = np.flatnonzero(np.abs(rounded.astype(precision) - around) > 1e-13 * np.abs(around))
        if not len(finer):
            break
        repeated = finer[singles.weights[start + finer] > 1]
        if len(repeated) == 1 and len(finer) <= 1 + len(around) // 20:
            place = start + int(repeated[0])
            is_plain = (around[repeated[0]] * 4) % 1 == 0  # A draw is half a point.
            may_be_chance = (is_plain or len(finer) > 1) and singles.weights[place] < _HANDFUL
            return None if may_be_chance or (is_plain and not has_many_values) else place
    return None


def centre_by_no_coincidence(values: Distribution) -> int | None:
    """The place among the `singles` of a mean or a median that has too many rows."""
    singles = values.singles
    floats = as_floats(singles.values)
    low, high = values.quantile([0.02, 0.98])
    scale = min(values.deviation, high - low)  # A long tail makes all other values look close to the mean.
    if not (scale > 0 and values.column.is_exact):
        return None
    distances = np.abs(floats - values.mean) / scale
    rounding = _unit(values) / 2 / scale
    # Filling in the mean leaves it as it was. Overwriting values with it moves it a little.
    drift = 3 * np.sqrt(singles.weights) / values.rows
    is_mean = distances <= drift + rounding
    from_middle = np.abs(np.cumsum(singles.weights) - (singles.weights + values.rows) / 2)
    is_median = (from_middle <= singles.weights / 2) & (singles.weights < NORM * values.rows)
    is_inside = (floats > low) & (floats < high)
    is_round = are_round(floats, values.step)
    is_a_norm = np.isin(floats, ANCHORS) | (is_round & (singles.weights > FEW * values.rows))
    places = np.flatnonzero((is_mean | is_median) & (singles.weights >= 3) & is_inside & ~is_a_norm)
    for place in places[np.argsort(-singles.weights[places], stable=True)][:_TRIED].tolist():
        rows = singles.weights[place]
        peers = _peers(values, place, scale / 2)
        is_unlikely = _is_the_only_heap(values, place)
        if len(peers) >= _LEAST_PEERS and rows >= 3 * np.median(peers):
            towers = rows >= 3 * peers.max() and deviance(rows, peers.max()) > _SURPRISE
            chance = (1 + np.count_nonzero(peers >= rows / 2)) * 2 * max(distances[place], rounding)
            is_enough = peers.max() == 1 or (rows >= _HANDFUL and not is_round[place])
            is_unlikely |= bool(towers or (is_mean[place] and is_enough and chance < _CHANCE))
        if is_unlikely and which_centre(floats[place], values.without(singles.values[place], rows)):
            return place
    return None


def _is_the_only_heap(values: Distribution, place: int) -> bool:
    """Whether a value rises above those beside it, and by far more than any other does."""
    rows = values.singles.weights.astype(float)
    if len(rows) < LEAST_DISTINCT or not 2 <= place < len(rows) - 2 or rows[place] > 2 * FEW * values.rows:
        return False
    own = rows[place]
    first, second = rows[[place - 1, place + 1]], rows[[place - 2, place + 2]]
    # A peak that is merely sharp rises as steeply again as its flanks do.
    expected = max(first.max(), second.max()) * np.clip(first.mean() / second.mean(), 1, 3)
    if own < _HEIGHT * expected or deviance(own, expected) <= _SURPRISE:
        return False
    rows[place] = first.mean()
    usual = mean_of_neighbours(rows, each_side=3)
    excess = np.where(values.singles.values == 0, 0, deviance(rows, usual))
    return bool(deviance(own, usual[place]) > 3 * excess[2:-2].max())


def _peers(values: Distribution, place: int, reach: float) -> Array:
    """The rows of the values that one has to stand out from: those within reach, and the next with its last digit.

    Rounder values may have more rows by nature, so they are left out, unless it is round itself or too few are left.
    """
    floats, rows = as_floats(values.singles.values), values.singles.weights
    distances = np.abs(floats - floats[place])
    is_other = (floats != 0) & (distances > 0)
    near = np.flatnonzero((distances < reach) & is_other)
    if len(near) < _LEAST_PEERS or rows[place] < 3 * rows[near].min():
        return rows[near]
    (own,) = roundness(floats[[place]])
    as_plain = near[roundness(floats[near]) <= own]
    if len(as_plain) >= _LEAST_PEERS and not are_round(floats[[place]], values.step)[0]:
        near = as_plain
    if not own:
        return rows[near]
    tens = distances / 10 ** (np.floor(np.log10(own) + 1e-9) + 1)
    is_alike = is_other & (tens < 3.5) & (np.abs(tens - np.rint(tens)) < 1e-3)  # 17.5 for 18.5, and 59 for 29.
    return rows[np.union1d(near, np.flatnonzero(is_alike))]


def _unit(values: Distribution) -> float:
    """What the values around the mean are rounded to, at most."""
    centre = int(np.searchsorted(values.low, values.mean))
    gaps = np.diff(values.low[max(centre - _AROUND, 0) : centre + _AROUND])
    return float(gaps.min()) if len(gaps) else 0.0
