import warnings

import numpy as np
import pandas as pd
import pytest

import tabspec
from tabspec.data.sources.memory import table as memory_table
from tabspec.kernel import grids, moments
from tabspec.stats.rowbins import label_counts, plan, segments
from tests.examples import CLARITY, CUT, ROOT, assert_same_numbers, statistic
from tests.stats.naive import naive_frame


def numbers(data, **options):
    return tabspec.summarize(data, **options).to_frame()


def test_diamonds_agree_with_tabplot():
    columns = ["carat", "cut", "color", "clarity", "depth", "table", "price", "x", "y", "z"]
    summary = tabspec.summarize(
        {"dataset": "ggplot2/diamonds"},
        columns=columns,
        filter="rownames <= 53900",
        sort=["carat", "rownames"],
        levels={"cut": CUT, "clarity": CLARITY},
    )
    expected = pd.read_csv(ROOT / "tests/expected/diamonds_bins.csv")
    frame = summary.to_frame().query("column != 'rownames' and statistic != 'rows'")
    assert len(frame) == len(expected)
    assert_same_numbers(frame, expected)
    axes = pd.read_csv(ROOT / "tests/expected/diamonds_axes.csv", index_col="column")
    assert summary.describe().loc[axes.index, ["scale", "broken"]].to_dict() == axes.to_dict()


def test_a_bin_takes_its_fraction_of_a_run():
    frame = numbers(pd.DataFrame({"key": [3, 2, 2, 2, 1, 1], "value": [10, 20, 30, 40, 50, 60]}), bins=2)
    assert statistic(frame, "value", "mean") == pytest.approx([70 / 3, 140 / 3], abs=1e-12)


KEYS = {
    "unique": lambda rng, n: rng.normal(size=n),
    "tied": lambda rng, n: rng.integers(0, 7, n) / 10,
    "constant": lambda rng, n: np.full(n, 3.5),
    "heavy tail": lambda rng, n: rng.standard_cauchy(n) ** 3,
    "far outlier": lambda rng, n: np.append(rng.random(n - 1), 1e150),
    "mostly zero": lambda rng, n: rng.lognormal(0, 9, n) * rng.choice([0, 0, -0.0, 1, -1], n),
    "last bits": lambda rng, n: 1e9 + rng.integers(0, 40, n) * 2.0**-23,
    "subnormal": lambda rng, n: rng.integers(-3, 4, n) * 5e-324,
    "infinite": lambda rng, n: rng.choice([np.inf, -np.inf, -2, -1, 0.5], n),
    "small integers": lambda rng, n: rng.integers(-100, 100, n).astype(np.int8),
    "beyond floats": lambda rng, n: pd.array(2**62 + rng.integers(0, 50, n), "Int64"),
    "all 64 bits": lambda rng, n: pd.array(rng.choice([-(2**63), -1, 0, 2**63 - 2, 2**63 - 1], n), "Int64"),
    "unsigned": lambda rng, n: pd.array(rng.integers(0, 2**64, n, np.uint64), "UInt64"),
    "text": lambda rng, n: rng.choice(list("abcdefgh"), n),
    "ordered": lambda rng, n: pd.Categorical(rng.choice(["low", "mid", "high"], n), ["low", "none", "mid", "high"]),
    "boolean": lambda rng, n: pd.array(rng.random(n) < 0.3, "boolean"),
    "time": lambda rng, n: pd.to_datetime(1.6e18 // 1 + rng.integers(0, 90, n) * 2**40).tz_localize("UTC"),
}


def random_case(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.choice([1, 2, 7, 60, 240, 500]))
    kinds = [list(KEYS)[seed % len(KEYS)], *rng.choice(list(KEYS), rng.choice([0, 0, 1, 2]))]
    frame = pd.DataFrame({f"key{i}": KEYS[kind](rng, n) for i, kind in enumerate(kinds)})
    frame["value"] = rng.normal(50, 20, n)
    frame["count"] = pd.array(rng.integers(0, 9, n), "Int64")
    frame["group"] = rng.choice(["p", "q", "r"], n, p=[0.8, 0.19, 0.01])
    for name in frame:
        frame[name] = frame[name].mask(rng.random(n) < rng.choice([0, 0, 0.1, 0.7]))
    options = {
        "sort": [{"column": f"key{i}", "order": rng.choice(["ascending", "descending"])} for i in range(len(kinds))],
        "bins": int(rng.choice([1, 2, 5, 12, 30])),
        "zoom": [[0, 100], [0, 100], [0, 5], [7, 93.5], [50, 100], [33.3, 33.4]][rng.integers(6)],
    }
    if rng.random() < 0.5:
        weights = [rng.lognormal(0, 2, n), rng.integers(0, 4, n) / 4][rng.integers(2)]
        frame["weight"], options["weight"] = np.append(1, weights[1:]), "weight"
    return frame, options, rng


@pytest.mark.parametrize("seed", range(10 * len(KEYS)))
def test_the_fast_pass_follows_the_rule(seed, monkeypatch):
    frame, options, rng = random_case(seed)
    columns = ["value", "count", "group"]
    expected = naive_frame(frame, columns, **options)
    # Small batches and coarse grids take these few rows down the paths that millions would take.
    monkeypatch.setattr(memory_table, "BATCH_ROWS", int(rng.choice([37, 200, 10_000])))
    monkeypatch.setattr(moments, "CHUNK_ROWS", int(rng.choice([50, 10_000])))
    monkeypatch.setattr(grids, "CHUNK_ROWS", int(rng.choice([50, 10_000])))
    monkeypatch.setattr(grids, "_FIRST_KEYS", int(rng.choice([2, 10_000])))
    monkeypatch.setattr(label_counts, "_MOST_CELLS", int(rng.choice([1, 60, 10_000])))
    for name, sizes in {
        "_SAMPLE": [2, 8, 10_000],
        "_FIRST_CELLS": [16, 4096],
        "_FINER_CELLS": [16, 4096],
        "_FEW_CELLS": [16, 4096],
        "_FEW_ROWS": [0, 40, 10_000],
        "_MOST_HELD": [0, 10_000],
    }.items():
        monkeypatch.setattr(segments, name, int(rng.choice(sizes)))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*infinite", tabspec.TabspecWarning)
        actual = numbers(
            frame.sample(frac=1, random_state=seed), columns=columns, types={"group": "category"}, **options
        )
    assert_same_numbers(actual[actual["column"].isin(columns)], expected)


@pytest.mark.parametrize("key", ["unique", "heavy tail", "far outlier"])
def test_many_rows_agree_with_a_sort(key):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"key": KEYS[key](rng, 1_200_000), "value": rng.normal(size=1_200_000)})
    by_bin = table["value"].to_numpy()[np.argsort(-table["key"].to_numpy())].reshape(1000, -1)
    frame = numbers(table, bins=1000)
    assert statistic(frame, "value", "mean") == pytest.approx(by_bin.mean(axis=1), abs=1e-12)
    assert statistic(frame, "value", "sd") == pytest.approx(by_bin.std(axis=1), abs=1e-12)


