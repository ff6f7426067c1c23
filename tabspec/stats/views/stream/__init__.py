"""The stream graph: a sum or a mean for each class of x and each level. Sums are stacked on a baseline."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from tabspec.data.model.batch import CHUNK_ROWS, Array, Batch
from tabspec.data.model.cuts import MAX_CLASSES
from tabspec.data.model.table import Table
from tabspec.errors import quote
from tabspec.kernel.counts import cell_numbers
from tabspec.spec.stream import StreamOptions
from tabspec.stats.aggregate.regression import unit_of
from tabspec.stats.classes.classify import Classes, ClassRule, GroupNames, by_frequency, classify
from tabspec.stats.classes.grouping import Recoder
from tabspec.stats.description import Description, described
from tabspec.stats.profile import Profile, profile, warn_of_infinities
from tabspec.stats.views.stream.baselines import inside_out, stack
from tabspec.stats.views.stream.date_steps import fitting_steps, given_steps
from tabspec.stats.views.stream.even_times import EvenTimes
from tabspec.stats.views.stream.number_steps import number_timeline
from tabspec.stats.views.stream.timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd

_MAX_CELLS = 200_000


@dataclass(frozen=True, eq=False)
class Stream:
    x: str
    timeline: Timeline
    groups: GroupNames
    layers: tuple[int, ...]
    """The groups that have rows, from the bottom. -1 is that of the rows without a level."""
    values: Array
    """By layer and class. NaN is unknown: a sum of rows that all lack the value, or a mean of no values."""
    rows: int
    weight: float | None
    missing: Mapping[str, float]
    """The rows, or the weight, without a value in each column that is used."""
    numbers: frozenset[str]
    """Those of the columns that are numbers."""

    def edges(self, options: StreamOptions) -> tuple[Array, Array]:
        """Where each value is drawn from and to, or NaN if it is unknown. Means do not add up, so each starts at 0."""
        if options.aggregate == "mean":
            return np.minimum(self.values, 0), np.maximum(self.values, 0)
        low, high = stack(np.nan_to_num(self.values), options.baseline)
        unknown = np.isnan(self.values)
        return np.where(unknown, np.nan, low), np.where(unknown, np.nan, high)

    def to_frame(self, options: StreamOptions) -> pd.DataFrame:
        import pandas as pd

        low, high = self.edges(options)
        levels = [None if layer < 0 or options.by is None else self.groups.labels[layer] for layer in self.layers]
        return pd.DataFrame(
            {
                "x": np.repeat(self.timeline.starts, len(levels)),
                "level": np.tile(np.array(levels, object), len(self.timeline)),
                **{name: table.T.ravel() for name, table in (("value", self.values), ("low", low), ("high", high))},
            }
        )

    def describe(self, options: StreamOptions) -> pd.DataFrame:
        levels = {options.by: sum(layer >= 0 for layer in self.layers), self.x: len(self.timeline)}
        return described(
            {
                name: Description(
                    kind="number" if name in self.numbers else "category",
                    scale="lin" if name in self.numbers else None,
                    levels=levels.get(name),
                    missing=missing,
                    missing_share=missing / (self.weight or self.rows),
                )
                for name, missing in self.missing.items()
            }
        )


def summarise(table: Table, options: StreamOptions) -> Stream:
    x, value, by = _x(table, options), options.value, options.by
    if value is not None and (kind := table.fields[value].kind) != "number":
        mend = f"Leave `value` out to count rows, or if it holds numbers, declare types: {{{value}: number}}."
        raise options.error("value", f"{quote(value)} is a {kind}, not a number. {mend}")
    _check_aggregate(options)
    used = _used(x, options)
    found = _profile(table, x, options)
    warn_of_infinities(table.name, {name: extent.infinite for name, extent in found.extents.items()})
    timeline = _timeline(table, x, found, options)
    groups = _groups(table, found, options)
    if len(timeline) * len(groups) > _MAX_CELLS:
        many = f"{len(groups):,} levels in {len(timeline):,} classes are too many to draw"
        raise options.error("max_levels", f"{many}. Lower it or `bins`, or choose a longer `period`.")

    known, sums, lacking = _totals(table, x, timeline, groups, value)
    counts = known + lacking
    missing = {x: counts[:, 0].sum(), value: lacking.sum(), by: counts[0].sum()}
    layers = [group for group in (*range(len(groups)), -1) if counts[group + 1, 1:].any()]
    drawn = np.add(layers, 1), slice(1, None)
    _check(sums[drawn], options)
    values = _values(known[drawn], sums[drawn], lacking[drawn], options)
    order = inside_out(np.nan_to_num(values)) if options.baseline == "weighted_wiggle" else list(range(len(layers)))
    return Stream(
        x,
        timeline,
        GroupNames.of(groups, None if by is None else table.fields[by]),
        tuple(layers[i] for i in order),
        values[order],
        found.rows,
        found.weight if found.weighted else None,
        {name: float(missing[name]) for name in used},
        frozenset(name for name in used if table.fields[name].kind == "number"),
    )


def layer_classes(table: Table, options: StreamOptions) -> Classes:
    """The classes of `by` once more. A result keeps only their names."""
    return _groups(table, _profile(table, _x(table, options), options), options)


def _used(x: str, options: StreamOptions) -> list[str]:
    return list(dict.fromkeys(name for name in (x, options.value, options.by) if name is not None))


def _profile(table: Table, x: str, options: StreamOptions) -> Profile:
    return profile(table, _used(x, options), by_frequency(options) if options.value is None else (), spaced=True)


def _x(table: Table, options: StreamOptions) -> str:
    if options.x is not None:
        if table.fields[options.x].kind == "category":
            mend = f"If it holds dates or numbers, declare that: types: {{{options.x}: date}}."
            raise options.error("x", f"{quote(options.x)} is a category, not a date or a number. {mend}")
        return options.x
    free = [name for name in options.candidates if name not in (options.value, options.by)]
    for kind in ("date", "number"):
        for name in free:
            if table.fields[name].kind == kind:
                return name
    raise options.error("x", f"{table.name} has no date or number to put along x. Name one, or declare it in `types`.")


def _check_aggregate(options: StreamOptions) -> None:
    if options.aggregate != "mean":
        return
    if options.value is None:
        raise options.error("aggregate", "a mean needs a number to be the mean of. Name one as `value`.")
    if options.baseline != "zero":
        raise options.error(
            "baseline", f"means do not add up, so {options.baseline} cannot stack them. Use baseline: zero."
        )


def _timeline(table: Table, name: str, found: Profile, options: StreamOptions) -> Timeline:
    extent = found.extents[name]
    rows = found.rows - extent.missing
    if extent.low is None:
        raise options.error("x", f"every value of {quote(name)} is missing. Choose another column.")
    if extent.calendar is None:
        if options.period is not None:
            mend = f"Use `bins`, or if it holds dates, declare types: {{{name}: date}}."
            raise options.error("period", f"{quote(name)} is a number, not a date. {mend}")
        return number_timeline(table, name, extent, rows, options.bins)
    if options.period is None:
        adds_up = options.aggregate == "sum" and options.baseline != "normalize"
        steps, partial = fitting_steps(table, name, extent, rows, options.bins, adds_up)
    else:
        steps, partial = given_steps(options.period, extent), False
    if len(steps) > MAX_CLASSES:
        spans = f"{quote(name)} spans {len(steps):,} {steps.period}s, and the most is {MAX_CLASSES:,}"
        raise options.error("period", f"{spans}. Choose a longer period, or filter the rows.")
    starts = steps.starts[:-1]
    in_seconds = starts.astype("datetime64[s]")
    starts = in_seconds if (in_seconds == starts).all() else starts
    step = steps.name if isinstance(steps, EvenTimes) else steps.period
    return Timeline(steps, starts, steps.labels, step, extent.calendar, partial=partial)


def _groups(table: Table, found: Profile, options: StreamOptions) -> Classes:
    """The classes of `by`. With a `value`, the most frequent levels are those of which most is drawn."""
    by, rule = options.by, ClassRule.of(options, options.by or "")
    if by is not None and by in found.levels and options.value is not None and rule.frequent:
        levels = found.levels[by]
        if len(levels) > (rule.max_levels or len(levels)):
            sizes = _level_sizes(table, found, by, options.value, options)
            found = replace(found, levels={by: replace(levels, weights=sizes if sizes.any() else sizes + 1)})
    return classify(table, found, by, rule)


def _level_sizes(table: Table, found: Profile, by: str, value: str, options: StreamOptions) -> Array:
    """For each level, the sum of its values whatever their sign, or for a mean the rows that it rests on."""
    levels, x = found.levels[by], _x(table, options)
    recode, unit = Recoder(levels.labels, np.arange(len(levels))), unit_of(found.extents[value])

    def total(batch: Batch) -> Array:
        sizes = np.abs(batch[value].floats()) / unit if options.aggregate == "sum" else np.ones(batch.rows)
        for name in (x, value):
            if found.extents[name].missing:
                sizes[batch[name].missing()] = 0
        if batch.weights is not None:
            sizes *= batch.weights
        return np.bincount(np.add(recode(batch[by]), 1, dtype=np.intp), sizes, len(levels) + 1)[1:]

    return table.total([by, value, *([x] if found.extents[x].missing else [])], total, np.add)


def _values(known: Array, sums: Array, lacking: Array, options: StreamOptions) -> Array:
    if options.aggregate == "mean":
        return np.divide(sums, known, out=np.full_like(sums, np.nan), where=known > 0)
    return np.where((known == 0) & (lacking > 0), np.nan, sums)


def _totals(table: Table, x: str, timeline: Timeline, groups: Classes, value: str | None) -> Array:
    """Three tables by group and class, as from `cross_count`: the rows with a value, its sum, and the other rows."""
    sizes, cuts = (len(groups), len(timeline)), timeline.cuts
    count = (sizes[0] + 1) * (sizes[1] + 1)

    def total(chunk: Batch) -> Array:
        cells, weights = cell_numbers([groups.codes(chunk), cuts.codes(chunk[x])], sizes), chunk.weights
        totals = np.zeros((3, count))
        if value is None:
            totals[:2] = np.bincount(cells, weights, count)
            return totals
        values, gaps = chunk[value].floats(), chunk[value].missing()
        if gaps.any():
            cells[gaps] += count  # The rows without a value are counted in a second table, whose sums are dropped.
        totals[::2] = np.bincount(cells, weights, 2 * count).reshape(2, count)
        with np.errstate(all="ignore"):
            totals[1] = np.bincount(cells, values if weights is None else values * weights, count)[:count]
        return totals

    def merge(first: Array, second: Array) -> Array:
        with np.errstate(all="ignore"):  # An overflow is reported once, at the end.
            return first + second

    needs = [x, *groups.needs, *([] if value is None else [value])]
    totals = table.total(needs, lambda batch: reduce(merge, map(total, batch.chunks(max(CHUNK_ROWS, count)))), merge)
    return totals.reshape(3, sizes[0] + 1, sizes[1] + 1)


def _check(values: Array, options: StreamOptions) -> None:
    with np.errstate(over="ignore"):
        if not np.abs(values).sum() < 1e305:
            raise options.error("value", "the sums are too large to stack. Scale the column down with `derive`.")
    if options.baseline != "zero" and values.min() < 0:
        negative = f"{quote(options.value)} has negative sums, down to {values.min():.6g}"
        raise options.error("baseline", f"{negative}, which {options.baseline} cannot stack. Use baseline: zero.")
