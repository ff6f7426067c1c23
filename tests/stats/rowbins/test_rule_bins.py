"""A rule's shares and counts agree with a naive version, and with its rows, wherever the table is."""

import altair as alt
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import tabspec
from tabspec.data.sources.memory import table as memory_table
from tests.data.passes import sales
from tests.stats.naive import memberships

SALES = sales(500).assign(weight=lambda frame: frame["weight"].where(frame.index % 7 > 0, 0))
RULES = {"price": "price < 400", "either": "paid or count > 4"}
QUESTIONS = [
    {"sort": "count", "bins": 17, "zoom": [12.5, 40], "weight": "weight"},
    {"sort": "size", "bins": 40},
    {"sort": "price", "bins": 9, "zoom": [3, 14]},
    {"sort": "count", "bins": 5, "zoom": [41, 42]},
    {"sort": "day", "bins": 23, "weight": "weight"},
]


def outcomes(frame):
    """By pandas' own three-valued logic."""
    numbers = frame[["price", "count"]].astype("Float64")
    return {"price": numbers["price"] < 400, "either": frame["paid"] | (numbers["count"] > 4)}


def flags(frame, rule):
    holds = outcomes(frame)[rule]
    return {"failing": ~holds.fillna(True).to_numpy(bool), "unknown": holds.isna().to_numpy()}


def members(frame, sort, bins, zoom=(0, 100), weight=None):
    return memberships(frame, [{"column": sort, "order": "descending"}], bins, zoom, weight)


def shares(numbers, rule, statistic):
    return numbers.loc[(numbers["column"] == rule) & (numbers["statistic"] == statistic), "value"].to_numpy()


def in_parquet(frame, folder):
    frame.to_parquet(folder / "t.parquet", row_group_size=90)
    return folder / "t.parquet"


HOLDERS = {
    "memory": lambda frame, _: frame,
    "parquet": in_parquet,
    "dask": lambda frame, _: dd.from_pandas(frame, npartitions=3),
}


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(memory_table, "BATCH_ROWS", 128)


@pytest.mark.parametrize("holder", HOLDERS)
def test_shares_and_counts_are_the_naive_ones(holder, tmp_path):
    frame = SALES.sample(frac=1, random_state=len(holder), ignore_index=True)
    data = HOLDERS[holder](frame, tmp_path)
    for question in QUESTIONS[:3] if holder == "dask" else QUESTIONS:
        summary = tabspec.summarize(data, columns=["size"], rules=RULES, **question)
        numbers, counts = summary.to_frame(), summary.describe().query("kind == 'rule'")
        weights = members(frame, **question)
        for rule, counted in zip(RULES, counts.to_dict("records"), strict=True):
            for statistic, is_so in flags(frame, rule).items():
                # No absolute tolerance, so a bin without such rows has exactly 0.
                np.testing.assert_allclose(shares(numbers, rule, statistic), weights @ is_so / weights.sum(axis=1))
                assert counted[statistic] == is_so.sum()
                assert counted[f"{statistic}_shown"] == (is_so & weights.any(axis=0)).sum()


def test_failing_rows_are_those_that_are_counted():
    failing = flags(SALES, "either")["failing"]
    assert (SALES["weight"][failing] == 0).any()
    everywhere = tabspec.rows(SALES, weight="weight", rules=RULES, failing="either")
    assert everywhere.index.tolist() == np.flatnonzero(failing).tolist()
    here = tabspec.rows(SALES, rules=RULES, failing="either", **QUESTIONS[0])
    assert sorted(here.index) == np.flatnonzero(failing & members(SALES, **QUESTIONS[0]).any(axis=0)).tolist()


def test_each_plot_of_a_split_has_its_own_shares_and_a_comparison_their_difference():
    keys = {"columns": ["count"], "sort": "count", "bins": 6, "rules": RULES}
    expected = {}
    for paid, part in SALES.groupby("paid"):
        weights = members(part, "count", 6)
        expected[paid] = weights @ flags(part, "price")["failing"] / weights.sum(axis=1)
    split = tabspec.summarize(SALES, split="paid", **keys).to_frame()
    np.testing.assert_allclose(shares(split, "price", "failing"), [*expected[False], *expected[True]])

    first, second = (tabspec.summarize(SALES, filter=side, **keys) for side in ("paid", "not paid"))
    for compared in (first - second, tabspec.summarize(SALES, filter="paid", versus={"filter": "not paid"}, **keys)):
        np.testing.assert_allclose(shares(compared.to_frame(), "price", "failing"), expected[True] - expected[False])
    with pytest.raises(tabspec.DataError, match="differ in rules"):
        first - tabspec.summarize(SALES, **keys | {"rules": {**RULES, "price": "price < 9"}})


def test_a_rule_sees_declarations_derived_columns_and_a_charts_transforms():
    frame = pd.DataFrame({"id": range(5), "age": ["30", "12", "-99", "5", "17"]})
    summary = tabspec.summarize(
        alt.Chart(frame).transform_filter(alt.datum.id != 3),
        columns=["age"],
        types={"age": "number"},
        missing={"age": -99},
        derive={"next_year": {"expression": "age + 1"}},
        rules={"age": "next_year >= 18"},
    )
    assert summary.describe().loc["age (rule)", ["failing", "unknown"]].tolist() == [1, 1]
    assert repr(summary).startswith("tableplot of 1 column and 1 rule, 4 rows")


def test_rules_do_not_sway_what_is_left_to_the_data():
    keys = {"columns": ["size", "paid", "count"], "sort": "auto", "column_order": "explained", "bins": 5}
    plain, ruled = (tabspec.summarize(SALES, **keys, rules=rules).to_frame() for rules in ({}, RULES))
    pd.testing.assert_frame_equal(ruled[: len(plain)], plain)
    assert set(ruled[len(plain) :]["statistic"]) == {"failing", "unknown"}
