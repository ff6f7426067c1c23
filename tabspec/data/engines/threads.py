"""Mapping parts over threads, and merging their summaries in row order."""

import os
import threading
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from functools import cache, partial
from itertools import accumulate, takewhile
from typing import TypeVar

import numpy as np

from tabspec.data.model.batch import POSITION, Batch
from tabspec.data.model.table import Bounds, Merge, S, Summarise, Table
from tabspec.progress import tracked

T = TypeVar("T")

Part = Callable[[], Iterable[Batch]]
"""A stretch of a table that can be read on its own, any number of times, in any thread."""

PartsMap = Callable[[Callable[[Part], int], Sequence[Part]], Iterable[int]]
"""Like `map`, here or on a cluster."""

_MAX_THREADS = 8  # Each thread holds a batch, and beyond this they mostly wait for the GIL.

HELD_AHEAD = 2
"""How far `ordered_map` should run ahead when its items or results are whole batches."""


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MAX_THREADS)


def ordered_map(
    function: Callable[[T], S], items: Iterable[T], stop: threading.Event | None = None, ahead: int | None = None
) -> Generator[S, None, None]:
    """Like `map`, in threads, at most `ahead` items in front of the caller. Sets `stop` when it ends or fails."""
    threads = thread_count()
    waiting: deque[Future[S]] = deque()
    pool = ThreadPoolExecutor(threads, "tabspec")
    try:
        for item in items:
            waiting.append(pool.submit(function, item))
            if len(waiting) > (ahead or 2 * threads):
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        if stop is not None:
            stop.set()
        pool.shutdown(cancel_futures=True)


def merge_all(summaries: Iterable[S | None], merge: Merge[S]) -> S | None:
    """Merge from left to right. None stands for no rows."""
    total: S | None = None
    for summary in summaries:
        if summary is not None:
            total = summary if total is None else merge(total, summary)
    return total


def fold_batches(batches: Iterable[Batch], summarise: Summarise[S], merge: Merge[S]) -> S | None:
    _keep_freed_memory()
    return merge_all((summarise(batch) for batch in batches if batch.rows), merge)


@cache
def _keep_freed_memory() -> None:
    """Free one large block, never touched. glibc hands freed blocks back to the system unless it has seen larger
    ones, and a pass would then spend a third of its time on page faults. Other allocators take no notice."""
    np.empty(24 << 20, np.uint8)


def fold_parts(
    parts: Sequence[Part],
    summarise: Summarise[S],
    merge: Merge[S],
    label: str = "Reading",
) -> S | None:
    """Fold each part in a thread. After an error or Ctrl-C, the threads stop at the end of their batch."""
    if len(parts) == 1:
        return _fold_only_part(parts[0](), summarise, merge, label)
    stop = threading.Event()

    def fold_part(part: Part) -> S | None:
        return fold_batches(takewhile(lambda _: not stop.is_set(), part()), summarise, merge)

    with closing(ordered_map(fold_part, parts, stop)) as results, closing(tracked(results, len(parts), label)) as shown:
        return merge_all(shown, merge)


def _fold_only_part(batches: Iterable[Batch], summarise: Summarise[S], merge: Merge[S], label: str) -> S | None:
    """A stream or a huge row group has to be read in one thread, but others can summarise it meanwhile."""
    if isinstance(batches, Sequence) and len(batches) < 2:
        return fold_batches(batches, summarise, merge)
    _keep_freed_memory()
    results = ordered_map(summarise, (batch for batch in batches if batch.rows), ahead=HELD_AHEAD)
    with closing(results), closing(tracked(results, None, label)) as shown:
        return merge_all(shown, merge)


class PartedTable(Table):
    """A table whose parts are read in this process, in threads."""

    @abstractmethod
    def parts(self, columns: Sequence[str], bounds: Bounds) -> Sequence[Part]:
        """The table in row order, in batches of at most BATCH_ROWS."""

    def fold(self, columns: Sequence[str], summarise: Summarise[S], merge: Merge[S], bounds: Bounds = ()) -> S | None:
        return fold_parts(self.parts_for(columns, bounds), summarise, merge, f"Reading {self.name}")

    def batches(self, columns: Sequence[str]) -> Iterator[Batch]:
        found = (batch for part in self.parts(stored_columns(columns), ()) for batch in part() if batch.rows)
        return numbered(found) if POSITION in columns else found

    def parts_for(self, columns: Sequence[str], bounds: Bounds, run: PartsMap = map) -> Sequence[Part]:
        """`parts`, for columns that may repeat, and may have POSITION among them."""
        if POSITION in columns:
            return self.numbered_parts(stored_columns(columns), bounds, run)
        return self.parts(stored_columns(columns), bounds)

    def numbered_parts(self, columns: Sequence[str], bounds: Bounds, run: PartsMap) -> Sequence[Part]:
        """The parts with POSITION besides `columns`. `run` counts their rows first, wherever they are read."""
        starts = accumulate(run(_rows_in, self.parts([], ())), initial=0)
        parts = self.parts(columns, ())
        return [partial(_numbered_part, part, start) for part, start in zip(parts, starts, strict=False)]


def stored_columns(columns: Sequence[str]) -> list[str]:
    """Each once, and without POSITION, which no source stores."""
    return [name for name in dict.fromkeys(columns) if name != POSITION]


def numbered(batches: Iterable[Batch], start: int = 0) -> Iterator[Batch]:
    """Batches that follow one another, each with the column POSITION."""
    for batch in batches:
        yield batch.numbered(start)
        start += batch.rows


def _numbered_part(part: Part, start: int) -> Iterator[Batch]:
    return numbered(part(), start)


def _rows_in(part: Part) -> int:
    return sum(batch.rows for batch in part())
