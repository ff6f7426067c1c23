import warnings
from itertools import product

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import tabspec
from tabspec.data.sources.memory import table as memory_table
from tabspec.kernel import choice
from tabspec.stats.rowbins.spread import quartiles, search
from tests.examples import statistic
from tests.stats.naive import naive_spread
from tests.stats.rowbins.test_bins import KEYS, random_case

STATISTICS = {"range": ["min", "max"], "quartiles": ["q1", "median", "q3"]}
VALUES = {
    **{kind: make for kind, make in KEYS.items() if kind not in ("text", "ordered", "boolean", "time")},
    "all decades": lambda rng, n: rng.choice([-1, 1], n) * 10 ** rng.uniform(-320, 308, n),
    "near overflow": lambda rng, n: rng.uniform(-1, 1, n) * 1.79e308,
}


def numbers(data, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*infinite", tabspec.TabspecWarning)
        return tabspec.summarize(data, **options).to_frame()


def assert_spread_is(expected, data, **options):
    for spread, names in STATISTICS.items():
        frame = numbers(data, columns=list(expected), spread=spread, **options)
        for column, name in product(expected, names):
            np.testing.assert_array_equal(statistic(frame, column, name), expected[column][name], f"{name} of {column}")


def spread_of(frame, column):
    return {name: statistic(frame, column, name).tolist() for name in STATISTICS["quartiles"]}


@pytest.mark.parametrize("seed", range(2 * len(KEYS)))
def test_extremes_and_quartiles_follow_the_rule(seed, monkeypatch):
    table, options, rng = random_case(seed)
    table["odd"] = VALUES[list(VALUES)[seed % len(VALUES)]](rng, len(table))
    if "weight" in options and rng.random() < 0.3:
        table["weight"] = 0.1  # Its sums are rounded, and yet they often land exactly on a share.
    # Small batches and coarse grids take these few rows down the paths that millions would take.
    monkeypatch.setattr(memory_table, "BATCH_ROWS", int(rng.choice([150, 10_000])))
    monkeypatch.setattr(search, "_MOST_CELLS", int(rng.choice([1, 1, 40])))
    monkeypatch.setattr(search, "_FEWEST_CELLS", int(rng.choice([2, 3])))
    monkeypatch.setattr(search, "_FETCHED_ROWS", int(rng.choice([0, 100])))
    monkeypatch.setattr(quartiles, "_SIZE_OF_A_PASS", int(rng.choice([1, 10_000])))
    monkeypatch.setattr(quartiles, "_COLUMNS_AT_ONCE", int(rng.choice([1, 16])))
    if seed % 3 == 0:
        monkeypatch.setattr(choice, "loops", None)
    columns = ["count", "odd"]
    assert_spread_is(naive_spread(table, columns, **options), table.sample(frac=1, random_state=seed), **options)


@pytest.mark.parametrize("source", ["parquet", "dask"])
@pytest.mark.parametrize("weight", [None, "weight"])
def test_every_source_gives_the_same(source, weight, tmp_path, monkeypatch):
    rng = np.random.default_rng(3)
    table = pd.DataFrame(
        {"key": rng.integers(0, 9, 300), "value": rng.lognormal(size=300), "weight": rng.integers(0, 4, 300) / 10}
    )
    table["count"] = pd.Series(rng.integers(0, 9, 300), dtype="Int64").mask(table["key"] == 4)
    table.to_parquet(tmp_path / "table.parquet", row_group_size=110)
    monkeypatch.setattr(search, "_MOST_CELLS", 1)
    options = {"sort": [{"column": "key", "order": "ascending"}], "bins": 6, "zoom": [7, 93.5], "weight": weight}
    data = dd.from_pandas(table, npartitions=3) if source == "dask" else tmp_path / "table.parquet"
    assert_spread_is(naive_spread(table, ["value", "count"], **options), data, **options)


def test_each_plot_of_a_split_has_the_spread_of_its_own_rows():
    rng = np.random.default_rng(4)
    table = pd.DataFrame(
        {"key": rng.integers(0, 5, 90), "x": rng.integers(0, 20, 90), "by": rng.choice(["a", "b"], 90)}
    )
    options = {"sort": [{"column": "key", "order": "descending"}], "bins": 7}
    for spread, names in STATISTICS.items():
        frame = numbers(table, split="by", spread=spread, **options)
        for level, name in product("ab", names):
            expected = naive_spread(table[table["by"] == level], ["x"], **options)["x"][name]
            assert statistic(frame[frame["split"] == level], "x", name).tolist() == expected


@pytest.mark.parametrize("weight", [None, "tenth"])
def test_a_share_that_is_reached_exactly_is_reached(weight):
    """The bins have sevenths and the like of a run, which floats round."""
    rng = np.random.default_rng(5)
    table = pd.DataFrame({"key": np.repeat([3, 2, 1], [2, 21, 1]), "tenth": 0.1})
    columns = [f"x{i}" for i in range(6)]
    table[columns] = rng.integers(0, 24, (24, 6))
    for bins in (3, 6, 7):
        options = {"sort": [{"column": "key", "order": "descending"}], "bins": bins}
        assert_spread_is(naive_spread(table, columns, **options), table, weight=weight, **options)


def test_a_share_that_is_missed_by_less_than_floats_can_tell_is_missed():
    table = pd.DataFrame({"key": [2, 1], "x": [10, 20]})
    # The zoom leaves the 10 a weight of 1 - 2e-18, which is just less than half of the bin's.
    assert spread_of(numbers(table, bins=1, spread="quartiles"), "x")["median"] == [10]
    assert spread_of(numbers(table, bins=1, spread="quartiles", zoom=[1e-16, 100]), "x")["median"] == [20]


def test_the_example_in_the_docs():
    table = pd.DataFrame({"key": [3, 2, 2, 2, 1, 1], "x": [10, 20, 30, 40, 50, 60]})
    assert spread_of(numbers(table, bins=2, spread="quartiles"), "x") == {
        "q1": [10, 40],
        "median": [20, 50],
        "q3": [30, 60],
    }


def test_a_run_that_ends_at_an_edge_gives_the_next_bin_nothing():
    table = pd.DataFrame({"key": [2, 2, 2, 1, 1, 1], "x": [1, 2, 900, 4, 5, 6], "w": 0.1})
    assert statistic(numbers(table, bins=4, spread="range", weight="w"), "x", "max").tolist() == [900, 900, 6, 6]


def test_many_rows_agree_with_numpy():
    rng = np.random.default_rng(6)
    rows = 600_000
    table = pd.DataFrame({"key": np.arange(rows, 0, -1), "tail": rng.standard_cauchy(rows) ** 3})
    table["plain"] = rng.normal(size=rows)
    frame = numbers(table, bins=20, spread="quartiles")
    for name in ("tail", "plain"):
        expected = np.quantile(table[name].to_numpy().reshape(20, -1), [0.25, 0.5, 0.75], 1, method="inverted_cdf")
        assert list(spread_of(frame, name).values()) == expected.tolist()


def test_a_table_that_changes_between_passes_is_an_error():
    draws = iter(range(100))
    table = dd.from_pandas(pd.DataFrame({"key": range(40), "x": 0.0}), npartitions=1)
    table = table.map_partitions(lambda part: part.assign(x=part["key"] + next(draws) / 2), meta=table._meta)
    with pytest.raises(tabspec.DataError, match="changed while it was being read"):
        numbers(table, bins=2, spread="quartiles")


def test_a_comparison_has_the_differences():
    first = pd.DataFrame({"key": [2, 2, 1, 1], "x": [10, 30, 4, 6]})
    second = pd.DataFrame({"key": [2, 2, 1, 1], "x": [5, 20, 4, 8]})
    options = {"bins": 2, "spread": {"x": "range"}}
    subtracted = tabspec.summarize(first, **options) - tabspec.summarize(second, **options)
    assert statistic(subtracted.to_frame(), "x", "max").tolist() == [10, -2]
    relative = numbers(first, versus={"data": second}, relative=True, **options)
    assert statistic(relative, "x", "min").tolist() == [100, 0]
    with pytest.raises(tabspec.DataError, match="differ in the spread of"):
        subtracted = tabspec.summarize(first, bins=2) - tabspec.summarize(second, **options)
