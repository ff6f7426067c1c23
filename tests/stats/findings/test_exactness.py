"""A finding's filter and count agree with pandas, on any source and in any order of the rows."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyreadstat
import pytest

import tabspec
from tabspec.api import spec_for
from tabspec.data.sources.memory import table as memory_table
from tabspec.data.sources.open import Sources
from tabspec.pipeline import examine
from tabspec.stats.findings import survey
from tests.examples import HOSTILE

N = 6000


def messy():
    """A table, and the rows of each finding that it should give."""
    rng = np.random.default_rng(1)
    row = np.arange(N)
    amount = rng.lognormal(6, 0.3, N)
    amount[:12] *= 1000
    amount[12:20] /= 1000
    amount[20:30] *= -1
    amount[30:45] = -99
    amount[45:50] = 99_999
    amount[50:90] = amount[90:].mean()
    region = rng.choice(["North", "South", "East"], N).astype(object)
    region[100:104] = ["north", "NORTH", "south", "?"]
    name = np.array([f"name {number}" for number in rng.integers(0, 4000, N)], object)
    name[200:220] = "?"
    is_missing = (region == "East") & (row % 3 == 0)
    table = pd.DataFrame({"amount": amount, "region": region, "name": name, "again": region, "id": row})
    table["hours"] = np.where(is_missing, np.nan, rng.integers(1, 60, N))
    expected = {
        ("amount", "far value"): [row < 12, (row >= 12) & (row < 20)],
        ("amount", "wrong sign"): [(row >= 20) & (row < 30)],
        ("amount", "placeholder"): [(row >= 30) & (row < 50)],
        ("amount", "spike"): [(row >= 50) & (row < 90)],
        ("name", "placeholder"): [name == "?"],
        ("hours", "missing"): [is_missing],
        **{(column, "spelling"): [(row >= 100) & (row < 103)] for column in ("region", "again")},
        **{(column, "placeholder"): [row == 103] for column in ("region", "again")},
        ("again", "duplicate"): [None],
        ("id", "identifier"): [None],
    }
    return table, expected


MESSY, EXPECTED = messy()


@pytest.fixture(params=["every value kept", "outlined"])
def any_survey(request, monkeypatch):
    if request.param == "outlined":
        monkeypatch.setattr(survey, "_MOST_DISTINCT", 2048)


def examined(data, **keys):
    with Sources() as sources:
        return examine(spec_for(data, keys), sources)


def selected(data, found, **keys):
    """The positions of the rows of each finding, after a check of its count."""
    rows = {}
    for one in found.itertuples():
        own = None if one.filter is None else list(tabspec.rows(data, filter=one.filter, **keys).index)
        assert own is None or one.rows == len(own)
        rows.setdefault((one.column, one.kind), []).append(own)
    return rows


def test_each_row_is_in_one_finding_of_its_column(any_survey):
    expected = {
        key: [None if rows is None else list(np.flatnonzero(rows)) for rows in own] for key, own in EXPECTED.items()
    }
    assert selected(MESSY, tabspec.findings(MESSY)) == expected


def test_the_same_from_every_source_and_in_any_order(any_survey, tmp_path, monkeypatch):
    _, expected = examined(MESSY)
    shuffled = MESSY.sample(frac=1, random_state=0)
    shuffled.to_parquet(tmp_path / "t.parquet", row_group_size=2500, index=False)
    shuffled.to_csv(tmp_path / "t.csv", index=False)
    monkeypatch.setattr(memory_table, "BATCH_ROWS", 700)
    dask = dd.from_pandas(shuffled.reset_index(drop=True), npartitions=2)
    for data in (MESSY.sort_values("hours"), tmp_path / "t.parquet", tmp_path / "t.csv", dask):
        assert examined(data)[1] == expected


def test_the_most_telling_come_first():
    kinds = tabspec.findings(MESSY, columns=["id", "hours", "region", "amount"])["kind"]
    numbers = ["placeholder", "far value", "far value", "wrong sign", "spike"]
    assert list(kinds) == [*numbers, "placeholder", "spelling", "missing", "identifier"]


def test_the_survey_agrees_with_pandas(any_survey):
    columns = examined(MESSY)[0].columns
    for name, column in columns.items():
        assert column.missing == MESSY[name].isna().sum()
        assert column.distinct == pytest.approx(MESSY[name].nunique(), rel=0 if column.is_exact else 0.06)
    assert tuple(map(float, columns["amount"].ends)) == (MESSY["amount"].min(), MESSY["amount"].max())


def test_a_picture_has_the_rows_of_its_finding():
    for finding in examined(MESSY)[1]:
        if finding.filter is not None:
            assert sum(bar.flagged for bar in finding.exhibit.bars) == finding.rows
            shown = tabspec.rows(MESSY, sort=finding.keys["sort"], zoom=finding.keys["zoom"], columns=["id"])
            assert tabspec.rows(MESSY, filter=finding.filter, columns=["id"])["id"].isin(shown["id"]).mean() >= 0.5


def test_awkward_names_and_labels():
    labels = [*HOSTILE, "`tick`", "# not a comment", "1e3", "007", "\U000e0001", "true"]
    names = [*HOSTILE[:5], "two\nlines", "`", " x", "x", "X", "and", "true", "12"]
    column = [*labels * 3, *(f" {label}" for label in labels)]
    table = pd.DataFrame({name: np.roll(np.array(column, object), shift) for shift, name in enumerate(names)})
    expected = {(name, "spelling"): [list(np.flatnonzero(table[name].str.startswith(" ")))] for name in names}
    assert selected(table, tabspec.findings(table)) == expected


def test_awkward_types():
    rng = np.random.default_rng(0)
    is_odd = np.arange(500) < 3
    moments = pd.Timestamp("2021-03-01") + pd.to_timedelta(rng.integers(0, 10**16, 500), "ns")
    table = pd.DataFrame(
        {
            "single": np.where(is_odd, -99.9, rng.normal(5, 1, 500)).astype("float32"),
            "long": np.where(is_odd, 2**63 - 1, rng.integers(0, 50, 500)),
            "unsigned": np.where(is_odd, np.uint64(2**64 - 5), rng.integers(1, 50, 500).astype("uint64")),
            "nullable": pd.array(np.where(is_odd, 9999, rng.integers(0, 50, 500)), "Int16"),
            "huge": np.where(is_odd, 1.7e308, rng.normal(size=500)),
            "zoned": moments.floor("D").where(~is_odd, pd.Timestamp("1900-01-01")).tz_localize("Asia/Tokyo"),
            "fine": moments.where(~is_odd, pd.Timestamp("2150-01-01 00:00:00.000000007")).tz_localize("UTC"),
        }
    )
    table.loc[10, ["nullable", "huge", "zoned"]] = [pd.NA, np.inf, pd.NaT]
    rows = selected(table, tabspec.findings(table))
    assert {column: own for (column, _), own in rows.items()} == {name: [[0, 1, 2]] for name in table}


def test_value_labels(tmp_path):
    codes = np.array([1.0, 2.0] * 50 + [3.0] * 2)
    labels = {"answer": {1.0: "2", 2.0: "Yes", 3.0: "yes"}}
    table = pd.DataFrame({"answer": codes, "x": np.where(codes == 1, np.nan, np.arange(102) % 7)})
    pyreadstat.write_sav(table, tmp_path / "t.sav", variable_value_labels=labels)
    assert selected(tmp_path / "t.sav", tabspec.findings(tmp_path / "t.sav")) == {
        ("answer", "spelling"): [[100, 101]],
        ("x", "missing"): [list(range(0, 100, 2))],
    }


def test_the_keys_of_a_spec(tmp_path):
    MESSY.to_parquet(tmp_path / "t.parquet")
    spec = tmp_path / "t.yaml"
    spec.write_text("data: t.parquet\ncolumns: [amount]\nweight: amount\nfilter: id < 5 or id >= 30\n")
    found = tabspec.findings(spec, missing={"amount": [-99]})
    assert selected(MESSY, found) == {
        ("amount", "placeholder"): [list(range(45, 50))],
        ("amount", "far value"): [list(range(5))],
        ("amount", "spike"): [list(range(50, 90))],
    }
    with pytest.raises(tabspec.DataError, match="no rows are left"):
        tabspec.findings(spec, filter="id < 0")


def test_a_table_without_findings_keeps_the_columns():
    found = tabspec.findings({"x": [1]})
    assert (
        list(found) == ["column", "kind", "rows", "filter", "text"] and found.empty and found["rows"].dtype == "int64"
    )
