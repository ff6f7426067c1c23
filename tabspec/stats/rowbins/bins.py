"""The binning pass: sorted rows in equal bins, with each column's means or shares in each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from tabspec.data.model.batch import Array, Batch
from tabspec.data.model.table import Table
from tabspec.kernel.counts import cross_count
from tabspec.spec.expression import Expression
from tabspec.spec.options import Period, RowBinOptions
from tabspec.spec.reading import Branch
from tabspec.stats.aggregate.counts import counts_by_group
from tabspec.stats.aggregate.moments import Moments, group_sums
from tabspec.stats.classes.classify import Classes, ClassRule, by_frequency, classify
from tabspec.stats.classes.hierarchy import find_hierarchies
from tabspec.stats.profile import profile, warn_of_infinities
from tabspec.stats.rowbins.rule_bins import RuleBins, RuleTotals, rule_totals, with_weightless_rows
from tabspec.stats.rowbins.segments import Line, Segments, find_segments
from tabspec.stats.rowbins.sort_keys import IntegerKey, column_keys, hierarchy_key, packed
from tabspec.stats.rowbins.spread.by_bin import BinSpread, find_spreads
from tabspec.stats.rowbins.spread.extremes import SegmentExtremes
from tabspec.stats.rowbins.spread.mixtures import Mixtures
from tabspec.stats.rowbins.ties import Sharing, share_ties, zoomed_part
from tabspec.stats.rowbins.variation import Variation, category_variation, number_variation
from tabspec.stats.rules import Judge, columns_of, judges_of

_MAX_SHARES = 5_000_000


@dataclass(frozen=True, eq=False)
class NumberBins:
    mean: Array
    """NaN in a bin without a known value, as is `sd`."""
    sd: Array
    missing: Array
    spread: BinSpread = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class CategoryBins:
    labels: tuple[str, ...]
    shares: Array
    """A row for each bin, and a column for each label."""
    missing: Array
    levels: int
    """Before grouping."""
    other: tuple[int, ...] = ()
    parents: tuple[str | None, ...] | None = None
    period: Period | None = None
    ancestors: Mapping[str | None, Branch] | None = None


@dataclass(frozen=True, eq=False)
class RowBins:
    rows: int
    """In the table as filtered, whatever the zoom."""
    weight: float | None
    """The sum of their weights, if they have any."""
    bins: int
    size: float
    """The rows, or the weight, in each bin."""
    columns: Mapping[str, NumberBins | CategoryBins]
    variations: Mapping[str, Variation]
    rules: Mapping[str, RuleBins] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class BinPlan:
    """What a profile settles: how to order the rows, and the classes of the columns that are not numbers."""

    keys: Sequence[IntegerKey]
    numbers: tuple[str, ...]
    classes: Mapping[str, Classes]
    weighted: bool
    infinite: Mapping[str, int]
    """In the sort keys, which the profile sees whole."""
    spread: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The extremes and quartiles that are wanted, for the numbers that are to have any."""


def plan_bins(table: Table, options: RowBinOptions, hierarchy: Mapping[str, str] = {}) -> BinPlan:
    """Plan for `options.columns`. `hierarchy` has the parent column of each child column."""
    nested = [name for name in options.columns if name in hierarchy]
    numbers = tuple(name for name in options.columns if table.fields[name].kind == "number" and name not in nested)
    flat = [name for name in options.columns if name not in numbers and name not in nested]
    frequent = by_frequency(options)
    found = profile(table, [*flat, *(key.column for key in options.sort if key.column not in nested)], frequent)
    trees = find_hierarchies(table, nested, hierarchy)

    classes = {name: classify(table, found, name, ClassRule.of(options, name)) for name in flat}
    classes |= {name: tree.classes(options.max_levels[name], name in frequent) for name, tree in trees.items()}
    keys: list[IntegerKey] = []
    for key in options.sort:
        tree = trees.get(key.column)
        keys += [hierarchy_key(tree, key.descending)] if tree else column_keys(key.column, key.descending, found)
    infinite = {name: extent.infinite for name, extent in found.extents.items()}
    return BinPlan(packed(keys), numbers, classes, found.weighted, infinite)


def bin_edges(length: float, bins: int, zoom: tuple[float, float], weighted: bool) -> Array:
    """Equal bins over the zoomed part of a line. They are worked out in fractions, so that 7% of 100 rows is 7."""
    start, end = zoomed_part(length, zoom)
    bins = bins if weighted else max(1, min(bins, math.ceil(end - start)))
    scale = math.lcm(start.denominator, end.denominator)
    first, last = int(start * scale), int(end * scale)
    return np.array([(first * (bins - i) + last * i) / (bins * scale) for i in range(bins + 1)])


def locate_rows(
    table: Table, plan: BinPlan, options: RowBinOptions, line_of: IntegerKey | None = None
) -> tuple[Segments, list[Line]]:
    """The segment of any row, and the lines that the segments are on."""
    edges = partial(bin_edges, bins=options.bins, zoom=options.zoom, weighted=plan.weighted)
    segments, lines = find_segments(table, plan.keys, edges, plan.weighted, line_of)
    if any(line.rows and not np.diff(line.edges).all() for line in lines):
        raise options.error("zoom", "is too narrow to cut into bins. Widen it.")
    return segments, lines


