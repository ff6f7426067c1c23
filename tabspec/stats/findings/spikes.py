"""One value with far more rows than its neighbours, such as a mean that was filled in for missing values.

Many columns have spikes by nature: at 0, at a ceiling, or at every round number. So a spike counts only if it is inside
the range, and the column has no others like it.
"""

import math
from typing import Any

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.stats.aggregate.heavy_hitters import Stretches
from tabspec.stats.findings.distribution import Distribution, as_floats
from tabspec.stats.findings.finding import Suspect
from tabspec.stats.findings.outline import FREQUENT
from tabspec.stats.findings.pictures import histogram, zoomed_on
from tabspec.stats.findings.tails import deviance
from tabspec.stats.findings.wording import is_among, told

_LEAST_ROWS = 30
_LEAST_DISTINCT = 15
_TRIED = 3  # The likeliest values of a column, which get a closer look.

_NEIGHBOURS = 8
_HEIGHT = 8
_SURPRISE = 14
_HEIGHT_AT_THE_CENTRE = 1.5
_SURPRISE_AT_THE_CENTRE = 7

_ANCHORS = (0, 1, 100)  # No change, a ratio of equals and the base of an index.
_FEW_DISTINCT = 40
_NORM = 0.15  # Among few values, one with this share is a norm, such as 12 years of school.

_AROUND = 30  # Values on either side of the mean, which show how the column is rounded.
_MOST_DECIMALS = 10
_ROUND_UNITS = np.outer(10.0 ** np.arange(-6, 6), [1, 5]).ravel()
_LEAST_PEERS = 10
_CHANCE = 0.002


def spikes(values: Distribution) -> tuple[list[Suspect], Distribution]:
    if values.rows < _LEAST_ROWS or len(values) < 3 or values.is_date or not len(values.singles):
        return [], values
    places = (search(values) for search in (_mean_with_more_digits, _centre_by_no_coincidence, _lone_spike))
    place = next((place for place in places if place is not None), None)
    if place is None:
        return [], values
    value, rows = values.singles.values[place], int(values.singles.weights[place])
    rest = values.without(value, rows)
    return [_suspect(value, rows, neighbouring_rows(values, place), rest)], rest


def neighbouring_rows(values: Distribution, place: int) -> float:
    """The most rows that a value near one of the `singles` has, or may have if the survey could not keep them all."""
    singles = values.singles
    near = np.delete(np.arange(len(singles)), place)[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS]
    if values.column.is_exact:
        return float(singles.weights[near].max(initial=1))
    return float(max(singles.weights[near].max(initial=1), FREQUENT * values.column.known / 3))


