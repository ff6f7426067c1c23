import warnings

import numpy as np
import pytest

import tabspec
from tabspec.data.sources.memory import table as memory_table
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


def assert_as_naive(frame, table, columns, spread, **options):
    for column, expected in naive_spread(table, columns, **options).items():
        for name in STATISTICS[spread]:
            np.testing.assert_array_equal(statistic(frame, column, name), expected[name], f"{name} of {column}")


@pytest.mark.parametrize("seed", range(2 * len(KEYS)))
def test_extremes_and_quartiles_follow_the_rule(seed, monkeypatch):
    table, options, rng = random_case(seed)
    table["odd"] = VALUES[list(VALUES)[seed % len(VALUES)]](rng, len(table))
    if "weight" in options and rng.random() < 0.3:
        table["weight"] = 0.1  # Its sums are rounded, and yet they often land exactly on a share.
    # Small batches and coarse grids take these few rows down the paths that millions would take.
    monkeypatch.setattr(memory_table, "BATCH_ROWS", int(rng.choice([150, 10_000])))
    monkeypatch.setattr(search, "_CELLS", int(rng.choice([1, 1, 40])))
    monkeypatch.setattr(search, "_FEWEST_CELLS", int(rng.choice([2, 3])))
    monkeypatch.setattr(search, "_FETCHED_ROWS", int(rng.choice([0, 100])))
    monkeypatch.setattr(quartiles, "_SIZE_OF_A_PASS", int(rng.choice([1, 10_000])))
    monkeypatch.setattr(quartiles, "_COLUMNS_AT_ONCE", int(rng.choice([2, 16])))
    columns = ["value", "count", "odd"]
    shuffled = table.sample(frac=1, random_state=seed)
    for spread in STATISTICS:
        frame = numbers(shuffled, columns=columns, spread=spread, **options)
        assert_as_naive(frame, table, columns, spread, **options)
