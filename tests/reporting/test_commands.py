"""Each line on the page is run as its reader would run it, and must give the rows that were planted."""

import shutil
import subprocess
from pathlib import Path

import altair as alt
import pytest

import tabspec
from tests.reporting.pages import FAR, MISSPELT, planted, run, snippets

NUMBER, CATEGORY = "it's `pay` $HOME", 'to\u202ewn "!x" \\'
LABELS = ("$(touch x) 'D'\xa0#1", "Breda")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def positions(page, name, stdin=None):
    """For each command in a section, the rows that it gives once bash has split it into words."""
    if shutil.which("bash") is None:
        pytest.skip("no bash")
    found = []
    for command in snippets(page, name):
        assert command.isprintable()
        script = f"tabspec() {{ printf '%s\\0' \"$@\"; }}; {command}"
        words = subprocess.run(["bash", "-c", script], capture_output=True, check=True).stdout.decode().split("\0")
        lines = run(*words[:-1], stdin=stdin).stdout.splitlines()[1:]
        found.append(sorted(int(line.partition(",")[0]) for line in lines))
    return sorted(found)


@pytest.mark.parametrize("path", ["-my 'table' $x;.parquet", "=new\nline!.parquet"])
def test_awkward_names_labels_and_paths(path):
    table = planted(NUMBER, CATEGORY, LABELS)
    table.to_parquet(path)
    page = tabspec.report(path, rules={"-a=b 'c'": "age >= 18", "o.k": "age < 76"}).html
    assert positions(page, "findings") == [FAR, MISSPELT]
    assert positions(page, "rules") == [list(table.index[table.age == age]) for age in (17, 76)]


@pytest.mark.parametrize(
    "keys",
    [
        "zoom: [40, 50]\nweight: w\nversus: {filter: age > 30}\nrelative: true",
        "view: ranking\nscore: {age: 1}\ntop: 3",
        "view: minimap\nzoom: [40, 50]",
    ],
)
def test_a_spec_with_its_own_filter_another_table_and_settings(keys):
    table = planted().assign(w=1)
    table.loc[FAR[1], ["w", "age"]] = [0, None]
    table.to_parquet("june.parquet")
    Path("specs").mkdir()
    own = "data: gone.csv\nfilter: 'is_missing(age) or code != 66  # or so'\nrules: {modest: pay < 1000}\n"
    Path("specs/plot.yaml").write_text(own + keys)
    flags = ["--data", "june.parquet", "--set", "derive.code.expression=age + 0", "--set", "title=June"]
    page = run("report", "specs/plot.yaml", "-o", "-", *flags).stdout
    assert list(table.index[table.age == 66].intersection(FAR + MISSPELT)) == FAR[:1]
    assert positions(page, "findings") == [MISSPELT, FAR[1:]]
    assert positions(page, "rules") == [FAR[1:]]


def test_standard_input_with_reading_options():
    text = planted().drop(columns="town").to_csv(index=False, sep="|", decimal=",")
    settings = [
        "--set",
        "data.separator=|",
        "--set",
        "data.decimal=,",
        "--set",
        "zoom=[0, 5]",
        "--set",
        "filter=age<60",
    ]
    page = run("report", "-", "-o", "-", *settings, stdin=text).stdout
    assert "piped" in page
    assert positions(page, "findings", stdin=text) == [FAR[1:]]


@pytest.mark.parametrize("is_chart", [False, True])
def test_a_table_in_memory_gets_calls(is_chart):
    names = ("pay", "town") if is_chart else (NUMBER, CATEGORY)
    table = planted(*names, LABELS).assign(w=lambda table: (table.index != FAR[1]) * 1.0)
    data = alt.Chart(table).transform_filter("datum.age != 66") if is_chart else table
    options = {"weight": "w", "zoom": [0, 5], "rules": {"young": "age < 76"}, "columns": [*names, "age"]}
    page = tabspec.report(data, filter=None if is_chart else "age != 66", **options).html
    calls = snippets(page, "findings") + snippets(page, "rules")
    found = [list(eval(call, {"tabspec": tabspec, "data": data}).index) for call in calls]
    assert sorted(found) == sorted([FAR[1:], MISSPELT, list(table.index[table.age == 76])])
