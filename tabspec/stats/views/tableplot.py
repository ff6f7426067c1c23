"""The numbers of a tableplot: one set of row bins, or one for each level of a split, or the difference of two."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.data.model.table import Table
from tabspec.data.transform.wrappers import Chained
from tabspec.errors import DataError, listing, quote
from tabspec.spec.tableplot import TableplotOptions
from tabspec.stats.description import Description, described
from tabspec.stats.rowbins.bins import CategoryBins, NumberBins, RowBins, bin_rows
from tabspec.stats.rowbins.difference import subtract_bins
from tabspec.stats.rowbins.plan import BinPlan, UntrueRange, plan_bins
from tabspec.stats.rowbins.rule_frames import described_with_rules, rule_statistics
from tabspec.stats.rowbins.scales import Axis, choose_scale, fit_axis
from tabspec.stats.rowbins.split import find_split
from tabspec.stats.rowbins.variation import explained_share, is_chance

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Plot:
    level: str | None
    """The level of the split. None is the missing one, or the whole table if there is no split."""
    bins: RowBins
    sides: tuple[RowBins, RowBins] | None = None
    """In a comparison, what `bins` is the difference of."""


@dataclass(frozen=True, eq=False)
class Tableplot:
    plots: tuple[Plot, ...]
    second_filter: str | None = None
    """In a comparison, the filter of the table that was subtracted."""

    @property
    def compared(self) -> bool:
        return self.plots[0].sides is not None

    @property
    def _sides(self) -> list[RowBins]:
        return [side for plot in self.plots for side in plot.sides or (plot.bins,)]

    @property
    def has_weightless_rows(self) -> bool:
        """Whether the rules have counted rows that no plot has."""
        tables = zip(*(plot.sides or (plot.bins,) for plot in self.plots), strict=True)
        return any(rule.whole.rows > sum(side.rows for side in own) for own in tables for rule in own[0].rules.values())

    def is_number(self, column: str) -> bool:
        return isinstance(self.plots[0].bins.columns[column], NumberBins)

    def column(self, plot: Plot, name: str, options: TableplotOptions) -> NumberBins | CategoryBins:
        """A column's bins as they are shown: under `relative`, a number's differences are percentages."""
        column = plot.bins.columns[name]
        if not (options.relative and plot.sides and isinstance(column, NumberBins)):
            return column
        base = plot.sides[1].columns[name]
        assert isinstance(base, NumberBins)
        spread = {statistic: _percent(values, base.spread[statistic]) for statistic, values in column.spread.items()}
        return replace(column, mean=_percent(column.mean, base.mean), sd=_percent(column.sd, base.sd), spread=spread)

    def axis(self, name: str, options: TableplotOptions) -> Axis:
        """The axis of a number, which all plots share."""
        columns = [c for plot in self.plots if isinstance(c := self.column(plot, name, options), NumberBins)]
        means, asked = np.concatenate([column.mean for column in columns]), options.scales[name]
        banded = options.spread[name] == "sd" and not self.compared
        sds = np.concatenate([column.sd for column in columns]) if banded else None
        drawn = () if self.compared else options.spread_statistics(name)
        marked = [column.spread[statistic] for column in columns for statistic in drawn]
        scale = choose_scale(means, options.IQR_bias) if asked == "auto" else asked
        axis = fit_axis(means, sds, scale, options.bias_brokenX, marked)
        low, high = options.limits[name] or (None, None)
        if (low is not None and low > 0) or (high is not None and high < 0):
            return replace(axis, broken=True)
        near_end = low if axis.high > 0 else high
        return replace(axis, broken=axis.broken and near_end is None and not self.compared)

    def is_noise(self, name: str, options: TableplotOptions) -> bool:
        """Whether a number's bin means differ no more than chance would make them, over all plots."""
        return self.is_number(name) and is_chance([side.variations[name] for side in self._sides])

    def explained(self, name: str) -> float:
        """The share of a column's variation within the plots, and within both sides of each, that is between bins."""
        return explained_share([side.variations[name] for side in self._sides])

    def to_frame(self, options: TableplotOptions) -> pd.DataFrame:
        import pandas as pd

        blocks = [
            {"bin": bins, "column": name, "statistic": statistic, "level": levels, "value": values, "split": plot.level}
            for plot in self.plots
            for name in options.columns
            for statistic, bins, levels, values in _statistics(
                plot.bins, self.column(plot, name, options), options.spread_statistics(name)
            )
        ]
        blocks += [
            {"bin": bins, "column": name, "statistic": statistic, "level": None, "value": values, "split": plot.level}
            for plot in self.plots
            for name, statistic, bins, values in rule_statistics(plot.bins.rules)
        ]
        kept = ["bin", "column", "statistic", "level", "value", *(["split"] if options.split else [])]
        return pd.DataFrame({key: _stacked(blocks, key) for key in kept})

    def describe(self, options: TableplotOptions) -> pd.DataFrame:
        columns = described({name: self._description(name, options) for name in options.columns})
        return described_with_rules(columns, [plot.bins.rules for plot in self.plots])

    def minus(self, other: Tableplot, options: TableplotOptions, others: TableplotOptions) -> Tableplot:
        """This tableplot less another of the same columns and bins."""
        if self.compared or other.compared:
            raise DataError("a comparison cannot be compared again. Subtract two plain summaries.")
        if only := set(options.columns) ^ set(others.columns):
            raise DataError(f"cannot compare: {listing(sorted(only))} on one side only. Give both the same columns.")
        if options.sort != others.sort and (options.sort_note or others.sort_note):
            keys = [listing([key.column for key in side.sort]) for side in (options, others)]
            raise DataError(
                f"cannot compare: one side was sorted by {keys[0]} and the other by {keys[1]}. "
                "Name the key in `sort`, or use `versus`, which chooses one for both."
            )
        for key in ("sort", "zoom", "split", "rules"):
            if getattr(options, key) != getattr(others, key):
                raise DataError(f"cannot compare: the two sides differ in {key}. Give both the same.")
        for name in filter(self.is_number, options.columns):
            if options.spread_statistics(name) != others.spread_statistics(name):
                raise DataError(
                    f"cannot compare: the two sides differ in the spread of {quote(name)}. Give both the same."
                )
        for name in options.columns:
            recipe, sides = options.derive.get(name), (self.plots[0].bins, other.plots[0].bins)
            if recipe and recipe.is_fitted and len({getattr(side.columns[name], "labels", ()) for side in sides}) > 1:
                raise DataError(
                    f"cannot compare: the classes of {quote(name)} were fitted to each side apart. "
                    "Use `versus`, which fits them to both, or give `breaks` or a `period`."
                )
        return _compared(self.plots, other.plots, others.filter.text if others.filter else None)

    def _description(self, name: str, options: TableplotOptions) -> Description:
        """Over the rows shown, in all plots. In a comparison, missing values are a difference too."""
        sides = self._sides
        missing = share = 0.0
        for sign, own in [(1, sides[::2]), (-1, sides[1::2])] if self.compared else [(1, sides)]:
            count = sum(side.size * float(side.columns[name].missing.sum()) for side in own)
            missing, share = missing + sign * count, share + sign * count / sum(side.size * side.bins for side in own)
        common = Description(
            kind="category", missing=float(f"{missing:.12g}"), missing_share=share, explained=self.explained(name)
        )
        if self.is_number(name):
            axis = self.axis(name, options)
            return replace(common, kind="number", scale=axis.scale, broken=axis.broken)
        drawn = np.any([cast(CategoryBins, side.columns[name]).shares.any(axis=0) for side in sides], axis=0)
        return replace(common, levels=int(drawn.sum()))


