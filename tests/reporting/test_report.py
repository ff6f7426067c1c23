"""What the page says, without a browser."""

import json
import re
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest

import tabspec
from tabspec.data.sources.csv.source import DelimitedSource
from tabspec.reporting import contents
from tests.reporting.pages import charts, planted, run, section, snippets, text_of


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    planted().to_parquet("table.parquet")


def column_lines(page):
    return [text_of(row) for row in re.findall("<tr>.*?</tr>", section(page, "columns"), re.DOTALL)[1:]]


def test_the_columns_and_the_rules():
    days = pd.to_datetime(["2024-03-01", None, "2023-12-31", "2024-03-01"])
    table = pd.DataFrame({"x": [-1.5, 20000, None, 3], "c": ["b", "a", "b", "b"], "day": days})
    page = tabspec.report(table, rules={"known": "not is_missing(c)", "positive": "x > 0"}).html
    assert column_lines(page) == [
        "x number 1 missing (25%) 3 distinct −1.5 to 20,000",
        "c category 0 2 distinct a · b",
        "day date 1 missing (25%) 2 distinct 2023-12-31 to 2024-03-01",
    ]
    rules = text_of(section(page, "rules"))
    assert re.search(
        r"positive x > 0 Fails in 1 row \(25%\) · 1 unknown .* known not is_missing\(c\) Holds in 4", rules
    )
    for phrase in ("4 rows, 3 columns", "16.7% of values missing", "1 of 2 rules fails", "holds single values"):
        assert phrase in text_of(page)


def test_an_estimate_of_distinct_values_says_so():
    labels = [f"no. {row}" if row % 10 else "other" for row in range(80_000)]
    (line,) = column_lines(tabspec.report({"c": labels}, bins=1).html)
    estimate = re.search(r"about ([\d,]+) distinct other and many more", line)[1]
    assert int(estimate.replace(",", "")) == pytest.approx(72_001, rel=0.05)


def test_every_source_gives_the_same_words():
    table = planted()
    pages = [tabspec.report(data).html for data in (table, pl.from_pandas(table), dd.from_pandas(table, 3))]
    assert len(set(map(text_of, pages))) == 1
    assert column_lines(tabspec.report("table.parquet").html) == column_lines(pages[0])


def test_a_file_is_parsed_once_and_its_warnings_are_on_the_page(monkeypatch):
    Path("table.csv").write_text("x,c,w,y\n1,a,1,4\ninf,b,2,5\n3,a,1,6\n")
    requests, parse = [], DelimitedSource.table
    monkeypatch.setattr(DelimitedSource, "table", lambda self, wanted: requests.append(wanted) or parse(self, wanted))
    settings = ["columns=[c, x]", "weight=w", "rules.low=y < 6", "missing=[-99]"]
    result = run("report", "table.csv", "-o", "-", *(f"--set={setting}" for setting in settings))
    assert len(requests) == 1
    (warning,) = result.stderr.splitlines()
    assert "infinite" in warning and warning.removeprefix("warning: ") in text_of(result.stdout)
    assert "2 of 4 columns" in text_of(result.stdout)


@pytest.mark.parametrize(
    "keys", ["", "sort: age\nbins: 7\nrules: {adult: age >= 18}", "view: splom\nbins: 5\nwidth: 300"]
)
def test_the_spec_to_keep_gives_the_tableplot(keys, tmp_path):
    Path("specs").mkdir()
    Path("specs/own.yaml").write_text(f"data: ../table.parquet\nfilter: age < 70\n{keys}")
    report = tabspec.report("specs/own.yaml")
    assert snippets(report.html, "spec") == [report.yaml]
    assert report.spec["sort"] == ("age" if "sort" in keys else "auto")
    Path("plot.yaml").write_text(report.yaml)
    assert charts(report.html, "tableplot") == [json.loads(run("render", "plot.yaml", "-o", "-").stdout)]
    assert str(tmp_path) not in report.html


def test_the_suggested_rules_fail_in_the_rows_of_the_findings():
    Path("plot.yaml").write_text(re.sub("(?m)^# ", "", tabspec.report("table.parquet").yaml))
    checked = json.loads(run("check", "plot.yaml", "--format", "json", status=3).stdout)
    assert {rule["rule"]: rule["failing"] for rule in checked} == {"pay_in_range": 3, "town_one_spelling": 3}


