"""Making pieces of a table fit together: small batches joined, absent columns filled in."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from tabspec.data.model.batch import BATCH_ROWS, Batch, Column
from tabspec.data.model.labels import sharing_labels
from tabspec.spec.reading import Kind

_NO_LABELS = pa.nulls(0, pa.string())
_VALUES_PER_BATCH = 3 * BATCH_ROWS  # With eight threads reading, the whole process stays well under 1 GB.


def batch_rows(columns: int) -> int:
    """How many rows to read at a time. A wide table gets fewer, so that a batch takes about the same memory."""
    return min(BATCH_ROWS, max(8192, _VALUES_PER_BATCH // max(columns, 1)))


def blank(kind: Kind, rows: int, zone: str | None = None) -> Column:
    """A column whose values are all missing."""
    if kind == "category":
        return Column(kind, np.full(rows, -1, np.int8), _NO_LABELS)
    if kind == "date":
        return Column(kind, np.full(rows, "NaT", "datetime64[us]"), zone=zone)
    return Column(kind, np.zeros(rows, np.uint8), absent=np.ones(rows, bool))  # Any other type can hold these.


def coalesced(batches: Iterable[Batch], least: int, most: int) -> Iterator[Batch]:
    """The same rows, with batches of under `least` rows joined, since each batch costs a summary and a merge."""
    waiting: list[Batch] = []
    rows = 0
    for batch in batches:
        if waiting and rows + batch.rows > most:
            yield _joined(waiting)
            waiting, rows = [], 0
        if batch.rows:
            waiting.append(batch)
            rows += batch.rows
        if rows >= least:
            yield _joined(waiting)
            waiting, rows = [], 0
    if waiting:
        yield _joined(waiting)


def _joined(batches: Sequence[Batch]) -> Batch:
    if len(batches) == 1:
        return batches[0]
    columns = {name: _joined_column([batch[name] for batch in batches]) for name in batches[0].columns}
    return Batch(sum(batch.rows for batch in batches), columns)


def _joined_column(pieces: Sequence[Column]) -> Column:
    return replace(_joined_values(pieces), original=_joined_originals(pieces))


def _joined_originals(pieces: Sequence[Column]) -> pa.Array | None:
    types = {piece.original.type for piece in pieces if piece.original is not None}
    if not types or any(piece.original is None and not piece.missing().all() for piece in pieces):
        return None
    if (joint := joint_type(types)) is None:
        return None
    originals = [pa.nulls(len(piece), joint) if piece.original is None else piece.original for piece in pieces]
    try:
        return pa.concat_arrays([original.cast(joint) for original in originals])
    except pa.ArrowInvalid:  # A duration may be too long for a finer unit.
        return None


def joint_type(types: Iterable[pa.DataType]) -> pa.DataType | None:
    """The Arrow type that holds values of all these, such as the decimal with most digits, if there is one."""
    try:
        return pa.unify_schemas([pa.schema({"": own}) for own in types], promote_options="permissive").types[0]
    except pa.ArrowException:
        return None


def _joined_values(pieces: Sequence[Column]) -> Column:
    if pieces[0].kind == "category":
        pieces = sharing_labels(pieces)
    first, dtype = pieces[0], common_type([piece.values.dtype for piece in pieces])
    if dtype.kind == "f":
        return Column("number", np.concatenate([piece.floats() for piece in pieces]))
    values = np.concatenate([piece.values.astype(dtype, copy=False) for piece in pieces])
    has_gaps = any(piece.absent is not None for piece in pieces)
    absent = np.concatenate([piece.missing() for piece in pieces]) if has_gaps else None
    return Column(first.kind, values, first.labels, absent, first.zone)


def common_type(dtypes: Iterable["np.dtype[np.generic]"]) -> "np.dtype[np.generic]":
    """The type that holds values of all these. Nanoseconds give way to microseconds, which reach beyond 2262."""
    distinct = set(dtypes)
    if len(distinct) > 1 and all(dtype.kind == "M" for dtype in distinct):
        return np.dtype("datetime64[us]")
    return np.result_type(*distinct)