def summarise(table: Table, options: TableplotOptions, second: Table | None = None) -> Tableplot:
    """With a `second` table, the difference. The two then share their groups of levels and their periods."""
    both = table if second is None else Chained([table, second])
    for child, parent in options.hierarchy.items():
        if child == parent:
            raise options.error(("hierarchy", child), "a column cannot be its own parent.")
        if dates := [name for name in (child, parent) if both.fields[name].kind == "date"]:
            raise options.error(("hierarchy", child), f"{quote(dates[0])} is a date. Derive a column of its periods.")
    levels, line_of = find_split(both, options.split, options)

    def planned(careful: bool) -> BinPlan:
        plan = plan_bins(both, options, options.hierarchy, careful=careful)
        spread = {name: wanted for name in plan.numbers if (wanted := options.tooltip_statistics(name))}
        return replace(plan, spread=spread)

    def plots(source: Table, plan: BinPlan) -> tuple[Plot, ...]:
        found = zip(levels, bin_rows(source, plan, options, line_of, options.rules), strict=True)
        return tuple(Plot(level, bins) for level, bins in found if bins is not None)

    if second is None:
        with suppress(UntrueRange):
            return Tableplot(plots(table, planned(careful=False)))
        return Tableplot(plots(table, planned(careful=True)))
    plan = planned(careful=True)
    second_filter = options.versus and options.versus.filter
    return _compared(plots(table, plan), plots(second, plan), second_filter.text if second_filter else None)


def _compared(first: Sequence[Plot], second: Sequence[Plot], second_filter: str | None) -> Tableplot:
    others = {plot.level: plot.bins for plot in second}
    if only := {plot.level for plot in first} ^ set(others):
        names = listing(sorted("missing" if level is None else level for level in only))
        raise DataError(f"cannot compare: only one side has a plot for {names}. Filter both to the same levels.")
    triples = [(plot.level, subtract_bins(plot.bins, others[plot.level])) for plot in first]
    return Tableplot(tuple(Plot(level, less, (a, b)) for level, (less, a, b) in triples), second_filter)


def _percent(difference: Array, base: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.where(difference == 0, 0, np.where(base == 0, np.nan, 100 * difference / np.abs(base)))


def _statistics(
    bins: RowBins, column: NumberBins | CategoryBins, of_spread: Sequence[str]
) -> Iterator[tuple[str, Array, Any, Array]]:
    every = np.arange(bins.bins)
    yield "rows", every, None, np.full(bins.bins, bins.size)
    if isinstance(column, NumberBins):
        yield "mean", every, None, column.mean
        yield "sd", every, None, column.sd
        for statistic in of_spread:
            yield statistic, every, None, column.spread[statistic]
    yield "missing", every, None, column.missing
    if isinstance(column, CategoryBins):
        rows, levels = np.nonzero(column.shares)
        yield "share", rows, np.array(column.labels, object)[levels], column.shares[rows, levels]


def _stacked(blocks: list[dict[str, Any]], key: str) -> Array:
    return np.concatenate(
        [b[key] if isinstance(b[key], np.ndarray) else np.full(len(b["bin"]), b[key], object) for b in blocks]
    )
