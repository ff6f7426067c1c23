"""What a tableplot reads of a Parquet file, and that it does not take the file's word for its numbers."""

import struct
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import tabspec
from tabspec.data.sources.columnar.parquet import ParquetFile
from tabspec.data.sources.memory import table as memory_table
from tabspec.stats.rowbins import label_counts
from tests.examples import assert_same_numbers
from tests.stats.naive import naive_frame

ROWS = 600
COLUMNS = ["value", "group"]
SORT = [{"column": "key", "order": "descending"}]


def table_with(keys):
    rng = np.random.default_rng(0)
    groups = np.where(np.arange(ROWS) == ROWS - 5, "rare", rng.choice(["p", "q", None], ROWS))
    return pd.DataFrame({"key": keys, "value": rng.normal(size=ROWS), "group": groups})


def assert_binned_as_naively(path, table, **options):
    actual = tabspec.summarize(path, sort=SORT, bins=7, **options).to_frame()
    expected = naive_frame(table, COLUMNS, sort=SORT, bins=7, zoom=[0, 100])
    assert_same_numbers(actual[actual["column"].isin(COLUMNS)], expected)


@pytest.fixture
def decoded(monkeypatch):
    """The rows of each column that are read from Parquet."""
    rows, read = Counter(), ParquetFile.read

    def counting(self, row_range, keys, most):
        rows.update(dict.fromkeys(keys, row_range.rows))
        return read(self, row_range, keys, most)

    monkeypatch.setattr(ParquetFile, "read", counting)
    return rows


@pytest.mark.parametrize(
    ("keys", "readings"),
    [
        (np.arange(ROWS) % 9 + 0.5, 2),
        (np.where(np.arange(ROWS) % 7, -1.0 - np.arange(ROWS) % 9, np.nan), 2),
        (pd.array([None, -3, 0, 4] * (ROWS // 4), "Int8"), 2),
        (pd.array([None, 0, 2**64 - 1] * (ROWS // 3), "UInt64"), 3),
        (np.arange(ROWS, dtype=np.float32) % 9 - 4, 3),
    ],
)
def test_the_key_is_decoded_a_few_times_and_the_other_columns_once(keys, readings, decoded, tmp_path):
    table = table_with(keys)
    table.to_parquet(tmp_path / "t.parquet", row_group_size=170)
    assert_binned_as_naively(tmp_path / "t.parquet", table)
    assert decoded == {"key": readings * ROWS, "value": ROWS, "group": ROWS}


@pytest.mark.parametrize("true_end", [1e9, 1e-9, -7.25, 0.0])
def test_a_footer_that_states_too_narrow_a_range_changes_nothing(true_end, tmp_path):
    table = table_with(np.append(np.arange(ROWS - 100) % 9 + 1.0, [true_end] * 50 + [np.nan] * 50))
    path = tmp_path / "t.parquet"
    table.to_parquet(path)
    content = path.read_bytes()
    footer = len(content) - 8 - int.from_bytes(content[-8:-4], "little")
    stated = struct.pack("<d", true_end or -0.0)
    assert stated in content[footer:]
    path.write_bytes(content[:footer] + content[footer:].replace(stated, struct.pack("<d", 5.0)))
    assert_binned_as_naively(path, table)


def test_a_file_without_statistics_is_profiled(tmp_path):
    table = table_with(np.arange(ROWS) % 9 + 0.5)
    table.to_parquet(tmp_path / "t.parquet", write_statistics=False)
    assert_binned_as_naively(tmp_path / "t.parquet", table)


def test_a_filter_that_leaves_nothing_is_explained_without_a_profile(tmp_path):
    table_with(np.arange(ROWS) + 1).to_parquet(tmp_path / "t.parquet")
    with pytest.raises(tabspec.DataError, match="no rows are left"):
        tabspec.summarize(tmp_path / "t.parquet", sort="key", filter="value > 99")


def test_weights_that_overflow_are_refused_without_a_profile(tmp_path):
    table_with(np.arange(ROWS) + 1).assign(w=1e308).to_parquet(tmp_path / "t.parquet")
    with pytest.raises(tabspec.DataError, match="sum of the weights is too large"):
        tabspec.summarize(tmp_path / "t.parquet", sort="key", weight="w")


@pytest.mark.parametrize("most_cells", [1, 100, 10_000])
def test_the_commonest_levels_are_those_of_the_whole_table_under_a_zoom(most_cells, monkeypatch):
    monkeypatch.setattr(label_counts, "_MOST_CELLS", most_cells)
    monkeypatch.setattr(memory_table, "BATCH_ROWS", 50)
    table = pd.DataFrame({"key": -np.arange(ROWS), "group": [*"abcdefghij" * 6, *"y" * 300, *"z" * 240]})
    frame = tabspec.summarize(table, sort="key", zoom=[0, 12], bins=1, max_levels=3, group_levels="frequent").to_frame()
    shares = frame[frame["statistic"] == "share"]
    assert dict(zip(shares["level"], shares["value"], strict=True)) == pytest.approx({"y": 1 / 6, "other": 5 / 6})


def test_what_a_prepared_table_remembers_serves_only_the_same_question(monkeypatch):
    table = table_with(np.arange(ROWS) % 50 - 3.5).assign(weight=np.arange(ROWS) % 3)
    prepared = tabspec.prepare(table)
    questions = [
        {"sort": "key"},
        {"sort": "key", "zoom": [10, 30]},
        {"sort": {"column": "key", "order": "ascending"}},
        {"sort": "key", "filter": "value > 0"},
        {"sort": "key", "weight": "weight"},
        {"sort": "key", "missing": {"key": 4.5}},
        {"sort": "key", "split": "group"},
        {"sort": "key", "versus": {"filter": "key > 9"}},
        {"sort": ["key", "value"]},
        {"sort": "value"},
        {"sort": "group", "max_levels": 2},
        {"sort": "group", "max_levels": 2, "group_levels": "frequent"},
    ]
    for options in questions * 2:
        expected = tabspec.summarize(table, bins=7, **options).to_frame()
        pd.testing.assert_frame_equal(tabspec.summarize(prepared, bins=7, **options).to_frame(), expected)

    passes, fold = [], memory_table.MemoryTable.fold
    monkeypatch.setattr(memory_table.MemoryTable, "fold", lambda *arguments: passes.append(1) or fold(*arguments))
    tabspec.summarize(prepared, sort="weight")
    whole = len(passes)
    tabspec.summarize(prepared, sort="weight", zoom=[0, 5])
    assert (whole, len(passes) - whole) == (3, 1)
