"""Numbers and dates that stand for "unknown", such as -99, 9999 and 1900-01-01, and a 0 where none can be.

A value has to be a known code, and out of place too: 99 is a placeholder among ages up to 80, and not among prices.
"""

import json
import math
from functools import cache, partial
from typing import Any

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.data.model.precision import Precision
from tabspec.stats.aggregate.heavy_hitters import Stretches
from tabspec.stats.findings.distribution import FEW, Distribution, Telling, as_floats
from tabspec.stats.findings.finding import Suspect
from tabspec.stats.findings.heaps import neighbouring_rows
from tabspec.stats.findings.pictures import histogram, zoomed_on
from tabspec.stats.findings.tails import Tail, deviance
from tabspec.stats.findings.wording import in_words, is_among, literal, told

_NINES = [10**digits - 1 for digits in range(2, 16)]
_LIMITS = [2**15 - 1, 2**16 - 1, 2**31 - 1, 2**32 - 1, 2**63 - 1]
_WITH_DECIMALS = [float(f"{nines}.{decimals}") for nines in _NINES[:7] for decimals in (9, 99, 999)]
_USUAL_CODES = (
    *(sign * code for code in (*_NINES, *_WITH_DECIMALS, *_LIMITS) for sign in (1, -1)),
    *(-1, -9, 9, -9.9, -9.99, -(2**15), -(2**31), 3.4028234663852886e38, -3.4028234663852886e38, 9.969209968386869e36),
)
_OTHER_CODES = (
    *(sign * (nines - less) for nines in _NINES[:8] for less in (1, 2, 3) for sign in (1, -1)),
    *(sign * nines // 9 * digit for nines in _NINES[:8] for digit in (6, 7, 8) for sign in (1, -1)),
    *(-7, -8, 8),
)
"""Those that surveys use beside the nines, for "refused" and "does not apply". They need more evidence."""

_DAYS = [
    *("0001-01-01", "1582-10-14", "1600-01-01", "1601-01-01", "1677-09-21", "1753-01-01", "1800-01-01"),
    *("1899-12-30", "1899-12-31", "1900-01-01", "1901-01-01", "1904-01-01", "1960-01-01", "1969-12-31", "1970-01-01"),
    *("2099-01-01", "2099-12-31", "2100-01-01", "2199-12-31", "2262-04-11", "2999-01-01", "2999-12-31", "3000-01-01"),
    *("9999-01-01", "9999-09-09", "9999-12-31"),
]
_YEARS = (1800, 1900)
_DAY = 86_400_000_000

_LEAST_ROWS = 10
_LEAST_SURPRISE = 3
_EVIDENCE = 9
_MORE_EVIDENCE = 13
_MOST_CODES = 8


def placeholder_values(values: Distribution) -> tuple[list[Telling], Distribution]:
    before = values
    if values.rows >= _LEAST_ROWS:
        for search in (_only_negatives, _outside, _inside, _impossible_zero):
            for value in search(values):
                values = values.without(value, before.rows_at(value))
    if not values.claimed:
        return [], values
    return [partial(_suspect, sorted(values.claimed), before)], values


@cache
def _stored(codes: tuple[float, ...], precision: Precision) -> Array:
    """As a column of this precision holds them. In 32 bits, 999,999,999 is a round number and no code."""
    stored = np.array(codes, float).astype(precision or float).astype(float)
    return stored[~np.isin(np.abs(stored), np.array(10.0 ** np.arange(1, 16), precision or float))]


def _needed_evidence(values: Distribution, singles: Array) -> Array:
    """For each of some values. It is infinite for one that is no code."""
    if values.is_date:
        is_code = np.isin(singles // _DAY, np.array(_DAYS, "datetime64[D]").view(np.int64))
        are_times = np.count_nonzero(is_code) > _MOST_CODES  # A time of day is often stored on such a date.
        return np.where(is_code & (not are_times), _EVIDENCE, np.inf)
    needed = np.full(len(singles), np.inf)
    floats = singles.astype(float, copy=False)
    usual = _USUAL_CODES + _YEARS if values.are_years else _USUAL_CODES
    for listed, evidence in ((_OTHER_CODES, _MORE_EVIDENCE), (usual, _EVIDENCE)):
        codes = _stored(listed, values.column.field.precision)
        places = np.searchsorted(floats, codes).clip(max=len(floats) - 1)
        needed[places[floats[places] == codes]] = evidence
    return needed


def _only_negatives(values: Distribution) -> list[Any]:
    """Codes that are a column's only negative values. They need no gap: -1 is as near to incomes as 0 is."""
    count = int(np.count_nonzero(values.low < 0))
    if values.is_date or not 0 < count <= _MOST_CODES or len(values) - count < 2:
        return []
    negative, rest = values.split(-1, count)
    codes = negative.stretches.low
    if (codes != negative.stretches.high).any() or np.isinf(_needed_evidence(values, codes)).any():
        return []
    if codes[0] < -9 or codes[-1] < -1:
        return list(codes)
    # A lone -1 may be the next value after 0.
    zeros = rest.rows_at(0)
    is_a_coincidence = rest.quantile(0.5) > 100 * rest.step or rest.step < 0.05
    is_too_frequent = negative.rows >= 3 * zeros + 5
    is_beyond_a_wall = (
        Tail.of(rest, -1).wall > max(_LEAST_ROWS, 3 * negative.rows) and rest.weights[0] > rest.weights[1] / 2
    )
    return list(codes) if len(rest) > 5 and (is_a_coincidence or is_too_frequent or is_beyond_a_wall) else []


def _outside(values: Distribution) -> list[Any]:
    """Codes beyond a gap at either end. They are tried from the inside out, so that 98 does not hide 99."""
    needed = np.where(
        values.stretches.low == values.stretches.high, _needed_evidence(values, values.stretches.low), np.inf
    )
    is_left = np.ones(len(values), bool)
    for side in (1, -1):
        tail, order = Tail.of(values, side), np.arange(len(values))[::-side]
        is_code = np.isfinite(needed[order])
        others_beyond = np.cumsum(np.where(is_code, 0, tail.weights))
        inner = len(tail)
        for place in np.flatnonzero(is_code & (others_beyond <= FEW * values.rows))[:_MOST_CODES][::-1]:
            if place + 1 < len(tail) and is_left[order[place + 1]]:
                inner = place + 1
            if _is_apart(tail, place, inner, is_code, needed[order[place]]):
                is_left[order[place]] = False
    return list(values.stretches.low[~is_left])


def _is_apart(tail: Tail, place: int, inner: int, is_code: Array, needed: float) -> bool:
    """Whether the code at a place in a tail is no part of the values from the place `inner` on."""
    rest, code, rows = tail[inner:], tail.outer[place], int(tail.weights[place])
    if len(rest) < 2 or (rest.weights.sum() < _LEAST_ROWS):
        return False
    gap, step = code - rest.outer[0], float(np.min(rest[:50].gaps))
    beyond = tail[:place]
    is_other = ~is_code[:place]
    company = beyond.weights[is_other & (beyond.inner < code + gap / 4)].sum()
    is_like_the_gaps_before = gap < 1.5 * rest[:4].gaps.max() and rows < 5 * rest.weights[:4].max()
    if not 0 < 2.5 * step <= gap or company > rows / 5 or is_like_the_gaps_before:
        return False
    if not _suits(code, rest, is_usual=needed == _EVIDENCE, is_outermost=not is_other.any()):
        return False
    origin = rest.origin(step)
    distances = rest.logarithm(origin)
    if len(distances) < 2:
        return True
    # If the column were cut off at the code, its rows would be part of the tail, which then decays more slowly.
    strays = min(rows, distances.decay(rows)[1] / 3)
    surprise = max(distances.surprise(math.log(code - origin) - distances.outer[0], max(strays, 1)), rest.wall)
    coincidence = math.log(gap / step)  # That of all the values in the gap, it is just this one.
    return surprise > _LEAST_SURPRISE and surprise + min(coincidence, 7) > needed


def _suits(code: float, rest: Tail, is_usual: bool, is_outermost: bool) -> bool:
    """Whether anyone would choose this code for such values. Like theirs, its sign is turned on the lower side."""
    beyond_range = (code - rest.outer[0]) / (rest.outer[0] - rest.inner[-1])
    is_short = abs(code) < 90
    if (is_short or not is_usual) and not (is_outermost and beyond_range >= 0.2):
        return False
    if is_short:  # 9 is no code below ages or above negative values, and 8 none beside 0 and 1.
        return bool(code > 0 and rest.inner[-1] >= -1 and (code != 8 or len(rest) > 3))
    return bool(code != 99 or beyond_range >= 0.1)  # Percentiles end in 99.


def _inside(values: Distribution) -> list[Any]:
    """Codes in the midst of the values, with far more rows than their neighbours."""
    singles = values.singles
    if len(singles) < 20:
        return []
    floats = as_floats(singles.values)
    is_long = (np.abs(floats) >= 999) | (floats <= -99) | ((floats == 99) & (values.high[-1] > 150)) | values.is_date
    is_inside = (floats > values.low[0]) & (floats < values.high[-1])
    is_code = (_needed_evidence(values, singles.values) == _EVIDENCE) & ~np.isin(floats, _YEARS)
    is_round = None if values.is_date else floats % 5 == 0  # That many have 10,000 is no reason for many to have 9999.
    found = []
    for place in np.flatnonzero(is_code & is_long & is_inside).tolist():
        rows = singles.weights[place]
        rival = max(neighbouring_rows(values, place, is_round), _rows_of_the_like(values, place))
        if rows >= 4 * rival and deviance(rows, rival) > _EVIDENCE / 2:
            found.append(singles.values[place])
    return found


def _rows_of_the_like(values: Distribution, place: int) -> int:
    """The most rows at another value of the same sort. Prices end in nines, and vague dates on a month's first day."""
    singles = values.singles
    if values.is_date:
        days = (singles.values // _DAY).astype("datetime64[D]")
        is_alike = days == days.astype("datetime64[M]")
    else:
        sizes = np.abs(as_floats(singles.values))
        whole = np.floor(sizes)
        is_near = np.abs(np.arange(len(singles)) - place) < 200
        is_of_a_size = (sizes > sizes[place] / 4) & (sizes < sizes[place] * 4)
        ends_in_nines = (whole % 1000 == 999) | (is_of_a_size & (whole % 100 == 99)) | (is_near & (whole % 10 == 9))
        is_alike = ends_in_nines & np.isclose(sizes % 1, sizes[place] % 1, atol=1e-3)
    is_alike[place] = False
    return int(singles.weights[is_alike].max(initial=1))


def _impossible_zero(values: Distribution) -> list[Any]:
    """A few zeros in a measure that otherwise keeps well away from 0, as a stone's width does."""
    zeros = 0 if values.is_date else values.rows_at(0)
    if not 0 < zeros <= FEW * values.rows or values.rows_below(0) > FEW * values.rows:
        return []
    positive = values[values.low > 0]
    if len(positive) < 5 or positive.low[0] < 4 * positive.step:
        return []
    if positive.high[-1] in (1, 100):  # A share can be none as well as all.
        return []
    if positive.quantile(zeros / 4 / positive.rows) < 0.4 * positive.quantile(0.5):
        return []
    tail = Tail.of(positive, -1)
    origin = tail.origin(positive.step)
    distances = tail.logarithm(origin)
    is_apart = len(distances) > 1 and distances.surprise(math.log(-origin) - distances.outer[0], zeros) > _EVIDENCE
    return [values.singles.values.dtype.type(0)] if is_apart else []


def _suspect(codes: list[Any], before: Distribution, rest: Distribution) -> Suspect:
    column = rest.column
    rows = np.array([before.rows_at(code) for code in codes])
    listed = in_words([told(column, code, digits=12) for code in codes], last_joint="or")
    it = "it" if len(codes) == 1 else "them"
    is_outside = all(code < rest.stretches.low[0] or code > rest.stretches.high[-1] for code in codes)
    where = f"where the rest run from {rest.told_range}" if is_outside else "out of keeping with the values around"
    claim = f'{listed}, {where}. If that stands for "unknown", declare {it} as missing.'
    exhibit = histogram(rest, Stretches(np.array(codes), np.array(codes), rows))
    commonest = codes[int(np.argmax(rows))]
    keys = zoomed_on(column, commonest, commonest)
    declared = [json.loads(literal(column, code)) for code in codes]
    return Suspect(column.name, "placeholder", is_among(column, codes), claim, exhibit, keys, placeholders=declared)
