"""On a real cluster: a scheduler and two worker processes on loopback."""

import io
import os
import signal
import socket
import time

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from distributed import Client, LocalCluster
from distributed.utils import get_mp_context

import tabspec
from tabspec.cli import main
from tabspec.data.engines import dask_cluster as cluster_module
from tabspec.data.engines.dask_cluster import on_cluster
from tabspec.data.sources.columnar.parquet import open_parquet
from tabspec.data.sources.memory.dask import DaskSource
from tabspec.data.sources.memory.open import open_memory
from tabspec.errors import DataError
from tests.data.passes import QUESTIONS, SIZES, assert_same_numbers, parts_of, sales, table_of
from tests.reporting.pages import text_of

TWIN = sales()

# Workers start as copies of one process that has imported Dask, and nobody keeps watch on their performance.
LEAN = {
    "distributed.worker.multiprocessing-method": "forkserver",
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
}


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # Even without a dashboard it would take port 8787.
        silence_logs=50,
    )


@pytest.fixture(scope="module")
def address():
    with dask.config.set(LEAN):
        get_mp_context().set_forkserver_preload(["dask.dataframe", "distributed"])
        with local_cluster(2) as cluster:
            yield cluster.scheduler_address


@pytest.fixture
def client(address):
    with Client(address) as client:
        client.wait_for_workers(2, timeout=60)
        yield client


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for start in range(0, len(TWIN), 1000):
        piece = TWIN[start : start + 1000]
        piece.to_parquet(folder / f"{start}.parquet", row_group_size=300)
        piece.to_feather(folder / f"{start}.arrow")
        piece.to_csv(folder / f"{start}.csv", index=False)
    return folder


def parquet(files):
    return open_parquet(parts_of(sorted(files.glob("*.parquet"))), "sales")


@pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS)
def test_a_frame_with_empty_partitions_and_different_categories(client, question):
    frame = dd.from_pandas(TWIN.sort_values("shop", ignore_index=True), 5)
    frame = frame[frame["shop"].fillna("") < "shop 3"].astype({"shop": "category"})
    assert 0 in frame.map_partitions(len).compute().tolist()
    assert_same_numbers(frame, TWIN[TWIN["shop"].fillna("") < "shop 3"].astype({"shop": "category"}), **question)


def test_rows_are_read_by_both_workers_and_only_the_total_comes_back(client):
    def summarise(batch):
        time.sleep(0.05)
        return [(os.getpid(), int(batch["n"].values[0]))]

    def merge(first, second):
        assert os.getpid() != here
        return first + second

    here = os.getpid()
    seen = table_of(DaskSource(dd.from_pandas(pd.DataFrame({"n": range(20)}), 20))).fold(["n"], summarise, merge)
    assert [first for _, first in seen] == list(range(20))
    assert {process for process, _ in seen} == set(client.run(os.getpid).values())


def test_files_are_read_by_the_workers(client, address, files):
    source = on_cluster(parquet(files), address)
    try:
        assert table_of(source).fold(["price"], lambda _: {os.getpid()}, set.union) <= {*client.run(os.getpid).values()}
        assert_same_numbers(tabspec.prepare(source), TWIN)
    finally:
        source.close()
    assert (
        len(client.run_on_scheduler(lambda dask_scheduler: [c for c in dask_scheduler.clients if "Client" in c])) == 1
    )


