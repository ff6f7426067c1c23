"""Warnings about values in a spec that were meant for a label of a column, and match none.

A value that is merely absent is no mistake: next month's file may have it. So the signs are a label that differs only
in case, outer spaces or the width of a space, one that is a slip of the fingers away, and a list of levels of which not
one occurs.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.engines.threads import merge_all
from tabspec.data.model.batch import Batch
from tabspec.data.model.table import Bounds, Merge, S, Summarise, Table
from tabspec.data.transform.slips import is_slip
from tabspec.errors import listing, quote, suggest, warn

_SAMPLE = 10_000  # Labels of each batch, so that a column of identifiers does not slow the pass.
_EXAMPLES = 300  # Among more labels than this, such as people's names, some are a slip apart by chance.


@dataclass(frozen=True)
class _Matches:
    alike: frozenset[tuple[str, str]]
    """Each value with each label that equals it when case and outer spaces are ignored."""
    examples: tuple[str, ...]

    def __add__(self, other: "_Matches") -> "_Matches":
        return _Matches(self.alike | other.alike, tuple(sorted({*self.examples, *other.examples})[:_EXAMPLES]))


def _loosely(texts: pa.Array) -> pa.Array:
    return pc.utf8_lower(pc.utf8_trim_whitespace(pc.replace_substring_regex(texts, r"\p{Zs}", " ")))


def _look(column: str, values: Sequence[str], most: int | None, batch: Batch) -> _Matches:
    labels = batch[column].dictionary[:most]
    wanted = _loosely(pa.array(values, labels.type))
    close = labels.filter(pc.is_in(_loosely(labels), wanted))
    by_key: dict[str, list[str]] = {}
    for key, label in zip(_loosely(close).to_pylist(), close.to_pylist(), strict=True):
        by_key.setdefault(key, []).append(label)
    pairs = zip(values, wanted.to_pylist(), strict=True)
    alike = frozenset((value, label) for value, key in pairs for label in by_key.get(key, ()))
    return _Matches(alike, tuple(sorted(labels[:_EXAMPLES].to_pylist())))


class Proofread(Table):
    """A table that checks the values under a spec's `key` against the labels of a category.

    It looks on during the first pass that reads the column. Only if something seems wrong does it make a pass of its
    own, over all rows, to be sure. `meant` are further labels that the spec spells out, and so knows of.
    """

    def __init__(self, table: Table, column: str, key: str, values: Sequence[str], meant: Collection[str] = ()) -> None:
        self.name, self.fields = table.name, table.fields
        self._table, self._column, self._key, self._values = table, column, key, tuple(values)
        self._meant, self._checked = {*values, *meant}, False

    def fold(self, columns: Sequence[str], summarise: Summarise[S], merge: Merge[S], bounds: Bounds = ()) -> S | None:
        if self._checked or self._column not in columns:
            return self._table.fold(columns, summarise, merge, bounds)
        look = partial(_look, self._column, self._values, _SAMPLE)

        def summarise_both(batch: Batch) -> tuple[S | None, _Matches]:
            return summarise(batch), look(batch)

        def merge_both(
            first: tuple[S | None, _Matches], second: tuple[S | None, _Matches]
        ) -> tuple[S | None, _Matches]:
            return merge_all((first[0], second[0]), merge), first[1] + second[1]

        total, seen = self._table.fold(columns, summarise_both, merge_both, bounds) or (None, None)
        self._checked = True
        if seen is None or self._complaint(seen):  # A misspelt bound may have skipped every row.
            seen = self._table.fold([self._column], partial(_look, self._column, self._values, None), _Matches.__add__)
            if seen is not None and (complaint := self._complaint(seen)):
                warn(f"{self.name}: {self._key}: {complaint}")
        return total

    def stated_range(self, column: str) -> tuple[Any, Any] | None:
        return self._table.stated_range(column)

    def batches(self, columns: Sequence[str]) -> Iterator[Batch]:
        return self._table.batches(columns)

    def _slips(self, seen: _Matches) -> dict[str, str]:
        """Each value that is like no label, with the label for which it seems mistyped."""
        if len(seen.examples) >= _EXAMPLES:
            return {}
        matched = {value for value, _ in seen.alike}
        absent = [value for value in self._values if value not in matched][:_EXAMPLES]
        unnamed = [label for label in seen.examples if label not in self._meant]
        return {value: label for value in absent for label in unnamed if is_slip(value, label)}

    def _complaint(self, seen: _Matches) -> str | None:
        found = {value for value, label in seen.alike if value == label}
        near = {value: label for value, label in sorted(seen.alike) if value not in found and label not in self._meant}
        near = self._slips(seen) | near
        if wrong := [value for value in self._values if value in near]:
            right = listing(near[value] for value in wrong)
            return f"{quote(self._column)} has no label {listing(wrong)}. Did you mean {right}?"
        if self._key == "levels" and seen.examples and not found:
            hint = suggest(self._values[0], seen.examples, "labels")
            return f"{quote(self._column)} has none of {listing(self._values)}. {hint}"
        return None
