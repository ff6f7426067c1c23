"""Passes that run where Dask puts them. Workers read the rows, and only summaries leave them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from typing import Any

from tabspec.data.engines.dask_tasks import Call, cluster_errors, fold_tasks
from tabspec.data.engines.threads import PartedTable, fold_batches
from tabspec.data.model.batch import Batch
from tabspec.data.model.source import Request, Source
from tabspec.data.model.table import Bounds, Merge, S, Summarise, Table
from tabspec.errors import DataError, needs_extra, quote

CONNECT_SECONDS = 5
WORKER_SECONDS = 30
"""How long a cluster may take to run a first task. One that scales on demand has to start a worker."""


def on_cluster(source: Source, address: str) -> Source:
    """The same files, read by the workers of the scheduler at `address`. Closing it closes `source` too."""
    try:
        if not hasattr(source, "cluster_table"):
            raise DataError(
                f"{source.name}: cannot be read on a cluster: workers read Parquet, Arrow and CSV files. "
                "Leave out --scheduler to read it here."
            )
        return _ClusterSource(source, _connect(address))
    except BaseException:
        source.close()
        raise


def _connect(address: str) -> Any:
    if find_spec("distributed") is None:
        raise DataError(needs_extra("--scheduler", "dask"))
    from distributed import Client

    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise DataError(
            f"--scheduler: no Dask scheduler answers at {quote(address)}. "
            "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
        ) from error
    try:
        _check_workers(client, address)
    except BaseException:
        client.close()
        raise
    return client


def _check_workers(client: Any, address: str) -> None:
    try:
        with cluster_errors("--scheduler"):
            # A function of the standard library, since a worker without tabspec cannot even load one of ours.
            found = client.submit(find_spec, "tabspec", pure=False).result(WORKER_SECONDS)
    except DataError as error:
        if not isinstance(error.__cause__, TimeoutError):
            raise
        raise DataError(
            f"--scheduler: no worker of {quote(address)} took a task in {WORKER_SECONDS} seconds. "
            f"Start one with: dask worker {address}"
        ) from error
    if found is None:
        raise DataError(f"--scheduler: the workers of {quote(address)} do not have tabspec. Install it on each.")


class _ClusterSource(Source):
    def __init__(self, source: Any, client: Any) -> None:
        self.name, self.names, self.nested = source.name, source.names, source.nested
        self._source, self._client = source, client

    def table(self, request: Request) -> Table:
        run = partial(_mapped, self._client, self.name)
        return _ClusterTable(self._source.cluster_table(request, run), self._client)

    def close(self) -> None:
        try:
            with suppress(OSError):  # The scheduler may be gone already.
                self._client.close()
        finally:
            self._source.close()


def _mapped(client: Any, source: str, function: Callable[[Any], S], items: Iterable[Any]) -> Iterator[S]:
    from dask.delayed import delayed

    tasks = [delayed(Call(_listed, function, item), pure=False)() for item in items]
    return iter(fold_tasks(tasks, _concatenated, source, client) or ())


def _listed(function: Callable[[Any], S], item: object) -> list[S]:
    return [function(item)]


def _concatenated(first: list[S], second: list[S]) -> list[S]:
    return first + second


class _ClusterTable(Table):
    def __init__(self, table: PartedTable, client: Any) -> None:
        self.name, self.fields = table.name, table.fields
        self._table, self._client = table, client

    def fold(self, columns: Sequence[str], summarise: Summarise[S], merge: Merge[S], bounds: Bounds = ()) -> S | None:
        from dask.delayed import delayed

        # One node of the graph, so that what a pass carries is sent once and not with every part.
        fold = delayed(Call(_fold_part, summarise, merge), pure=False, traverse=False)
        parts = self._table.parts_for(columns, bounds, partial(_mapped, self._client, self.name))
        tasks = [delayed(Call(_fold_with, part), pure=False)(fold) for part in parts]
        return fold_tasks(tasks, merge, self.name, self._client)

    def stated_range(self, column: str) -> tuple[Any, Any] | None:
        return self._table.stated_range(column)

    def batches(self, columns: Sequence[str]) -> Iterator[Batch]:
        return self._table.batches(columns)  # Rows that are wanted here are best read here.


def _fold_with(part: Callable[[], Iterable[Batch]], fold: Callable[[Any], S]) -> S:
    return fold(part)


def _fold_part(summarise: Summarise[S], merge: Merge[S], part: Callable[[], Iterable[Batch]]) -> S | None:
    return fold_batches(part(), summarise, merge)