@pytest.mark.parametrize("suffix", ["parquet", "arrow", "csv"])
def test_the_command_line(address, files, tmp_path, suffix):
    spec = tmp_path / "sales.yaml"
    spec.write_text(f"data: {files}/*.{suffix}\nsort: price\nfilter: count > 1\nlevels: {{size: {SIZES}}}\n")
    result = CliRunner().invoke(main, ["summary", str(spec), "--scheduler", address])
    assert (result.exit_code, result.stderr) == (0, "")
    found = pd.read_csv(io.StringIO(result.stdout))
    expected = tabspec.summarize(TWIN, sort="price", filter="count > 1").to_frame()
    assert found["column"].tolist() == expected["column"].tolist()
    np.testing.assert_allclose(found["value"], expected["value"], rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_rows_keep_their_positions(address, files, suffix):
    settings = ["--set", "sort=price", "--set", "filter=count > 6", "--limit", "40"]
    result = CliRunner().invoke(main, ["rows", f"{files}/*.{suffix}", *settings, "--scheduler", address])
    assert (result.exit_code, result.stderr) == (0, "")
    expected = TWIN[TWIN["count"] > 6].sort_values("price", ascending=False, kind="stable")[:40]
    pd.testing.assert_series_equal(
        pd.read_csv(io.StringIO(result.stdout), index_col="row")["price"], expected["price"].rename_axis("row")
    )


def test_the_report_is_the_same(address, files):
    words = ["report", str(files / "0.parquet"), "-o", "-", "--set", "bins=4"]
    here, there = (CliRunner().invoke(main, [*words, *flags]) for flags in ([], ["--scheduler", address]))
    assert there.exit_code == 0 and text_of(there.stdout) == text_of(here.stdout)


def test_an_error_on_a_worker_is_the_same_error(client):
    with pytest.raises(DataError, match='weight: "price" has a missing value'):
        tabspec.summarize(dd.from_pandas(TWIN, 3), weight="price")


def test_an_interrupt_leaves_no_task_on_the_cluster(client, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    table = table_of(DaskSource(dd.from_pandas(TWIN, 100)), ["price"])
    monkeypatch.setattr("distributed.as_completed.__next__", interrupted)
    with pytest.raises(KeyboardInterrupt) as held:
        table.fold(["price"], lambda _: time.sleep(1), max)
    deadline = time.monotonic() + 20
    while client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)):
        assert time.monotonic() < deadline, held
        time.sleep(0.05)


def test_a_worker_is_killed_midway(client, tmp_path):
    here = os.getpid()

    def fatal_once(partition, partition_info=None):
        """The second reading of one partition ends its worker, which by then holds summaries of others."""
        if os.getpid() != here and partition_info["number"] == 4:
            with open(tmp_path / "readings", "a") as log:
                log.write("x")
            if (tmp_path / "readings").read_text() == "xx":
                os.kill(os.getpid(), signal.SIGKILL)
        return partition

    before = set(client.run(os.getpid).values())
    frame = dd.from_pandas(TWIN, 8)
    assert_same_numbers(frame.map_partitions(fatal_once, meta=frame), TWIN, **QUESTIONS["a number"])
    assert len(before - set(client.run(os.getpid).values())) == 1


class TestRefusals:
    def test_a_source_that_workers_cannot_read(self, address):
        with pytest.raises(DataError, match="cannot be read on a cluster: workers read Parquet, Arrow and CSV"):
            on_cluster(open_memory(TWIN), address)

    def test_nothing_listens_at_the_address(self, files, monkeypatch):
        monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.3)
        with socket.socket() as closed:
            closed.bind(("127.0.0.1", 0))
            port = closed.getsockname()[1]
            for address in (f"tcp://127.0.0.1:{port}", f"pigeon://127.0.0.1:{port}"):
                with pytest.raises(DataError, match=f'no Dask scheduler answers at "{address}"'):
                    on_cluster(parquet(files), address)

    def test_a_scheduler_without_workers(self, files, monkeypatch):
        monkeypatch.setattr(cluster_module, "WORKER_SECONDS", 0.3)
        with local_cluster(0) as idle, pytest.raises(DataError, match=r"no worker of .* Start one with: dask worker"):
            on_cluster(parquet(files), idle.scheduler_address)

    def test_the_extra_is_missing(self, address, files, monkeypatch):
        monkeypatch.setattr(cluster_module, "find_spec", lambda _: None)
        with pytest.raises(DataError, match='needs the "dask" extra'):
            on_cluster(parquet(files), address)
