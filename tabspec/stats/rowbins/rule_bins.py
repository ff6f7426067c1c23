"""A spec's rules along the sorted rows: the share of each bin that fails, and the whole rows behind those shares."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from tabspec.data.model.batch import Array, Batch
from tabspec.data.model.table import Table
from tabspec.data.transform.terms import FALSE, UNKNOWN
from tabspec.data.transform.wrappers import Weighted
from tabspec.spec.expression import Expression
from tabspec.stats.aggregate.counts import counts_by_group
from tabspec.stats.rowbins.ties import Sharing
from tabspec.stats.rules import Judge, RuleCount, count_batch, count_rules

_ALL_OF_A_RUN = 1 - 1e-9  # Its fractions add up to 1 only roughly.


@dataclass(frozen=True, eq=False)
class RuleBins:
    failing: Array
    """A share of each bin's rows or weight, as is `unknown`."""
    unknown: Array
    shown: RuleCount
    """The rows that have a part in some bin. So a run of ties that a zoom cuts is counted whole."""
    whole: RuleCount
    """All rows that the filter leaves: outside the zoom too, in every plot of a split, and of weight 0."""
    is_cut: bool = False
    """Whether some failing or unknown rows of `shown` lie in the bins only in part."""


@dataclass(frozen=True, eq=False)
class RuleTotals:
    """Of one rule. The tables have a row for each segment, and a column for each outcome."""

    rows: Array
    weights: Array
    whole: RuleCount

    def __add__(self, other: "RuleTotals") -> "RuleTotals":
        return RuleTotals(self.rows + other.rows, self.weights + other.weights, self.whole + other.whole)

    def in_bins(self, sharing: Sharing) -> RuleBins:
        weights = sharing.summed(self.weights)
        shares = weights / weights.sum(axis=1, keepdims=True)
        segments, of_piece = np.unique(sharing.source, return_inverse=True)
        shown = RuleCount.of(self.rows[segments].sum(axis=0))
        is_partial = np.bincount(of_piece, sharing.fraction) < _ALL_OF_A_RUN
        cut = RuleCount.of(self.rows[segments[is_partial]].sum(axis=0))
        return RuleBins(shares[:, FALSE], shares[:, UNKNOWN], shown, self.whole, bool(cut.failing or cut.unknown))


def rule_totals(
    judges: Mapping[str, Judge], batch: Batch, near: Batch, of_row: Array, count: int
) -> dict[str, RuleTotals]:
    """`near` is the part of a batch that a zoom may show, and `of_row` has each of its rows' segment, of `count`."""
    codes = [judge(near) - 1 for judge in judges.values()]  # Codes start at -1.
    sizes = [2] * len(codes)
    rows = counts_by_group(of_row, count, codes, sizes, None)
    weights = rows if near.weights is None else counts_by_group(of_row, count, codes, sizes, near.weights)
    if near.rows == batch.rows:
        wholes = [RuleCount.of(table.sum(axis=0)) for table in rows]
    else:
        wholes = count_batch(list(judges.values()), batch)
    return dict(zip(judges, map(RuleTotals, rows, weights, wholes), strict=True))


def with_weightless_rows(
    totals: Mapping[str, RuleTotals], table: Table, rules: Mapping[str, Expression]
) -> Mapping[str, RuleTotals]:
    """Rows of weight 0 reach no pass of a picture, but they are records, and may fail. So they take one more."""
    if not (rules and isinstance(table, Weighted)):
        return totals
    return {name: replace(totals[name], whole=whole) for name, whole in count_rules(table.unweighted, rules).items()}
