"""The rows that won the lottery, in the form in which columns are compared."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.model.batch import Array, Field
from tabspec.data.model.order import level_order
from tabspec.data.model.table import Table
from tabspec.spec.reading import Kind
from tabspec.stats.relations.identifiers import is_serial_number, names_rows
from tabspec.stats.relations.lottery import draw_rows

MOST_ROWS = 4096
_COMMON_COPIES = 0.99
_ISO_DATE = r"^\d{4}-[01]\d(-[0-3]\d([T ][0-9:.]+Z?)?)?$"  # A frame may hold as text what is a date in a CSV file.


@dataclass(frozen=True, eq=False)
class SampledColumn:
    kind: Kind
    ranks: Array
    """Each row's place among the distinct values, in their order. Missing rows have `distinct`."""
    distinct: int
    numbers: Array | None
    """A number's values, with NaN for missing."""
    is_identifier: bool
    """Or free text: either tells rows apart, and says nothing of them."""

    @property
    def varies(self) -> bool:
        return bool(self.ranks.min() < self.ranks.max())


@dataclass(frozen=True, eq=False)
class RowSample:
    columns: Mapping[str, SampledColumn]
    weights: Array
    """Of all copies of each row. They add up to 1."""
    squared_weights: Array
    """The sum of the squares of the weights of the independent observations that each row stands for."""

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def effective_rows(self) -> float:
        """So many rows of equal weight would tell as much."""
        return float(1 / self.squared_weights.sum())

    def head(self, rows: int) -> "RowSample":
        """A smaller sample."""
        if rows >= len(self):
            return self
        columns = {
            name: replace(own, ranks=own.ranks[:rows], numbers=None if own.numbers is None else own.numbers[:rows])
            for name, own in self.columns.items()
        }
        weights = self.weights[:rows] / self.weights[:rows].sum()
        return RowSample(columns, weights, weights**2)


def take_sample(table: Table, columns: Sequence[str], rows: int = MOST_ROWS) -> RowSample:
    winners = draw_rows(table, columns, rows)
    copies = winners.copies
    if not winners.is_whole:  # One row with a million copies would drown the others, which stand for many more.
        copies = np.minimum(copies, np.quantile(copies, _COMMON_COPIES))
    weights = copies * (winners.weights / winners.weights.max())
    weights /= weights.sum()
    # In a part of a table, the copies of a row were drawn as one, and so are one observation.
    squared_weights = weights**2 / copies if winners.is_whole else weights**2
    sampled = {
        name: _sampled(name, table.fields[name], winners.values[name], copies, winners.table_rows) for name in columns
    }
    return RowSample(sampled, weights, squared_weights)


def _sampled(name: str, field: Field, values: Array | pa.Array, copies: Array, table_rows: int) -> SampledColumn:
    if isinstance(values, np.ndarray):
        distinct, ranks = np.unique(values, return_inverse=True)  # All NaN are one value, the last.
        distinct = distinct[~np.isnan(distinct)]
        if field.kind == "date":
            return SampledColumn("date", ranks, len(distinct), None, is_identifier=False)
        rows = copies[ranks < len(distinct)].sum()
        return SampledColumn("number", ranks, len(distinct), values, is_serial_number(name, distinct, rows, table_rows))
    encoded = pc.dictionary_encode(values)
    labels = encoded.dictionary.cast(pa.string())
    codes = np.asarray(encoded.indices.fill_null(len(labels)), np.intp)
    spells_dates = bool(pc.all(pc.match_substring_regex(labels, _ISO_DATE)).as_py())
    is_identifier = not spells_dates and names_rows(name, labels, copies[codes < len(labels)].sum())
    order = np.asarray(pc.sort_indices(labels)) if is_identifier else level_order(labels, field.levels)
    ranks = np.append(np.argsort(order), len(labels))[codes]
    return SampledColumn("date" if spells_dates else "category", ranks, len(labels), None, is_identifier)