def bin_rows(
    table: Table,
    plan: BinPlan,
    options: RowBinOptions,
    line_of: IntegerKey | None = None,
    rules: Mapping[str, Expression] = {},
) -> list[RowBins | None]:
    """The bins of each line, or None for one without rows. There is one line unless `line_of` numbers several."""
    segments, lines = locate_rows(table, plan, options, line_of)
    count = sum(line.segments for line in lines)
    for name, classes in plan.classes.items():
        if count // 2 * len(classes) > _MAX_SHARES:
            raise options.error(
                "bins",
                f"with the {len(classes):,} levels of {name}, these are too many to draw. Lower bins or max_levels.",
            )
    needs = [*segments.needs, *plan.numbers, *(name for classes in plan.classes.values() for name in classes.needs)]
    unit = sum(line.length for line in lines) / sum(line.rows for line in lines)
    judges = judges_of(table, rules)
    summarise = partial(_summarise, segments=segments, plan=plan, judges=judges, count=count, unit=unit)
    totals = table.total([*needs, *columns_of(rules)], summarise, _Totals.__add__)
    totals = replace(totals, rules=with_weightless_rows(totals.rules, table, rules))
    infinite = {name: moments.infinite for name, moments in totals.moments.items()}
    warn_of_infinities(table.name, infinite | dict(plan.infinite), partly=segments.window is not None)
    spreads: list[dict[str, BinSpread]] = [{} for _ in lines]
    if plan.spread:
        summed = {name: (totals.moments[name], totals.extremes[name]) for name in plan.spread}
        spreads = find_spreads(table, segments, Mixtures.of(lines, options.zoom, plan.weighted), plan.spread, summed)
    return [
        _binned(totals, line, plan, options.columns, spread) if line.rows else None
        for line, spread in zip(lines, spreads, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class _Totals:
    """By segment."""

    moments: Mapping[str, Moments]
    counts: Mapping[str, Array]
    """A row for each segment: the weight of the missing rows, then that of each class."""
    unit: float
    """The mean weight. Weights are divided by it before they are squared, which could otherwise overflow."""
    squared_weights: Mapping[str, Array]
    """If the rows have weights: over all rows for a category, and over its known values for a number."""
    rules: Mapping[str, RuleTotals]
    extremes: Mapping[str, SegmentExtremes]

    def __add__(self, other: "_Totals") -> "_Totals":
        return _Totals(
            {name: moments + other.moments[name] for name, moments in self.moments.items()},
            {name: counts + other.counts[name] for name, counts in self.counts.items()},
            self.unit,
            {name: squared + other.squared_weights[name] for name, squared in self.squared_weights.items()},
            {name: judged + other.rules[name] for name, judged in self.rules.items()},
            {name: extremes + other.extremes[name] for name, extremes in self.extremes.items()},
        )

    def variation(self, name: str, sharing: Sharing) -> Variation:
        if name in self.counts:
            return category_variation(self.counts[name] / self.unit, self.squared_weights.get(name), sharing)
        moments = self.moments[name]
        in_unit = replace(moments, known=moments.known / self.unit, squares=moments.squares / self.unit)
        return number_variation(in_unit, self.squared_weights.get(name), sharing)


def _summarise(
    whole: Batch, segments: Segments, plan: BinPlan, judges: Mapping[str, Judge], count: int, unit: float
) -> _Totals:
    batch = segments.near(whole)
    of_row = segments.of(batch)
    rules = rule_totals(judges, whole, batch, of_row, count) if judges else {}
    codes = [classes.codes(batch) for classes in plan.classes.values()]
    sizes = [len(classes) for classes in plan.classes.values()]
    counts = dict(zip(plan.classes, counts_by_group(of_row, count, codes, sizes, batch.weights), strict=True))
    numbers = [batch[name] for name in plan.numbers]
    sums = dict(zip(plan.numbers, group_sums(numbers, of_row, count, batch.weights, unit), strict=True))
    moments = {name: Moments.of(own) for name, own in sums.items()}
    extremes = {name: SegmentExtremes.of(batch[name], of_row, count) for name in plan.spread}
    if batch.weights is None:
        return _Totals(moments, counts, unit, {}, rules, extremes)

    squared_weights = {name: own.squared_weights for name, own in sums.items()}
    if counts:  # A number without a missing value has the sum over all rows already.
        of_all = next((own.squared_weights for own in sums.values() if not own.missing.any()), None)
        if of_all is None:
            of_all = cross_count([of_row], [count], np.square(batch.weights / unit))[1:]
        squared_weights |= dict.fromkeys(counts, of_all)
    return _Totals(moments, counts, unit, squared_weights, rules, extremes)


def _binned(
    totals: _Totals, line: Line, plan: BinPlan, order: Sequence[str], spreads: Mapping[str, BinSpread]
) -> RowBins:
    bins = len(line.edges) - 1
    sharing = share_ties(line)
    columns: dict[str, NumberBins | CategoryBins] = {}
    for name, by_segment in totals.moments.items():
        moments = sharing.moments(by_segment)
        known = np.where(moments.known > 0, moments.known, np.nan)
        mean = np.where(moments.known > 0, moments.mean, np.nan)
        missing = moments.missing / (moments.missing + moments.known)
        columns[name] = NumberBins(mean, np.sqrt(moments.squares / known), missing, spreads.get(name, {}))
    for name, classes in plan.classes.items():
        weights = sharing.summed(totals.counts[name])
        shares = weights / weights.sum(axis=1, keepdims=True)
        columns[name] = CategoryBins(
            classes.labels,
            shares[:, 1:],
            shares[:, 0],
            classes.levels,
            classes.other,
            classes.parents,
            classes.period,
            classes.ancestors,
        )
    size = float(line.edges[-1] - line.edges[0]) / bins
    weight = line.length if plan.weighted else None
    variations = {name: totals.variation(name, sharing) for name in order}
    rules = {name: judged.in_bins(sharing) for name, judged in totals.rules.items()}
    return RowBins(line.rows, weight, bins, size, {name: columns[name] for name in order}, variations, rules)
