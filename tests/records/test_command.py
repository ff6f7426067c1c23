"""`tabspec rows`: what it takes, and where its output goes."""

import subprocess
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from tabspec.cli import main
from tabspec.data.sources.csv import blocks
from tabspec.records import selection
from tests.data.passes import python

TABLE = "name,age\nann,30\nbob,12\ncy,\ndee,45\ned,12\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text(TABLE)
    Path("t.yaml").write_text("data: t.csv\ncolumns: [age]\nzoom: [0, 50]\nrules: {adult: age >= 18}\n")


def run(*arguments, **options):
    return CliRunner().invoke(main, ["rows", *arguments], **options)


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        ("t.csv --set filter=age<18", "row,name,age 1,bob,12 4,ed,12"),
        ("t.csv --set filter=age<0", "row,name,age"),
        ("t.csv --set sort=age --limit 2", "row,name,age 3,dee,45 0,ann,30"),
        ("t.yaml", "row,name,age 3,dee,45 0,ann,30 1,bob,12 4,ed,12"),
        ("t.yaml --set columns=[name]", "row,name 3,dee 0,ann 1,bob 4,ed"),
        ("t.yaml --set sort=null", "row,name,age 0,ann,30 1,bob,12 3,dee,45 4,ed,12"),
        ("t.yaml --failing adult", "row,name,age 1,bob,12 4,ed,12"),
        ("t.yaml --data -", "row,age 1,2"),
    ],
)
def test_it_prints_csv(arguments, printed):
    result = run(*arguments.split(), input="age\n1\n2\n")
    assert (result.exit_code, result.stdout.split()) == (0, printed.split())


def test_a_stream_has_one_type_for_all_its_batches_and_stops_at_its_limit(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 300)
    monkeypatch.setattr(selection, "_FEW_CELLS", 0)
    values = [*range(200), None, 10**12, *range(200)]
    Path("long.csv").write_text("n,one\n" + "".join(f"{'' if value is None else value},1\n" for value in values))
    result = run("long.csv", "-o", "out.parquet", "--limit", "300")
    assert result.stderr == "wrote out.parquet: 300 rows\n"
    written = pd.read_parquet("out.parquet", dtype_backend="numpy_nullable")
    assert written["n"].tolist() == [pd.NA if value is None else value for value in values[:300]]
    assert written["row"].tolist() == list(range(300))


@pytest.mark.parametrize("given", ["t.csv", "t.yaml", "*.csv", "."])
def test_it_never_writes_over_an_input(given):
    result = run(given, "-o", "t.csv")
    assert result.exit_code == 1 and "is an input" in result.stderr
    assert Path("t.csv").read_text() == TABLE


def test_a_failure_leaves_the_old_file():
    Path("out.csv").write_text("old")
    result = run("t.csv", "--set", "weight=age", "-o", "out.csv")
    assert result.exit_code == 1 and "has a missing value" in result.stderr
    assert Path("out.csv").read_text() == "old" and not list(Path().glob(".*"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("t.csv -o out.xlsx", ".csv or .parquet"), ("t.csv --set zoom=[0,5] --set sort=null", "a zoom needs its key")],
)
def test_bad_usage(arguments, message):
    result = run(*arguments.split())
    assert result.exit_code == 2 and message in result.stderr


def test_a_closed_pipe_ends_it_quietly():
    pd.DataFrame({"n": range(100_000)}).to_parquet("long.parquet")
    script = "from tabspec.cli import main; main()"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with python(script, "rows", Path("long.parquet").resolve(), **pipes) as process:
        assert process.stdout.readline() == "row,n\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)
