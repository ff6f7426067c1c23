"""`tabspec check`, and the mistakes that a rule can have."""

import json
import shlex
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from tabspec.cli import main
from tabspec.data.sources.columnar.dataset import ColumnarTable
from tabspec.spec.schema import view_names

CSV = "age,sex,weight\n30,F,1\n12,M,0\n,F,2\n9,M,1\n44,M,1\n"
SPEC = "data: t.csv\nrules:\n  adult: age >= 18\n  sex: sex in ['F', 'M']\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text(CSV)
    Path("t.yaml").write_text(SPEC)


def run(line, status, stdin=None):
    result = CliRunner().invoke(main, shlex.split(line), stdin, catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result


def counts(line, status=3, stdin=None):
    found = json.loads(run(f"check --format json {line}", status, stdin).stdout)
    return [(rule["rule"], rule["rows"], rule["failing"], rule["unknown"]) for rule in found]


def test_it_prints_a_table_and_the_way_to_the_rows():
    assert run("check t.yaml", 3).stdout.splitlines() == [
        "t.yaml: 1 of 2 rules fails",
        "  rule   rows  failing  unknown  condition",
        "  adult     5        2        1  age >= 18",
        "  sex       5        0        0  sex in ['F', 'M']",
        "To list the failing rows:",
        "  tabspec rows t.yaml --failing adult",
    ]


def test_unknown_is_not_failing_and_the_filter_comes_first():
    assert counts("t.yaml --set \"filter=sex == 'F'\"", 0) == [("adult", 2, 0, 1), ("sex", 2, 0, 0)]
    assert "unknown in every row" in run("check t.yaml --set filter=weight==2", 0).stderr


def test_any_view_can_be_checked():
    for view in view_names():
        assert counts(f"t.yaml --set view={view}")[0] == ("adult", 5, 2, 1)


def test_the_command_lists_the_rows_that_were_counted():
    Path("my spec.yaml").write_text(SPEC + "weight: weight\nzoom: [0, 10]\nversus: {filter: age > 0}\n")
    Path("other.csv").write_text(CSV + "3,F,-1\n")
    result = run("check 'my spec.yaml' --data other.csv --set \"rules.it's=weight > 0\" --format json", 3)
    adult, sex, weighed = json.loads(result.stdout)
    assert sex["command"] is None
    for rule, rows in [(adult, ["1", "3", "5"]), (weighed, ["1", "5"])]:
        lines = run(rule["command"].removeprefix("tabspec"), 0).stdout.splitlines()[1:]
        assert sorted(line.split(",")[0] for line in lines) == rows and rule["failing"] == len(rows)


def test_a_bad_spec_wins_and_stops_no_other():
    Path("bad.yaml").write_text("data: gone.csv\nrules: {adult: age >= 18}\n")
    assert len(counts("bad.yaml t.yaml", status=1)) == 2
    assert len(counts("t.yaml t.yaml --data -", stdin=CSV)) == 4
    run("check", 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("t.csv", "no rules to check"),
        ("t.yaml --set filter=age>99", "filter: leaves no rows"),
        ("t.yaml --data empty.parquet", "no rows"),
    ],
)
def test_a_check_of_nothing_is_an_error(line, message):
    pd.read_csv("t.csv")[:0].to_parquet("empty.parquet")
    assert message in run(f"check {line}", 1).stderr


@pytest.mark.parametrize(
    ("command", "rule", "status", "message"),
    [
        ("validate", "aeg > 1", 1, 'no column "aeg". Did you mean "age"?'),
        ("validate", "age = 1", 1, 'cannot read "age = 1". Compare with ==.'),
        ("validate", "age - 18", 1, '"age - 18" is a number, where a condition is needed.'),
        ("validate", "'\"age > 1\"'", 1, '"\\"age > 1\\"" names no column.'),
        ("validate", "[age]", 1, "must be an expression, not a list."),
        ("check", "age", 1, '"age" is a number, where a condition is needed.'),
        ("summary", "sex + 1 > 0", 1, '"sex" is text, where a number is needed.'),
        ("check", "sex != 'f'", 3, '"sex" has no label "f". Did you mean "F"?'),
        ("summary", "sex != 'f'", 0, '"sex" has no label "f". Did you mean "F"?'),
    ],
)
def test_a_mistake_has_its_file_and_line(command, rule, status, message):
    Path("t.yaml").write_text(f"{SPEC}  third: {rule}\n")
    assert f"t.yaml:5: rules.third: {message}" in run(f"{command} t.yaml", status).stderr


def test_it_takes_one_pass_over_the_columns_that_it_needs(monkeypatch):
    pd.read_csv("t.csv").to_parquet("t.parquet")
    derive = "derive:\n  next: {expression: age + 1}\n  twice: {expression: 2 * next}\n  cut: {column: weight}\n"
    Path("t.yaml").write_text(f"data: t.parquet\nweight: weight\n{derive}rules: {{old: twice > 24}}\n")
    passes, fold = [], ColumnarTable.fold
    monkeypatch.setattr(
        ColumnarTable, "fold", lambda self, columns, *rest: passes.append(columns) or fold(self, columns, *rest)
    )
    assert counts("t.yaml") == [("old", 5, 1, 1)]
    assert passes == [["age"]]
