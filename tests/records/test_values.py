"""Values come back as they went in: in a frame, in Parquet and in CSV."""

import csv
import io
from datetime import date, time
from decimal import Decimal

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

import tabspec
from tabspec.cli import main
from tabspec.records import selection

pytestmark = pytest.mark.filterwarnings("error::tabspec.TabspecWarning")

MOMENTS = pd.to_datetime(["2024-03-31 03:00:00.000000001", None, "2024-01-01 00:00:00.000000000"])
EXACT = pd.DataFrame(
    {
        "long": [2**63 - 1, -(2**63), 2**53 + 1],
        "unsigned": np.array([2**64 - 1, 0, 5], np.uint64),
        "gappy": pd.array([2**60 + 1, None, -3], "Int64"),
        "flag": [True, False, True],
        "maybe": pd.array([True, None, False]),
        "single": np.array([0.1, np.inf, np.nan], np.float32),
        "double": [-np.inf, 1e-300, 0.1 + 0.2],
        "zoned": MOMENTS.tz_localize("Europe/Amsterdam"),
        "wait": pd.to_timedelta([200 * 86_400 * 10**9 + 1, None, -1_500_000_000]),
        "grade": pd.Categorical(["low", "high", None], ["low", "middle", "high"], ordered=True),
        "code": ["007", "", None],
        "money": [Decimal("12345678901234567890.123"), None, Decimal("-0.001")],
    }
)


def run(*arguments):
    result = CliRunner().invoke(main, ["rows", *map(str, arguments)])
    assert result.exit_code == 0, result.output
    return result.stdout_bytes.decode()


def assert_identical(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_exact=True, check_index_type=False)


def test_a_frame_from_parquet_arrow_and_dask(tmp_path):
    EXACT.to_parquet(tmp_path / "t.parquet", row_group_size=1)
    with dask.config.set({"dataframe.convert-string": False}):
        for data in (tmp_path / "t.parquet", pa.table(EXACT), dd.from_pandas(EXACT, npartitions=2)):
            assert_identical(tabspec.rows(data, sort="long"), EXACT.iloc[[0, 2, 1]])


def test_a_pandas_frame_keeps_every_dtype_unless_a_column_is_declared():
    frame = EXACT.assign(
        tiny=np.array([1, 2, 3], np.int8),
        month=pd.period_range("2020-01", periods=3, freq="M"),
        lists=[[1], [], None],
        mixed=[1, "two", 3.5],
    )
    assert_identical(tabspec.rows(frame, filter="flag"), frame[frame["flag"]])
    assert tabspec.rows(frame, missing={"tiny": 2})["tiny"].tolist() == [1, pd.NA, 3]


def test_partitions_of_signed_and_unsigned_integers_stay_exact():
    values = [-1, 2**64 - 1]
    frame = dd.from_map(lambda value: pd.DataFrame({"n": [value]}), values, enforce_metadata=False)
    assert tabspec.rows(frame)["n"].tolist() == values


def test_a_nested_column_is_named():
    with pytest.warns(tabspec.TabspecWarning, match='left out "lists"'):
        assert list(tabspec.rows(pa.table({"a": [1], "lists": [[1]]}))) == ["a"]


def test_a_text_file_gives_wide_integers_codes_and_declared_levels(tmp_path):
    (tmp_path / "t.csv").write_text("n,code,size\n100,007,xl\n-99,010,s\n120,011,m\n")
    found = tabspec.rows(tmp_path / "t.csv", levels={"size": ["s", "m", "l"]})
    assert (found["n"] * 1000).tolist() == [100_000, -99_000, 120_000]
    assert found["code"].tolist() == ["007", "010", "011"]
    assert found["size"].tolist() == ["xl", "s", "m"] and list(found["size"].cat.categories) == ["s", "m", "l", "xl"]


def test_declared_missing_values_are_missing_among_exact_ones():
    table = pa.table({"money": [Decimal("0.10"), Decimal("-99.00")]})
    assert tabspec.rows(table, missing=-99)["money"].tolist() == [Decimal("0.10"), None]


@pytest.mark.parametrize("few_cells", [0, 10**6], ids=["streamed", "gathered"])
def test_files_are_exact(few_cells, tmp_path, monkeypatch):
    monkeypatch.setattr(selection, "_FEW_CELLS", few_cells)
    given = pa.table(EXACT.assign(day=[date(2024, 1, 2), None, date(9999, 12, 31)], at=[time(1, 2, 3), None, time()]))
    (tmp_path / "in").mkdir()
    for row in range(3):
        pq.write_table(given.slice(row, 1), tmp_path / "in" / f"{row}.parquet")

    run(tmp_path / "in", "-o", tmp_path / "out.parquet")
    written = pq.read_table(tmp_path / "out.parquet")
    assert written["row"].to_pylist() == [0, 1, 2]
    assert written["grade"].to_pylist() == ["low", "high", None]
    for name in set(given.column_names) - {"grade", "code"}:
        assert written[name].equals(given[name]), name

    lines = run(tmp_path / "in").splitlines()
    assert lines[1:] == [
        "0,9223372036854775807,18446744073709551615,1152921504606846977,true,true,0.1,-inf,"
        "2024-03-31 03:00:00.000000001+02:00,17280000.000000001,low,007,12345678901234567890.123,"
        "2024-01-02,01:02:03.000000",
        '1,-9223372036854775808,0,,false,,inf,1e-300,,,high,"",,,',
        "2,9007199254740993,5,-3,true,false,,0.30000000000000004,2024-01-01 00:00:00.000000000+01:00,-1.5,,,-0.001,"
        "9999-12-31,00:00:00.000000",
    ]


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    formulas = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\tx", "\rx", " =1"]
    harmless = ["-5", 'a,"b"\r\nc', "é", "(x)"]
    texts = [*formulas, *harmless]
    frame = pd.DataFrame({"=name": texts, "level": pd.Categorical(texts), "Row": -1.5})
    frame.to_parquet(tmp_path / "t.parquet")

    header, *lines = csv.reader(io.StringIO(run(tmp_path / "t.parquet"), newline=""))
    assert header == ["row_", "'=name", "level", "Row"]
    expected = [*(f"'{text}" for text in formulas), *harmless]
    assert lines == [[str(row), text, text, "-1.5"] for row, text in enumerate(expected)]

    run(tmp_path / "t.parquet", "-o", tmp_path / "out.parquet")
    assert pq.read_table(tmp_path / "out.parquet")["=name"].to_pylist() == texts
