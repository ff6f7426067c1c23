"""Refusing rows that would not fit in memory, before they are gathered."""

import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from tabspec.data.model.batch import Batch, Column
from tabspec.errors import DataError, counted

_COPIES = 3
"""The rows are held as they were gathered, as Arrow, and once more in order or as a frame."""
_PLACE_BYTES = 24
"""A row's position, its sort key and its place in the order."""
_VALUE_BYTES = 8
_ASSUMED_MEMORY = 8 << 30
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def gathered_bytes(sample: Batch) -> int:
    """The memory that it takes to gather one row like those of a batch."""
    return _COPIES * (_PLACE_BYTES + sum(map(_value_bytes, sample.columns.values())))


def refuse_too_large(source: str, rows: int, row_bytes: int, is_sorted: bool) -> None:
    """Raise if so many rows would take more than half of the machine's memory."""
    room = memory_bytes() // 2
    if rows * row_bytes <= room:
        return
    if is_sorted:
        way_out = "Unsorted rows stream to a file at any size: tabspec rows INPUT --set sort=null -o rows.parquet"
    else:
        way_out = "Or stream them to a file: tabspec rows INPUT -o rows.parquet"
    raise DataError(
        f"{source}: {counted(rows, 'row')} are too many to {'sort' if is_sorted else 'hold'} in memory, which has "
        f"room for about {room // row_bytes:,} of them. Ask for less with a limit, a zoom, a filter or fewer columns. "
        f"{way_out}"
    )


def _value_bytes(column: Column) -> int:
    if column.kind != "category" or not len(column):
        return _VALUE_BYTES
    lengths = np.asarray(pc.binary_length(column.dictionary), np.int64)
    return _VALUE_BYTES + int(column.lookup(lengths, 0).mean())


def memory_bytes() -> int:
    """The memory of this machine, or of the container that the process runs in."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf.
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):  # A container without a limit says "max".
            limits.append(int(Path(path).read_text("ascii")))
    return min(limits, default=_ASSUMED_MEMORY)
