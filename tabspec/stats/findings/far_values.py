"""A few values that are far from the rest, on the column's own scale.

They may be far by their distance, as a birth in 1066 is, or by their size, as an amount in the wrong unit is.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.data.transform.integers import is_in
from tabspec.spec.expression import spell_column
from tabspec.stats.findings.distribution import FEW, Distribution, Telling
from tabspec.stats.findings.finding import Suspect
from tabspec.stats.findings.pictures import histogram, zoomed_on
from tabspec.stats.findings.tails import Tail, deviance
from tabspec.stats.findings.wording import round_between

_LEAST_ROWS = 20
_SURPRISE = 13
_SURPRISE_OF_A_FACTOR = 9
_FACTOR = 20  # A gap from one value to so many times that value is no matter of degree.

_RATIOS = {0.001: 1.3, 0.01: 4, FEW: 8}
"""By their share of the rows, how many times as far out as the last of the rest far values have to be."""
_HANDFUL = 5
_RATIO_OF_A_HANDFUL = 3
_RATIO_OF_TIMES = 2

_ECHO = math.log(1000)
_ANOTHER_UNIT = 250
_UNITS = (1000, 1_000_000, 100)


def far_values(values: Distribution) -> tuple[list[Telling], Distribution]:
    tellings: list[Telling] = []
    search: Callable[[Distribution, int], tuple[Distribution, int]]
    for search in (_at_an_end, _near_zero):
        for side in (1, -1):
            judged, count = search(values, side) if values.rows >= _LEAST_ROWS else (values, 0)
            if count:
                far, others = judged.split(side, count)
                limit = _limit(far, others, side)
                rest = values[~is_in(values.stretches.low, far.stretches.low)]
                tellings.append(partial(_suspect, far, others, judged.beyond(side, limit)))
                values = rest.fenced(side, limit) if search is _at_an_end else rest
    if not tellings:
        return _thousandths(values)
    return tellings, values


def _at_an_end(values: Distribution, side: int) -> tuple[Distribution, int]:
    """The values that were judged, and how many of their stretches at one end are far."""
    most = FEW * values.rows
    zeros = 0 if values.is_date else values.rows_at(0)
    if zeros > most:  # They mean "none", and say nothing of the scale.
        values = values.without(0, zeros)
        most = min(most, values.rows / 3)
    if values.rows < _LEAST_ROWS:
        return values, 0
    tail = Tail.of(values, side)
    distances = tail.logarithm(tail.origin(values.step))
    strays = np.cumsum(distances.weights[:-1])
    is_wide = (strays <= most) & (distances.gaps >= np.log(_least_ratios(values, strays)))
    other_end, median = side * values.quantile([0.5 - 0.45 * side, 0.5])
    is_wide &= tail.inner[: len(is_wide)] - median > median - other_end  # Further out than the other tail is.
    counts = [count for count in _counts(is_wide) if _surprise(distances, count) > _SURPRISE]
    if not values.is_date and (sizes := tail.logarithm(0)).weights.sum() >= max(_LEAST_ROWS, values.rows / 5):
        # By its size even Cauchy's tail looks short if it is around 100. So the distances have to agree, unless the
        # values are as large as a wrong unit makes them.
        for count in _by_factor(sizes, most):
            is_another_unit = tail.inner[-1] >= 0 and tail.inner[count - 1] > _ANOTHER_UNIT * median
            if _surprise(distances, count) > _SURPRISE * (0.3 if is_another_unit else 1):
                counts.append(count)
        counts.append(_by_echo(sizes, most))
    return values, max(counts, default=0)


def _near_zero(values: Distribution, side: int) -> tuple[Distribution, int]:
    """The same for values that are too small, which are the lower end of the positive ones, or the reverse."""
    signed = values[(values.low > 0) if side < 0 else (values.high < 0)]
    others = values.rows - signed.rows - values.rows_at(0)
    if values.is_date or signed.rows < _LEAST_ROWS or others > FEW * values.rows:
        return values, 0
    tail = Tail.of(signed, side)
    sizes = Tail(-np.log(-tail.outer), -np.log(-tail.inner), tail.weights)
    most = min(FEW * values.rows, signed.rows / 3)
    count = max([*_by_factor(sizes, most), _by_echo(sizes, most)])
    # A tail that comes down to 0, or crosses it, leaves a value or two near it.
    if 0 < sizes.weights[:count].sum() < _HANDFUL:
        is_another_unit = _ANOTHER_UNIT * abs(tail.inner[count - 1]) < abs(signed.quantile(0.5))
        would_fit = 1000 * abs(tail.inner[count - 1]) >= abs(tail.outer[count])
        is_on_the_way_to_zero = others or (values.rows_at(0) and sizes.weights[:count].sum() == 1)
        if (
            is_on_the_way_to_zero
            or not (is_another_unit and would_fit)
            or sizes.gaps[count - 1] < math.log(2 * _FACTOR)
        ):
            return values, 0
    return signed.fenced(side, 0, is_kept=False), count


def _thousandths(values: Distribution) -> tuple[list[Telling], Distribution]:
    """Small fractions among whole numbers. They need no gap, since their decimals give them away."""
    is_fraction = values.low % 1 != 0
    if not values.column.is_exact or not 0 < values.weights[is_fraction].sum() <= FEW * values.rows:
        return [], values
    far, rest = values[is_fraction], values[~is_fraction]
    restored = far.low * 1000
    are_whole = np.allclose(restored, np.round(restored), rtol=1e-6, atol=0)
    are_in_range = restored[0] > 0 and restored[-1] <= 1.5 * rest.high[-1]
    if not (are_whole and are_in_range and (np.round(restored) % 50).any()):  # Halves and quarters are meant.
        return [], values
    is_small = values.fenced(-1, 0, is_kept=False).beyond(-1, math.ceil(far.high[-1]))
    return [partial(_suspect_of_thousandths, far, is_small)], rest


def _suspect_of_thousandths(far: Distribution, is_small: str, rest: Distribution) -> Suspect:
    column = far.column
    they = "it" if far.rows == 1 else "they"
    claim = (
        f"{far.told_range}, where the rest are whole numbers ({rest.told_range}). "
        f"Multiplied by 1,000 {they} would fit in."
    )
    condition = f"{is_small} and {spell_column(column.name)} % 1 != 0"
    keys = zoomed_on(column, far.stretches.low[0], far.stretches.high[-1])
    return Suspect(column.name, "far value", condition, claim, histogram(rest, far.stretches), keys)


def _counts(is_last: Array) -> list[int]:
    return (np.flatnonzero(is_last) + 1).tolist()


def _least_ratios(values: Distribution, strays: Array) -> Array:
    """The more rows a group has, the likelier it is a population of its own, and the further out it has to be."""
    ratios = np.interp(np.log(strays / values.rows), np.log(list(_RATIOS)), list(_RATIOS.values()))
    ratios = np.where(strays < _HANDFUL, np.maximum(ratios, _RATIO_OF_A_HANDFUL), ratios)
    if values.is_date or values.are_years:  # Time has no long tail, so half the excess will do.
        return np.minimum((1 + ratios) / 2, _RATIO_OF_TIMES)
    return ratios


def _by_factor(sizes: Tail, most: float) -> list[int]:
    strays = np.cumsum(sizes.weights[:-1])
    is_wide = (sizes.gaps >= np.log(np.where(strays < _HANDFUL, _FACTOR, _FACTOR / 2))) & (strays <= most)
    return [count for count in _counts(is_wide) if _surprise(sizes, count) > _SURPRISE_OF_A_FACTOR]


def _surprise(tail: Tail, count: int) -> float:
    """That of the gap after so many stretches."""
    rest = tail[count:]
    if len(rest) < 2:
        return 0.0
    gap = tail.inner[count - 1] - rest.outer[0]
    if gap < 2 * rest.widest_gap:  # Doses of 1, 10 and 100 are a scale.
        return 0.0
    # Real rows come in clusters, such as the years of one country, so many count as their square root.
    independent = math.sqrt(tail.weights[:count].sum())
    return max(rest.surprise(gap, independent), rest.wall if gap > math.log(_FACTOR) else 0)


def _by_echo(sizes: Tail, most: float) -> int:
    """The stretches of a second hump, a thousand times from the first, which a long tail may reach without a gap."""
    rows = np.append(0, np.cumsum(sizes.weights))
    depths = -(sizes.outer + sizes.inner) / 2

    def median(count: int) -> float:
        return depths[np.searchsorted(rows[1:], rows[count] / 2)]

    places = median(len(sizes)) - np.linspace(0, _ECHO, 31)
    near = rows[np.searchsorted(depths, places + math.log(2))] - rows[np.searchsorted(depths, places - math.log(2))]
    emptiest = np.flatnonzero(near == near.min())
    count = int(np.searchsorted(depths, places[emptiest[len(emptiest) // 2]]))
    if count < 2 or rows[count] > most or abs(median(count) - places[-1]) > math.log(3):
        return 0
    if count >= _HANDFUL and near[-1] >= 3 * near.min() and deviance(near[-1], near.min() + 1) > _SURPRISE:
        return count
    rest = sizes[count:]
    excess = -median(count) - rest.outer[0]
    is_beyond_the_tail = excess > 4 * max(rest.decay(rows[count])[0], rest.widest_gap / 2)
    return count if is_beyond_the_tail and rest.surprise(excess, math.sqrt(rows[count])) > _SURPRISE else 0


def _limit(far: Distribution, others: Distribution, side: int) -> Any:
    """A round value in the gap. It keeps near the others, where it can serve as a rule for another delivery."""
    reach = 10 * (others.high[-1] - others.low[0])
    if side > 0:
        return round_between(far.column, others.stretches.high[-1], min(far.low[0], others.high[-1] + reach))
    return round_between(far.column, others.stretches.low[0], max(far.high[-1], others.low[0] - reach))


def _suspect(far: Distribution, others: Distribution, condition: str, rest: Distribution) -> Suspect:
    """`others` are the values that the far ones were set against. `rest` also has those that were set aside."""
    others = others[is_in(others.stretches.low, rest.stretches.low)]
    which = "the rest" if others.rows == rest.rows else "the rest that are not 0"
    if others.rows + rest.rows_at(0) < rest.rows:
        which = "the rest of that sign"
    claim = f"{far.told_range}, far from {which} ({others.told_range}).{_wrong_unit(far, others)}"
    keys = zoomed_on(far.column, far.stretches.low[0], far.stretches.high[-1])
    return Suspect(far.column.name, "far value", condition, claim, histogram(others, far.stretches), keys)


def _wrong_unit(far: Distribution, rest: Distribution) -> str:
    """A sentence, if a change of unit would put the far values in the middle of the rest."""
    margin = max(0.45 - 0.9 / math.sqrt(far.rows), 0.05)
    low, high = rest.quantile([margin, 1 - margin])
    if far.is_date or low * high <= 0 or not 1 / _FACTOR < high / low < _FACTOR:  # Anything fits in a wide range.
        return ""
    they = "it" if far.rows == 1 else "they"
    for unit in _UNITS:
        for verb, factor in (("Divided", 1 / unit), ("Multiplied", unit)):
            if low <= float(f"{far.quantile(0.5) * factor:.12g}") <= high:
                return f" {verb} by {unit:,} {they} would fit in."
    return ""