def test_a_rare_key_at_the_very_end_of_64_bits_sorts_last():
    keys = np.array([0] * 3000 + [2**64 - 2, 2**64 - 1], np.uint64)
    table = pd.DataFrame({"key": keys, "value": [0] * 3000 + [1, 2]})
    frame = numbers(table, sort={"column": "key", "order": "ascending"}, bins=3002)
    assert statistic(frame, "value", "mean")[-3:].tolist() == [0, 1, 2]


def test_large_values_keep_their_noise_and_constants_stay_exact():
    rng = np.random.default_rng(2)
    noise = rng.normal(size=200_000)
    offset = np.repeat([1e9, 0], 100_000)
    table = pd.DataFrame(
        {"key": -np.arange(200_000), "large": offset + noise, "same": 0.1, "weight": rng.random(200_000)}
    )
    frame = numbers(table, bins=10)
    assert statistic(frame, "large", "sd") == pytest.approx(
        (table["large"] - offset).to_numpy().reshape(10, -1).std(axis=1), rel=1e-8
    )
    frame = numbers(table.assign(key=table["key"] // 999), bins=7, weight="weight")
    assert set(statistic(frame, "same", "mean")) == {0.1}
    assert set(statistic(frame, "same", "sd")) == {0}


@pytest.mark.parametrize("weight", [None, 0.1, 1 / 3, 1e-7])
def test_no_sliver_leaks_into_the_next_bin(weight):
    table = pd.DataFrame({"key": np.repeat(np.arange(100), 700), "weight": weight or 1})
    table["label"] = table["key"].astype(str)
    options = {"weight": "weight"} if weight else {}
    frame = numbers(table, columns=["key", "label"], zoom=[7, 57], bins=50, max_levels=None, **options)
    shares = frame[frame["statistic"] == "share"]
    assert shares["level"].tolist() == [str(key) for key in range(92, 42, -1)]
    assert set(shares["value"]) == {1}


def test_few_rows_get_a_bin_each_unless_they_are_weighted():
    table = pd.DataFrame({"x": range(10), "w": 1})
    assert statistic(numbers(table), "x", "mean").tolist() == list(range(9, -1, -1))
    assert statistic(numbers(table, zoom=[0, 25]), "x", "rows") == pytest.approx([2.5 / 3] * 3)
    assert len(statistic(numbers(table, weight="w"), "x", "rows")) == 100


def test_infinities_are_missing_and_counted_in_a_warning():
    table = pd.DataFrame({"key": [4, 3, 2, 1], "x": [np.inf, 1, -np.inf, np.nan]})
    with pytest.warns(tabspec.TabspecWarning, match='"x" has 2 infinite values'):
        frame = numbers(table, bins=2)
    assert statistic(frame, "x", "missing").tolist() == [0.5, 1]
    assert statistic(frame, "x", "mean") == pytest.approx([1, np.nan], nan_ok=True)


@pytest.mark.parametrize(("wrong", "word"), [(np.nan, "missing"), (-1, "negative"), (np.inf, "infinite")])
def test_a_bad_weight_is_an_error_unless_it_is_filtered_out(wrong, word):
    table = pd.DataFrame({"x": [1, 2, 3], "w": [1, wrong, 2]})
    with pytest.raises(tabspec.DataError, match=f'"w" has an? {word}.*filter: w >= 0'):
        numbers(table, weight="w")
    assert statistic(numbers(table, weight="w", filter="w >= 0", bins=1), "x", "mean") == pytest.approx([7 / 3])


def test_dates_sort_by_their_exact_value_and_are_drawn_as_periods():
    table = pd.DataFrame({"day": pd.date_range("2020-01-01", periods=366), "number": range(366)})
    frame = numbers(table, bins=366, sort={"column": "day", "order": "ascending"})
    assert statistic(frame, "number", "mean").tolist() == list(range(366))
    assert statistic(frame, "day", "share", "2020-02").sum() == 29


def test_a_table_whose_keys_move_between_passes_is_an_error(monkeypatch):
    keys = np.arange(100.0) + 1
    find_segments = plan.find_segments

    def after_a_change(*arguments):
        keys[3] = 1e6
        return find_segments(*arguments)

    monkeypatch.setattr(plan, "find_segments", after_a_change)
    with pytest.raises(tabspec.DataError, match="changed while it was being read"):
        numbers(pd.DataFrame({"key": keys}, copy=False))
