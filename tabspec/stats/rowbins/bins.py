"""Sorted rows in equal bins, with each column's means or shares in each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.data.model.table import Table
from tabspec.spec.expression import Expression
from tabspec.spec.options import Period, RowBinOptions
from tabspec.spec.reading import Branch
from tabspec.stats.profile import warn_of_infinities
from tabspec.stats.rowbins.plan import BinPlan, locate_rows
from tabspec.stats.rowbins.rule_bins import RuleBins
from tabspec.stats.rowbins.segments import Line
from tabspec.stats.rowbins.sort_keys import IntegerKey
from tabspec.stats.rowbins.spread.by_bin import BinSpread, find_spreads
from tabspec.stats.rowbins.spread.mixtures import Mixtures
from tabspec.stats.rowbins.ties import share_ties
from tabspec.stats.rowbins.totals import SegmentTotals, sum_segments
from tabspec.stats.rowbins.variation import Variation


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


def bin_rows(
    table: Table,
    plan: BinPlan,
    options: RowBinOptions,
    line_of: IntegerKey | None = None,
    rules: Mapping[str, Expression] = {},
) -> list[RowBins | None]:
    """The bins of each line, or None for one without rows. There is one line unless `line_of` numbers several."""
    segments, lines = locate_rows(table, plan, options, line_of)
    totals = sum_segments(table, plan, options, segments, lines, rules)
    warn_of_infinities(table.name, {**totals.infinite, **plan.infinite}, partly=segments.window is not None)
    spreads: list[dict[str, BinSpread]] = [{} for _ in lines]
    if plan.spread:
        summed = {name: (totals.moments[name], totals.extremes[name]) for name in plan.spread}
        spreads = find_spreads(table, segments, Mixtures.of(lines, options.zoom, plan.weighted), plan.spread, summed)
    return [
        _binned(totals, line, plan.weighted, options.columns, spread) if line.rows else None
        for line, spread in zip(lines, spreads, strict=True)
    ]


def _binned(
    totals: SegmentTotals, line: Line, weighted: bool, order: Sequence[str], spreads: Mapping[str, BinSpread]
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
    for name, classes in totals.classes.items():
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
    weight = line.length if weighted else None
    variations = {name: totals.variation(name, sharing) for name in order}
    rules = {name: judged.in_bins(sharing) for name, judged in totals.rules.items()}
    return RowBins(line.rows, weight, bins, size, {name: columns[name] for name in order}, variations, rules)
