"""Dask tasks whose results are merged as a tree, in row order."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from tabspec.data.engines.threads import merge_all
from tabspec.data.model.table import Merge, S
from tabspec.errors import DataError, TabspecError, reason_of
from tabspec.progress import meter

_FAN_IN = 8


class Call:
    """Like `partial`, but Dask does not look inside: it would take strings for keys, and hash every array."""

    def __init__(self, function: Callable[..., Any], *arguments: object) -> None:
        self._function, self._arguments = function, arguments
        self.__name__ = f"tabspec{function.__name__}".replace("_", "-")  # What Dask's dashboard shows.

    def __call__(self, *more: object) -> Any:
        return self._function(*self._arguments, *more)


def fold_tasks(tasks: Sequence[Any], merge: Merge[S], source: str, client: Any = None) -> S | None:
    """Merge the results of delayed tasks on `client`, or else on the current scheduler. Only the total comes back."""
    from dask.delayed import delayed

    if not tasks:
        return None
    merged, level = delayed(Call(_merge, merge), pure=False), list(tasks)
    while len(level) > 1:
        level = [merged(*level[start : start + _FAN_IN]) for start in range(0, len(level), _FAN_IN)]
    client = client or _current_client()
    with meter(len(tasks), f"Reading {source}") as advance, cluster_errors(source):
        if client is None:
            return _compute_here(level[0], tasks, advance)
        return _compute_there(client, level[0], tasks, advance)


def _merge(merge: Merge[S], *summaries: S | None) -> S | None:
    return merge_all(summaries, merge)


def _current_client() -> Any:
    from dask.base import get_scheduler

    owner = getattr(get_scheduler(), "__self__", None)
    return owner if hasattr(owner, "scheduler_info") else None


def _compute_here(total: Any, tasks: Sequence[Any], advance: Callable[[int], None]) -> Any:
    from dask.callbacks import Callback

    keys = {task.key for task in tasks}
    progress = Callback(posttask=lambda key, *_: advance(key in keys))
    # Passed and not entered, since an entered callback would also hear the computations of other threads.
    return total.compute(callbacks=[*Callback.active, progress._callback])


def _compute_there(client: Any, total: Any, tasks: Sequence[Any], advance: Callable[[int], None]) -> Any:
    from distributed import as_completed

    result, *leaves = client.compute([total, *(task for task in tasks if task is not total)])
    finished = as_completed([result, *leaves], loop=client.loop)
    try:
        del leaves  # A summary stays on its worker for as long as its future lives.
        for future in finished:
            if future.key == result.key or future.status != "finished":
                break
            advance(1)
        return result.result()
    finally:
        waiting = list(finished.futures)
        finished.clear()
        for future in (result, *waiting):  # After an error or Ctrl-C, this stops the rest of the pass.
            future.release()


@contextmanager
def cluster_errors(source: str) -> Iterator[None]:
    """Say what went wrong with the cluster. An error in the caller's own Dask graph is left as it is."""
    try:
        yield
    except TabspecError:
        raise
    except Exception as error:
        if type(error).__name__ == "KilledWorker":
            raise DataError(
                f"{source}: workers kept dying on the same rows. Give them more memory, or use smaller partitions."
            ) from error
        if "tabspec" in (str(getattr(cause, "name", "")).partition(".")[0] for cause in (error, error.__cause__)):
            raise DataError(f"{source}: the cluster cannot import tabspec. Install this version on it.") from error
        if isinstance(error, CancelledError | TimeoutError) or type(error).__module__.startswith("distributed."):
            raise DataError(f"{source}: the Dask cluster did not finish the work: {reason_of(error)}.") from error
        raise
