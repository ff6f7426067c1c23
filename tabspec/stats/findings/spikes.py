"""One value with far more rows than its neighbours, such as a mean that was filled in for missing values.

Many columns have spikes by nature: at 0, at a ceiling, or at every round number. So a spike counts only if it is inside
the range, and the column has no others like it.
"""

from typing import Any

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.stats.aggregate.heavy_hitters import Stretches
from tabspec.stats.findings.distribution import Distribution, as_floats
from tabspec.stats.findings.finding import Suspect
from tabspec.stats.findings.heaps import ANCHORS, LEAST_DISTINCT, NORM, are_round, mean_of_neighbours, neighbouring_rows
from tabspec.stats.findings.imputed import centre_by_no_coincidence, centre_with_more_digits, which_centre
from tabspec.stats.findings.outline import FREQUENT
from tabspec.stats.findings.pictures import histogram, zoomed_on
from tabspec.stats.findings.tails import deviance
from tabspec.stats.findings.wording import is_among, told

_LEAST_ROWS = 30
_FEW_DISTINCT = 40
_TRIED = 3  # The likeliest values of a column, which get a closer look.

_HEIGHT = 8
_SURPRISE = 14
_HEIGHT_AT_THE_CENTRE = 1.5
_SURPRISE_AT_THE_CENTRE = 7


def spikes(values: Distribution) -> list[Suspect]:
    if values.rows < _LEAST_ROWS or len(values) < 3 or values.is_date or not len(values.singles):
        return []
    places = (search(values) for search in (centre_with_more_digits, centre_by_no_coincidence, _lone_spike))
    place = next((place for place in places if place is not None), None)
    if place is None:
        return []
    value, rows = values.singles.values[place], int(values.singles.weights[place])
    return [_suspect(value, rows, neighbouring_rows(values, place), values.without(value, rows))]


def _lone_spike(values: Distribution) -> int | None:
    singles = values.singles
    if values.column.distinct < LEAST_DISTINCT:
        return None
    floats, rows = as_floats(singles.values), singles.weights.astype(float)
    is_inside = (floats > values.low[0]) & (floats < values.high[-1]) & (floats != 0)
    usual = mean_of_neighbours(np.where(is_inside, rows, np.minimum(rows, np.median(rows))))
    excess = np.where(is_inside, deviance(rows, usual), 0)
    for place in np.argsort(-excess, stable=True)[:_TRIED].tolist():
        if not excess[place] or rows[place] < max(3, FREQUENT * values.rows):
            break
        is_round = are_round(floats, values.step)
        is_rival = (excess > min(6, excess[place] / 2)) & (
            rows / usual > max(1.2, (rows[place] / usual[place]) ** (1 / 3))
        )
        is_rival[place] = False
        if floats[place] in ANCHORS or np.count_nonzero(is_rival) > (0 if is_round[place] else 1):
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


def _stands_out(values: Distribution, place: int) -> bool:
    singles = values.singles
    value, rows = singles.values[place], int(singles.weights[place])
    if rows > values.rows * (0.5 if values.column.distinct > _FEW_DISTINCT else NORM):
        return False
    beside = neighbouring_rows(values, place)
    surprise = deviance(rows, beside)
    rest = values.without(value, rows)
    if which_centre(value, rest) is None:
        is_round = are_round(as_floats(singles.values[[place]]), values.step)[0]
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


def _suspect(value: Any, rows: int, beside: float, rest: Distribution) -> Suspect:
    column = rest.column
    claim = f"exactly {told(column, value, digits=8)}"
    if column.is_exact and rows > beside:
        claim += f", where no value near it has more than {beside:,.0f}"
    centre = which_centre(value, rest)
    claim += (
        f". It is about the {centre} of the rest, so it may be imputed."
        if centre
        else ". It may be a default or a cap."
    )
    exhibit = histogram(rest, Stretches(np.array([value]), np.array([value]), np.array([rows])))
    keys = zoomed_on(column, value, value)
    return Suspect(column.name, "spike", is_among(column, [value]), claim, exhibit, keys, is_doubtful=centre is None)