def test_placeholders_are_suggested_as_missing_and_a_gap_of_one_delivery_makes_no_rule():
    table = planted().assign(born=pd.date_range("2001-01-01", periods=400), score=np.arange(400) * 7 % 50 + 20.0)
    table.loc[30:39, ["age", "town", "born"]] = [-99, "N/A", pd.Timestamp("1900-01-01")]
    table.loc[5, "born"] = pd.Timestamp("2091-03-04")
    table.loc[100:160, "score"] = None
    table.to_parquet("coded.parquet")
    found = tabspec.findings("coded.parquet")
    assert {("score", "missing"), ("born", "far value")} <= set(zip(found["column"], found["kind"], strict=True))
    Path("plot.yaml").write_text(re.sub("(?m)^# ", "", tabspec.report("coded.parquet").yaml))
    assert tabspec.rows("plot.yaml")[["age", "town", "born"]].isna().sum().tolist() == [10, 10, 10]
    checked = json.loads(run("check", "plot.yaml", "--format", "json", status=3).stdout)
    assert {rule["rule"] for rule in checked} == {"pay_in_range", "town_one_spelling"}


def test_the_legends_of_a_split_give_each_plots_own_missing_share():
    table = pd.DataFrame({"x": range(20), "y": [None] * 3 + [1.0] * 17, "c": [None] * 4 + ["u"] * 16})
    table["s"] = ["a"] * 10 + ["b"] * 10
    first, second = map(json.dumps, charts(tabspec.report(table, sort="x", split="s").html, "tableplot"))
    assert set(re.findall(r"missing \d+%", first)) == {"missing 30%", "missing 40%"}
    assert not re.findall(r"missing \d+%", second)
    stacked = tabspec.tableplot(table, sort="x", split="s").to_json(validate=False)
    assert "missing 15%" in stacked and "of all plots" in stacked


def test_a_wide_table_draws_its_most_telling_columns_and_lists_all(monkeypatch):
    monkeypatch.setattr(contents, "_MOST_DRAWN", 3)
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(500, 8)), columns=list("abcdefgh"))
    table[["c", "f", "h"]] += 5 * rng.normal(size=(500, 1))
    report = tabspec.report(table)
    assert sorted(report.spec["columns"]) == ["c", "f", "h"]
    assert charts(report.html, "tableplot") == [tabspec.compile(report.spec, table).to_dict(validate=False)]
    assert "Of 8 columns, these are the 3" in text_of(report.html) and len(column_lines(report.html)) == 8


@pytest.mark.parametrize(
    ("table", "phrase"),
    [
        ({"x": [1], "c": ["a"]}, "1 row, 2 columns"),
        ({"x": [1.5, 2.5, 4.0]}, "No findings"),
        ({"x": [np.nan] * 3, "c": [None] * 3}, "100% of values missing"),
    ],
)
def test_small_and_empty_tables(table, phrase):
    assert phrase in text_of(tabspec.report(pd.DataFrame(table)).html)


def test_the_command_writes_what_python_does():
    result = run("report", "table.parquet")
    assert (result.stdout, result.stderr) == ("", "wrote table-report.html: 400 rows, 3 columns, 2 findings\n")
    assert Path("table-report.html").read_bytes() == tabspec.report("table.parquet").save("same.html").read_bytes()


def test_nothing_is_lost():
    Path("table.html").write_text("x,y\n1,2\n")
    assert "is an input" in run("report", "table.html", "-o", "table.html", status=1).stderr
    assert "no rows" in run("report", "table.parquet", "-o", "table.html", "--set", "filter=age<0", status=1).stderr
    assert ".html" in run("report", "table.parquet", "-o", "table.pdf", status=2).stderr
    report = tabspec.report("table.html")
    for path in ("table.html", "table.parquet"):
        with pytest.raises(tabspec.TabspecError):
            report.save(path)
    assert Path("table.html").read_text() == "x,y\n1,2\n"
    assert [name for name in dir(report) if name[0] != "_"] == ["html", "save", "spec", "yaml"]
