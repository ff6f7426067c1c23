"""One set of row bins less another, bin by bin."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from tabspec.data.model.batch import Array
from tabspec.data.model.order import level_order
from tabspec.errors import DataError, quote
from tabspec.spec.reading import Branch
from tabspec.stats.classes.hierarchy import branches_of
from tabspec.stats.rowbins.bins import CategoryBins, NumberBins, RowBins
from tabspec.stats.rowbins.rule_bins import RuleBins


def subtract_bins(first: RowBins, second: RowBins) -> tuple[RowBins, RowBins, RowBins]:
    """The difference, and both sides again, all three over the levels of both."""
    if first.bins != second.bins:
        raise DataError(
            f"cannot compare {first.bins:,} bins with {second.bins:,}. "
            f"Give both sides bins: {min(first.bins, second.bins)}."
        )
    less: dict[str, NumberBins | CategoryBins] = {}
    left, right = dict(first.columns), dict(second.columns)
    for name in first.columns:
        a, b = left[name], right[name]
        if isinstance(a, NumberBins) and isinstance(b, NumberBins):
            spread = {statistic: values - b.spread[statistic] for statistic, values in a.spread.items()}
            less[name] = NumberBins(_minus(a.mean, b.mean), _minus(a.sd, b.sd), _minus(a.missing, b.missing), spread)
        elif isinstance(a, CategoryBins) and isinstance(b, CategoryBins):
            left[name], right[name] = a, b = _aligned(name, a, b)
            less[name] = replace(a, shares=_minus(a.shares, b.shares), missing=_minus(a.missing, b.missing))
        else:
            raise DataError(f"cannot compare: {quote(name)} is a number on one side only. Declare its type in `types`.")
    rules = {name: _rule_minus(rule, second.rules[name]) for name, rule in first.rules.items()}
    difference = replace(first, size=first.size - second.size, columns=less, rules=rules)
    return difference, replace(first, columns=left), replace(second, columns=right)


def _rule_minus(a: RuleBins, b: RuleBins) -> RuleBins:
    return RuleBins(_minus(a.failing, b.failing), _minus(a.unknown, b.unknown), a.shown - b.shown, a.whole - b.whole)


def _minus(a: Array, b: Array) -> Array:
    """Values that are equal but for rounding differ by exactly 0. An axis would blow the noise up to a full panel."""
    return np.where(np.abs(a - b) <= 1e-13 * np.abs(a), 0, a - b)


def _aligned(name: str, a: CategoryBins, b: CategoryBins) -> tuple[CategoryBins, CategoryBins]:
    if a.labels == b.labels:
        return a, b
    if a.period and b.period and a.period != b.period:
        raise DataError(
            f"cannot compare: {quote(name)} is in {a.period}s on one side and in {b.period}s on the other. "
            "Use `versus`, or derive a column with one `period`."
        )
    if any(side.levels > len(side.labels) for side in (a, b)):
        raise DataError(
            f"cannot compare: the two sides group the levels of {quote(name)} differently. "
            "Use `versus`, which groups them together, or max_levels: null."
        )
    labels = _merged_order(a.labels, b.labels)
    parent_of = {
        label: parent for side in (b, a) for label, parent in zip(side.labels, side.parents or (), strict=False)
    }
    ancestors = {**b.ancestors, **a.ancestors} if a.ancestors and b.ancestors else None
    if parent_of:
        labels = _in_families(branches_of(labels, [parent_of.get(label) for label in labels], ancestors))
    place = {label: i for i, label in enumerate(labels)}

    def widened(side: CategoryBins) -> CategoryBins:
        shares = np.zeros((len(side.shares), len(labels)))
        shares[:, [place[label] for label in side.labels]] = side.shares
        parents = tuple(map(parent_of.get, labels)) if parent_of else None
        return replace(
            side,
            labels=tuple(labels),
            shares=shares,
            parents=parents,
            ancestors=ancestors,
            levels=max(a.levels, b.levels, len(labels)),
        )

    return widened(a), widened(b)


def _in_families(branches: Sequence[Branch]) -> list[str]:
    """The levels with each family together, from the top down. A family comes where its first level was."""
    first_place: dict[Branch, int] = {}

    def places(branch: Branch) -> list[int]:
        return [first_place.setdefault(branch[: depth + 1], len(first_place)) for depth in range(len(branch))]

    return [str(branch[-1]) for branch in sorted(branches, key=places)]


def _merged_order(first: Sequence[str], second: Sequence[str]) -> list[str]:
    """Natural order if both sides are in it. Otherwise the first side's order, and then the levels that it lacks."""
    labels = list(dict.fromkeys([*first, *second]))
    natural = [labels[i] for i in level_order(pa.array(labels, pa.string()))]
    rank = {label: i for i, label in enumerate(natural)}
    return natural if all(rank[x] < rank[y] for side in (first, second) for x, y in pairwise(side)) else labels
