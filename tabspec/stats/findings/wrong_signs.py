"""A few values of the wrong sign: negative ones among positive ones, or the other way round."""

import math
from functools import partial

import numpy as np

from tabspec.stats.findings.distribution import FEW, Distribution, Telling
from tabspec.stats.findings.finding import Suspect
from tabspec.stats.findings.pictures import histogram, zoomed_on
from tabspec.stats.findings.tails import Tail, deviance

_LEAST_ROWS = 20
_DECAYS = 5
_MANY = 50
_DECAYS_OF_MANY = 3.5
_SURPRISE = 8
_LEAST_DISTINCT = 8


def wrong_signs(values: Distribution) -> tuple[list[Telling], Distribution]:
    if values.is_date or values.rows < _LEAST_ROWS:
        return [], values
    for side in (-1, 1):
        tail = Tail.of(values, side)
        count = int(np.count_nonzero(tail.inner > 0))
        if 0 < tail.weights[:count].sum() <= FEW * values.rows and _are_mirrored(tail, count, values.step):
            wrong, rest = values.split(side, count)
            return [partial(_suspect, wrong, side, values.beyond(side, 0))], rest.fenced(side, 0)
    return [], values


def _are_mirrored(tail: Tail, count: int, step: float) -> bool:
    """Whether the outer stretches look like the rest with another sign, and not like a tail that crosses 0."""
    wrong, rest = tail[:count], tail[count:]
    return len(rest) > 1 and _have_usual_sizes(wrong, rest) and _are_no_tail(wrong, rest, step)


def _have_usual_sizes(wrong: Tail, rest: Tail) -> bool:
    """Without their sign, they would rank about the middle of the rest, on average."""
    others = rest[np.count_nonzero(rest.outer >= 0) :]
    rows = np.append(0, np.cumsum(others.weights))
    sizes = -others.outer
    ranks = (rows[np.searchsorted(sizes, wrong.inner)] + rows[np.searchsorted(sizes, wrong.inner, "right")]) / 2
    strays = wrong.weights.sum()
    mean_rank = ranks @ wrong.weights / strays / rows[-1]
    is_too_large = wrong.weights[wrong.inner > 2 * sizes[-1]].sum() > strays / 5
    if is_too_large or wrong.weights[ranks > 0.99 * rows[-1]].sum() > 1 + strays / 10:
        return False
    if ranks.max() < rows[-1] / 4 and sizes[0] < wrong.inner[0] / 4:
        return False  # All are small, and the rest come down to 0: a few airports lie below the sea.
    return bool(abs(mean_rank - 0.5) < min(0.15 + 0.7 / math.sqrt(strays), 0.499))


def _are_no_tail(wrong: Tail, rest: Tail, step: float) -> bool:
    return _are_beyond_the_decay(wrong, rest, step) or _are_beyond_a_wall(wrong, rest, step) or _avoid_zero(wrong, step)


def _are_beyond_the_decay(wrong: Tail, rest: Tail, step: float) -> bool:
    origin = rest.origin(step)
    distances = rest.logarithm(origin)
    if len(distances) < 2:
        return False
    strays = int(wrong.weights.sum())
    excess = (np.log(wrong.inner - origin) - distances.outer[0]) @ wrong.weights / strays
    decay, _ = distances.decay(strays)
    decays = _DECAYS if strays < _MANY else _DECAYS_OF_MANY
    return bool(excess >= decays * decay and distances.surprise(excess, strays) > _SURPRISE)


def _are_beyond_a_wall(wrong: Tail, rest: Tail, step: float) -> bool:
    """A count ends in a wall at 0, with no decay to speak of. A tail would have most of its rows next to that."""
    next_to_wall = wrong.weights[wrong.inner < 1.5 * step].sum()
    is_a_count = len(rest) >= _LEAST_DISTINCT and rest.outer[0] >= -step
    return bool(
        is_a_count and rest.wall > max(10 * next_to_wall, _LEAST_ROWS) and next_to_wall < 0.7 * wrong.weights.sum()
    )


def _avoid_zero(wrong: Tail, step: float) -> bool:
    """A tail is densest where it crosses 0, so a quarter of it is within half of its median."""
    rows = np.cumsum(wrong.weights)
    median = wrong.inner[np.searchsorted(rows, rows[-1] / 2)]
    near = wrong.weights[wrong.inner <= median / 2].sum()
    further = wrong.weights[wrong.inner <= median].sum() - near
    return bool(
        len(wrong) >= _LEAST_DISTINCT
        and median >= 4 * step
        and further > 2 * near
        and deviance(further, near + 1) > 2 * _SURPRISE
    )


def _suspect(wrong: Distribution, side: int, condition: str, rest: Distribution) -> Suspect:
    sign = "positive" if side > 0 else "negative"
    they = "it" if wrong.rows == 1 else "they"
    claim = (
        f"a {sign} value ({wrong.told_range}), where the rest run from {rest.told_range}. "
        f"With the other sign {they} would fit in."
    )
    keys = zoomed_on(wrong.column, wrong.stretches.low[0], wrong.stretches.high[-1])
    return Suspect(wrong.column.name, "wrong sign", condition, claim, histogram(rest, wrong.stretches), keys)
