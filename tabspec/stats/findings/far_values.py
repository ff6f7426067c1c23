"""A few values that are far from the rest, on the column's own scale."""

import math

import numpy as np

from tabspec.spec.expression import spell_column
from tabspec.stats.findings.distribution import FEW, Distribution
from tabspec.stats.findings.finding import Suspect
from tabspec.stats.findings.pictures import histogram, zoomed_on
from tabspec.stats.findings.tails import Tail
from tabspec.stats.findings.wording import is_among, literal, round_between, told_range


def far_values(values: Distribution) -> tuple[list[Suspect], Distribution]:
    suspects = []
    for side in (1, -1):
        if count := _stray_stretches(values, side):
            place = np.arange(len(values))[::-side]
            far, rest = values[place < count], values[place >= count]
            suspects.append(_suspect(far, rest, side))
            values = rest
    return suspects, values


def _stray_stretches(values: Distribution, side: int) -> int:
    tail = Tail.of(values, side).logarithm(side * values.quantile(0.5 - side / 4))
    strays = np.cumsum(tail.weights[:-1])
    for last in np.flatnonzero((tail.gaps > math.log(4)) & (strays <= FEW * values.rows))[::-1]:
        if tail[last + 1 :].surprise(tail.gaps[last], strays[last], values.rows / 4) > 14:
            return int(last + 1)
    return 0


def _suspect(far: Distribution, rest: Distribution, side: int) -> Suspect:
    column = far.column
    low, high = far.stretches.low[0], far.stretches.high[-1]
    least, greatest = rest.stretches.low[0], rest.stretches.high[-1]
    limit = round_between(column, greatest, low) if side > 0 else round_between(column, least, high)
    condition = f"{spell_column(column.name)} {'>' if side > 0 else '<'} {literal(column, limit)}"
    if rest.claimed:
        condition += " and " + is_among(column, rest.claimed, negated=True)
    claim = f"{told_range(column, low, high)}, far from the other values ({told_range(column, least, greatest)})."
    return Suspect(
        column.name, "far value", condition, claim, histogram(rest, far.stretches), zoomed_on(column, low, high)
    )
