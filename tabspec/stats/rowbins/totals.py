"""The pass that sums every column in each segment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import add

import numpy as np

from tabspec.data.model.batch import Array, Batch
from tabspec.data.model.table import Table
from tabspec.kernel.counts import cross_count
from tabspec.spec.expression import Expression
from tabspec.spec.options import RowBinOptions
from tabspec.stats.aggregate.counts import counts_by_group
from tabspec.stats.aggregate.moments import Moments, group_sums
from tabspec.stats.classes.classify import Classes, level_classes
from tabspec.stats.rowbins.label_counts import LabelCounts, count_labels
from tabspec.stats.rowbins.plan import BinPlan
from tabspec.stats.rowbins.rule_bins import RuleTotals, rule_totals, with_weightless_rows
from tabspec.stats.rowbins.segments import Line, Segments
from tabspec.stats.rowbins.spread.extremes import SegmentExtremes
from tabspec.stats.rowbins.ties import Sharing
from tabspec.stats.rowbins.variation import Variation, category_variation, number_variation
from tabspec.stats.rules import Judge, columns_of, judges_of

_MAX_SHARES = 5_000_000


@dataclass(frozen=True, eq=False)
class SegmentTotals:
    moments: Mapping[str, Moments]
    infinite: Mapping[str, int]
    extremes: Mapping[str, SegmentExtremes]
    classes: Mapping[str, Classes]
    counts: Mapping[str, Array]
    """A row for each segment: the weight of the missing rows, then that of each class."""
    rules: Mapping[str, RuleTotals]
    unit: float
    """The mean weight. Weights are divided by it before they are squared, which could otherwise overflow."""
    squared_weights: Mapping[str, Array]
    """If the rows have weights: over all rows for a category, and over its known values for a number."""

    def variation(self, name: str, sharing: Sharing) -> Variation:
        if name in self.counts:
            return category_variation(self.counts[name] / self.unit, self.squared_weights.get(name), sharing)
        moments = self.moments[name]
        in_unit = replace(moments, known=moments.known / self.unit, squares=moments.squares / self.unit)
        return number_variation(in_unit, self.squared_weights.get(name), sharing)


def sum_segments(
    table: Table,
    plan: BinPlan,
    options: RowBinOptions,
    segments: Segments,
    lines: Sequence[Line],
    rules: Mapping[str, Expression],
) -> SegmentTotals:
    count = sum(line.segments for line in lines)
    unit = sum(line.length for line in lines) / sum(line.rows for line in lines)

    def summed(wanted: BinPlan, rules: Mapping[str, Expression]) -> _Sums:
        summarise = partial(_summarise, wanted, segments, judges_of(table, rules), count, unit)
        classed = [name for classes in wanted.classes.values() for name in classes.needs]
        needs = [*segments.needs, *wanted.numbers, *classed, *wanted.unclassed, *columns_of(rules)]
        return table.total(needs, summarise, _Sums.__add__)

    _refuse_too_many_shares(plan.classes, count, options)
    sums = summed(plan, rules)
    found = {}
    for name, rule in plan.unclassed.items():
        field = table.fields[name]
        found[name] = level_classes(name, field, sums.labels[name].levels.in_order(field.levels), rule)
    _refuse_too_many_shares(found, count, options)

    counts = dict(sums.counts)
    for name, classes in found.items():
        if (by_class := sums.labels[name].by_class(name, classes)) is not None:
            counts[name] = by_class
    if too_long := {name: classes for name, classes in found.items() if name not in counts}:
        counts |= summed(replace(plan, numbers=(), classes=too_long, unclassed={}, spread={}), {}).counts

    squared_weights = {}
    if sums.squared_weights is not None:
        *of_numbers, of_all = sums.squared_weights
        squared_weights = dict(zip(plan.numbers, of_numbers, strict=True)) | dict.fromkeys(counts, of_all)
    return SegmentTotals(
        moments={name: sums.moments[at] for at, name in enumerate(plan.numbers)},
        infinite=dict(zip(plan.numbers, sums.infinite.tolist(), strict=True)),
        extremes=sums.extremes,
        classes={**plan.classes, **found},
        counts=counts,
        rules=with_weightless_rows(sums.rules, table, rules),
        unit=unit,
        squared_weights=squared_weights,
    )


def _refuse_too_many_shares(columns: Mapping[str, Classes], segments: int, options: RowBinOptions) -> None:
    for name, classes in columns.items():
        if segments // 2 * len(classes) > _MAX_SHARES:
            raise options.error(
                "bins",
                f"with the {len(classes):,} levels of {name}, these are too many to draw. Lower bins or max_levels.",
            )


@dataclass(frozen=True, eq=False)
class _Sums:
    """Of some batches. What is known of the numbers is stacked in their order."""

    moments: Moments
    infinite: Array
    squared_weights: Array | None
    """After those of the numbers, a last row is over all rows."""
    extremes: Mapping[str, SegmentExtremes]
    counts: Mapping[str, Array]
    labels: Mapping[str, LabelCounts]
    rules: Mapping[str, RuleTotals]

    def __add__(self, other: "_Sums") -> "_Sums":
        is_weighted = self.squared_weights is not None and other.squared_weights is not None
        return _Sums(
            self.moments + other.moments,
            self.infinite + other.infinite,
            add(self.squared_weights, other.squared_weights) if is_weighted else None,
            {name: extremes + other.extremes[name] for name, extremes in self.extremes.items()},
            {name: counts + other.counts[name] for name, counts in self.counts.items()},
            {name: counts + other.labels[name] for name, counts in self.labels.items()},
            {name: judged + other.rules[name] for name, judged in self.rules.items()},
        )


def _summarise(
    plan: BinPlan, segments: Segments, judges: Mapping[str, Judge], count: int, unit: float, whole: Batch
) -> _Sums:
    batch = segments.near(whole)
    of_row = segments.of(batch)
    codes = [classes.codes(batch) for classes in plan.classes.values()]
    sizes = [len(classes) for classes in plan.classes.values()]
    counts = dict(zip(plan.classes, counts_by_group(of_row, count, codes, sizes, batch.weights), strict=True))
    labels = count_labels({name: rule.frequent for name, rule in plan.unclassed.items()}, whole, batch, of_row, count)
    sums = group_sums([batch[name] for name in plan.numbers], of_row, count, batch.weights, unit)
    extremes = {name: SegmentExtremes.of(batch[name], of_row, count) for name in plan.spread}
    rules = rule_totals(judges, whole, batch, of_row, count) if judges else {}

    squared_weights = None
    if batch.weights is not None:
        # A number without a missing value has the sum over all rows already.
        of_all = sums.squared_weights[~sums.missing.any(axis=1)][:1]
        if not len(of_all):
            of_all = cross_count([of_row], [count], np.square(batch.weights / unit))[1:]
        squared_weights = np.vstack([sums.squared_weights, of_all])
    return _Sums(Moments.of(sums), sums.infinite, squared_weights, extremes, counts, labels, rules)