def _mean_with_more_digits(values: Distribution) -> int | None:
    """The mean stands out by its digits if the column is rounded: 38.58 among whole ages."""
    singles = values.singles
    if singles.values.dtype.kind != "f" or not values.column.is_exact:
        return None
    # Ages are whole but for those of a few infants, so only the values around the mean have to be round.
    centre = int(np.searchsorted(singles.values, values.mean))
    start = max(centre - _AROUND, 0)
    around = singles.values[start : centre + _AROUND]
    precision = values.column.field.precision or float
    roundings: list[Array] = [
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
            value, rows = singles.values[place], int(singles.weights[place])
            is_a_fraction = (value * 4) % 1 == 0  # A draw is half a point.
            is_mean = not is_a_fraction and _centre(value, values.without(value, rows)) == "mean"
            return place if is_mean else None
    return None


def _centre_by_no_coincidence(values: Distribution) -> int | None:
    """A repeated value that is the mean or the median itself. Rounder values may have more rows, but few others."""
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
    is_median = (from_middle <= singles.weights / 2) & (singles.weights < _NORM * values.rows)
    is_inside = (floats != 0) & (floats > low) & (floats < high)
    places = np.flatnonzero((is_mean | is_median) & (singles.weights >= 3) & is_inside)
    places = places[~_are_round(floats[places], values.step)]
    for place in places[np.argsort(-singles.weights[places], stable=True)][:_TRIED].tolist():
        rows = singles.weights[place]
        peers = _peers(values, place, scale / 2)
        if len(peers) < _LEAST_PEERS or rows < 3 * np.median(peers):
            continue
        chance = (1 + np.count_nonzero(peers >= rows / 2)) * 2 * max(distances[place], rounding)
        towers = rows >= 3 * peers.max() and deviance(rows, peers.max()) > _SURPRISE_AT_THE_CENTRE
        is_unlikely = towers or (is_mean[place] and chance < _CHANCE)
        if is_unlikely and _centre(floats[place], values.without(singles.values[place], rows)):
            return place
    return None


def _peers(values: Distribution, place: int, reach: float) -> Array:
    """The rows of the values within reach of one, but for 0 and, if that leaves enough, those that are rounder."""
    floats, rows = as_floats(values.singles.values), values.singles.weights
    near = np.flatnonzero((np.abs(floats - floats[place]) < reach) & (floats != 0) & (floats != floats[place]))
    if len(near) < _LEAST_PEERS or rows[place] < 3 * rows[near].min():
        return rows[near]
    (own,) = _roundness(floats[[place]])
    as_plain = near[_roundness(floats[near]) <= own]
    next_alike = np.flatnonzero(np.abs(np.abs(floats - floats[place]) - 2 * own) < own / 100)  # 17.5 for 18.5.
    return rows[np.append(near if len(as_plain) < _LEAST_PEERS else as_plain, next_alike)]


def _roundness(values: Array) -> Array:
    """For each, the largest of the round units of which it is a multiple, or 0."""
    multiples = np.abs(values[:, None] / _ROUND_UNITS)
    is_whole = (np.abs(multiples - np.rint(multiples)) <= 2e-7 * multiples) & (multiples < 1e6)
    return (is_whole * _ROUND_UNITS).max(axis=1, initial=0)


def _unit(values: Distribution) -> float:
    """What the values around the mean are rounded to, at most."""
    centre = int(np.searchsorted(values.low, values.mean))
    gaps = np.diff(values.low[max(centre - _AROUND, 0) : centre + _AROUND])
    return float(gaps.min()) if values.column.is_exact and len(gaps) else 0.0


def _lone_spike(values: Distribution) -> int | None:
    singles = values.singles
    if values.column.distinct < _LEAST_DISTINCT:
        return None
    floats, rows = as_floats(singles.values), singles.weights.astype(float)
    is_inside = (floats > values.low[0]) & (floats < values.high[-1]) & (floats != 0)
    usual = _mean_of_neighbours(np.where(is_inside, rows, np.minimum(rows, np.median(rows))))
    excess = np.where(is_inside, deviance(rows, usual), 0)
    for place in np.argsort(-excess, stable=True)[:_TRIED].tolist():
        if not excess[place] or rows[place] < max(3, FREQUENT * values.rows):
            break
        is_round = _are_round(floats, values.step)
        is_rival = (excess > min(6, excess[place] / 2)) & (
            rows / usual > max(1.2, (rows[place] / usual[place]) ** (1 / 3))
        )
        is_rival[place] = False
        if floats[place] in _ANCHORS or np.count_nonzero(is_rival) > (0 if is_round[place] else 1):
            continue
        if is_round[place] and _is_heaped(rows, is_round & is_inside, ~is_round, place):
            continue
        if _stands_out(values, place):
            return place
    return None


def _is_heaped(rows: Array, is_round: Array, is_plain: Array, place: int) -> bool:
    """Whether the round values, apart from the one at `place`, have more rows than the others."""
    others = np.delete(rows, place)[np.delete(is_round, place)]
    return bool(len(others) and (not is_plain.any() or others.mean() > 1.5 * rows[is_plain].mean()))


def _mean_of_neighbours(rows: Array) -> Array:
    running = np.append(0, np.cumsum(rows))
    places = np.arange(len(rows))
    starts, ends = np.maximum(places - _NEIGHBOURS, 0), np.minimum(places + _NEIGHBOURS + 1, len(rows))
    return np.maximum((running[ends] - running[starts] - rows) / np.maximum(ends - starts - 1, 1), 1)


def _stands_out(values: Distribution, place: int) -> bool:
    singles = values.singles
    value, rows = singles.values[place], int(singles.weights[place])
    if rows > values.rows * (0.5 if values.column.distinct > _FEW_DISTINCT else _NORM):
        return False
    beside = neighbouring_rows(values, place)
    surprise = deviance(rows, beside)
    rest = values.without(value, rows)
    if _centre(value, rest) is None:
        is_round = _are_round(as_floats(singles.values[[place]]), values.step)[0]
        return bool(rows >= _HEIGHT * beside and surprise > (3 if is_round else 1) * _SURPRISE)
    if (
        rest.rows >= 100 and rest.weights[1:-1].max(initial=1) == 1
    ):  # No other value occurs twice, unless at a floor or a ceiling.
        return True
    # A peak that is merely sharp falls as steeply again beyond its neighbours.
    second = singles.weights[[max(place - 2, 0), min(place + 2, len(singles) - 1)]].mean()
    first = singles.weights[[max(place - 1, 0), min(place + 1, len(singles) - 1)]].mean()
    least_height = _HEIGHT_AT_THE_CENTRE * min(max(first / second, 1) ** 2, 3)
    return bool(rows >= least_height * beside and surprise > _SURPRISE_AT_THE_CENTRE)


def _are_round(values: Array, step: float) -> Array:
    """Whether people would heap on each: it has two digits at most, and is coarser than the column's step."""
    units = 10 ** np.floor(np.log10(np.abs(values)) - 1)
    leading = np.round(np.abs(values) / units, 6)
    return ((leading % 5 == 0) & (5 * units > step)) | ((leading % 1 == 0) & (units > 1.5 * step))


def _centre(value: Any, rest: Distribution) -> str | None:
    """ "mean" or "median", if the value is that of the rest, give or take rounding and chance."""
    low, high = rest.quantile([0.16, 0.84]).tolist()
    chance = 0.5 / math.sqrt(rest.rows)
    rounding = min(rest.step / 2, rest.deviation / 4)
    slack = min(0.1 * (high - low), 0.03 * rest.deviation)
    if abs(float(value) - rest.mean) <= max(slack, chance * rest.deviation, rounding):
        return "mean"
    if abs(rest.rows_below(float(value)) / rest.rows - 0.5) <= max(0.02, chance):
        return "median"
    return None


def _suspect(value: Any, rows: int, beside: float, rest: Distribution) -> Suspect:
    column = rest.column
    claim = f"exactly {told(column, value, digits=8)}"
    if column.is_exact and rows > beside:
        claim += f", where no value near it has more than {beside:,.0f}"
    centre = _centre(value, rest)
    claim += (
        f". It is about the {centre} of the rest, so it may be imputed."
        if centre
        else ". It may be a default or a cap."
    )
    exhibit = histogram(rest, Stretches(np.array([value]), np.array([value]), np.array([rows])))
    keys = zoomed_on(column, value, value)
    return Suspect(column.name, "spike", is_among(column, [value]), claim, exhibit, keys, is_doubtful=centre is None)
