"""A few of the rows behind a bin.

A row's chance is in proportion to its part in the bin. The lot is drawn from a hash of its values, so the choice is
the same on every run, in any row order and on any engine. Equal rows draw the same lot, and are listed once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from tabspec.data.model.batch import Array, Batch, Column
from tabspec.data.model.labels import spell
from tabspec.data.model.table import Table
from tabspec.errors import DataError, quote
from tabspec.spec.options import RowBinOptions
from tabspec.stats.rowbins.plan import locate_rows, plan_bins
from tabspec.stats.rowbins.segments import Segments
from tabspec.stats.rowbins.split import find_split
from tabspec.stats.rowbins.ties import share_ties


@dataclass(frozen=True)
class SampledRow:
    values: tuple[str | None, ...]
    """As text, for each of `options.columns`. None is missing."""
    copies: int
    """How many rows are equal to it in all those columns, and in weight."""
    part: float
    """The fraction of it that lies in the bin. Below 1, it is in a run of equal keys that the bin shares."""


@dataclass(frozen=True)
class _Candidate:
    lot: float
    place: tuple[int, ...]
    row: SampledRow


_Candidates = dict[int, _Candidate]
"""By the hash of the row."""


def sample_bin(
    table: Table, options: RowBinOptions, bin: int, level: str | None = None, most: int = 8
) -> list[SampledRow]:
    """At most `most` distinct rows of a bin, in sorted order. In a split, `level` is that of the bin's plot."""
    plan = plan_bins(table, options, getattr(options, "hierarchy", {}))
    split = getattr(options, "split", None)
    levels, line_of = find_split(table, split, options)
    if level not in levels:
        raise DataError(f"{table.name}: split: {quote(split)} has no plot for {quote(level)} in this table.")
    segments, lines = locate_rows(table, plan, options, line_of)
    sharing = share_ties(lines[levels.index(level)])
    parts = np.zeros(sum(line.segments for line in lines))
    own = sharing.target == bin
    parts[sharing.source[own]] = sharing.fraction[own]

    summarise = partial(_draw_lots, segments=segments, parts=parts, columns=options.columns, most=most)
    found = table.fold([*segments.needs, *options.columns], summarise, partial(_merged, most=most)) or {}
    return [candidate.row for candidate in sorted(found.values(), key=lambda one: (one.place, one.lot))]


def _draw_lots(batch: Batch, segments: Segments, parts: Array, columns: Sequence[str], most: int) -> _Candidates:
    part = parts.take(segments.of(batch))
    inside = np.flatnonzero(part)
    if not len(inside):
        return {}
    batch, part = batch.take(inside), part[inside]
    hashes = np.zeros(batch.rows, np.uint64) if batch.weights is None else _hashed(batch.weights)
    for name in columns:
        hashes = _hashed(hashes ^ _column_hashes(batch[name]))
    hashes, first, copies = np.unique(hashes, return_index=True, return_counts=True)

    # An exponential race: the first to arrive are a weighted sample without replacement.
    rates = part[first] * (1 if batch.weights is None else batch.weights[first])
    lots = -np.log(((hashes >> np.uint64(12)) + 0.5) / 2**52) / rates
    winners = np.argsort(lots)[:most]
    chosen = batch.take(first[winners])
    places = zip(*(key.numbers(chosen).tolist() for key in segments.keys), strict=True)
    values = zip(*(_texts(chosen[name]) for name in columns), strict=True)
    return {
        int(hashes[i]): _Candidate(float(lots[i]), place, SampledRow(texts, int(copies[i]), float(part[first[i]])))
        for i, place, texts in zip(winners, places, values, strict=True)
    }


def _merged(first: _Candidates, second: _Candidates, most: int) -> _Candidates:
    """A row that wins overall wins in every batch that has it, so its copies are all counted."""
    both = first | second
    for key in first.keys() & second.keys():
        one, other = first[key], second[key]
        both[key] = _Candidate(
            one.lot, one.place, SampledRow(one.row.values, one.row.copies + other.row.copies, one.row.part)
        )
    return dict(sorted(both.items(), key=lambda item: item[1].lot)[:most])


def _hashed(values: Array) -> Array:
    from pandas.util import hash_array

    return hash_array(values, categorize=False)


def _column_hashes(column: Column) -> Array:
    """Equal for equal values, whichever type or list of labels a batch holds them in."""
    missing = column.missing()
    if column.kind == "category":
        used, codes = np.unique(column.values[~missing], return_inverse=True)
        known = _hashed(column.dictionary.take(used).to_numpy(zero_copy_only=False))[codes]
    elif column.kind == "date":
        known = _hashed(column.values[~missing].astype("datetime64[us]").view(np.int64))
    else:
        values = column.values[~missing]
        known = _hashed(values.astype(np.float64) + 0.0)  # Adding 0 makes -0 equal to 0.
        if values.dtype.kind != "f":  # A float drops the last bits of a long identifier.
            known += np.where(np.abs(values, dtype=np.float64) >= 2**53, values.astype(np.uint64), np.uint64(0))
    hashes = np.ones(len(column), np.uint64)
    hashes[~missing] = known
    return hashes


def _texts(column: Column) -> list[str | None]:
    if column.kind == "category":
        values = [column.dictionary[code].as_py() if code >= 0 else None for code in column.values.tolist()]
    else:
        values = (column.wall_times().astype("datetime64[us]") if column.kind == "date" else column.values).tolist()
    return [None if absent else spell(value) for value, absent in zip(values, column.missing(), strict=True)]
