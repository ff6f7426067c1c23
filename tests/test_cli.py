import gzip
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import tabspec
from tabspec.cli import main
from tabspec.data.sources import open as opening
from tabspec.spec.palettes import named_palettes
from tests.examples import ROOT, assert_same_numbers
from tests.scene import Scene
from tests.spec.test_yaml_text import BOMB

CSV = "x,c,y\n3,a,1\n1,b,2\n2,a,3\n5,,4\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("table.csv").write_text(CSV)
    Path("plot.yaml").write_text("data: table.csv\nbins: 2\n")


def run(*words, status=0, stdin=None):
    result = CliRunner().invoke(main, words, stdin, catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result


def numbers(*words, **more):
    return pd.read_csv(io.StringIO(run("summary", *words, **more).stdout))


def test_render_writes_html_here_by_default():
    result = run("render", "table.csv")
    assert (result.stdout, result.stderr) == ("", "wrote table.html\n")
    assert "vegaEmbed" in Path("table.html").read_text()


@pytest.mark.parametrize("suffix", ["gz", "gzip"])
def test_the_output_of_a_compressed_file_is_named_after_its_table(suffix):
    Path(f"packed.csv.{suffix}").write_bytes(gzip.compress(CSV.encode()))
    assert run("render", f"packed.csv.{suffix}", "--format", "json").stderr == "wrote packed.json\n"


def test_the_output_is_the_same_in_every_process():
    def render(name, seed):
        command = [sys.executable, "-m", "tabspec", "render", "plot.yaml", "-o", name]
        subprocess.run(command, env={**os.environ, "PYTHONHASHSEED": seed}, check=True, capture_output=True)
        return Path(name).read_bytes()

    run("render", "plot.yaml", "-o", "here.svg")
    assert render("there.svg", "1") == Path("here.svg").read_bytes()
    assert render("there.json", "2") == run("render", "plot.yaml", "-o", "-").stdout_bytes


def test_summary_prints_the_tidy_table():
    expected = tabspec.summarize("table.csv", bins=2).to_frame()
    assert_same_numbers(numbers("plot.yaml"), expected)
    assert_same_numbers(pd.DataFrame(json.loads(run("summary", "plot.yaml", "--format", "json").stdout)), expected)


def test_summary_hands_a_spreadsheet_no_formula():
    labels = ["=1+1", "+cmd", "-2+3", "@SUM(A1)", " =1", "\tx", "a\r=1", "-5", "a=b"]
    pd.DataFrame({"=name": labels}).to_parquet("f.parquet")
    frame = pd.read_csv(io.StringIO(run("summary", "f.parquet").stdout), dtype=str)
    assert set(frame["column"]) == {"'=name"}
    assert set(frame["level"].dropna()) == {*(f"'{label}" for label in labels[:6]), "a\n=1", "-5", "a=b"}
    records = json.loads(run("summary", "f.parquet", "--format", "json").stdout)
    assert {record["level"] for record in records} == {*labels, None}


def test_data_and_set_override_the_spec():
    Path("specs").mkdir()
    Path("specs/semi.yaml").write_text("data: {path: gone.csv, decimal: ','}\nscales: {x: lin}\n")
    Path("other.csv").write_text("x;y\n1,500;1\n2,500;2\n")
    frame = numbers("specs/semi.yaml", "--data", "other.csv", "--set", "bins=1", "--set", "scales.y=log")
    assert frame.query("statistic == 'mean'")["value"].tolist() == [2, 1.5]
    assert numbers("plot.yaml", "--data", "-", stdin=CSV).equals(numbers("plot.yaml"))
    Path("specs/plain.yaml").write_text("data: ../other.csv\n")
    assert numbers("specs/plain.yaml", "--set", "data.decimal=,")["value"].max() == 2.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sort: yy", 'bad.yaml:2: sort: no column "yy". Did you mean "y"?'),
        ("filter: x > 99", "bad.yaml:2: filter: no rows are left in table.csv. Check the values in: x > 99"),
        ("zoom: [60, 40]", "bad.yaml:2: zoom: runs from low to high. Did you mean [40, 60]?"),
        ("filter: __import__('os').system('touch ran')", "is not allowed"),
        (BOMB, "aliases or nesting make this spec too large"),
        ("bins: 10001", "bad.yaml:2: bins: must be at most 10,000, not 10001."),
        ("weight: c", 'bad.yaml:2: weight: "c" is a category, not a number'),
        ("width: 45", "bad.yaml:2: width: is too small for 3 panels"),
        ("scales: {c: log}", 'bad.yaml:2: scales.c: "c" is a category'),
        ("relative: true", "bad.yaml:2: relative: needs a comparison"),
        ("versus: {data: gone.csv}", "bad.yaml:2: versus.data: gone.csv"),
    ],
    ids=range(11),
)
def test_bad_input_gets_one_message_and_leaves_the_output_alone(text, message):
    Path("bad.yaml").write_text(f"data: table.csv\n{text}\n")
    Path("out.png").write_text("old")
    result = run("render", "bad.yaml", "-o", "out.png", status=1)
    assert message in result.stderr and result.stderr.count("\n") == 1 and result.stdout == ""
    assert Path("out.png").read_text() == "old"
    assert sorted(os.listdir()) == ["bad.yaml", "out.png", "plot.yaml", "table.csv"]


@pytest.mark.parametrize(
    "words",
    [
        "render",
        "render plot.yaml -o out.gif",
        "render plot.yaml --set bins",
        "render plot.yaml --scale 0",
        "render plot.yaml table.csv -o -",
        "render plot.yaml table.csv -o both.png",
        "render plot.yaml plot.yaml -o out",
        "render table.csv --data table.csv",
        "prepare table.csv -o table.csv",
    ],
)
def test_bad_usage_is_status_2(words):
    assert "Usage:" in run(*words.split(), status=2).stderr


def test_a_key_that_is_given_as_a_flag_gets_the_way_to_set_it():
    assert "write --set 'filter=VALUE'." in run("rows", "table.csv", "--filter", "x > 1", status=2).stderr
    assert "write --set 'max_levels=VALUE'." in run("render", "plot.yaml", "--max-levels=3", status=2).stderr
    assert "--set" not in run("rows", "table.csv", "--limt", "1", status=2).stderr
    assert "--set" not in run("schema", "--filter", status=2).stderr


def test_a_mistake_in_set_is_not_blamed_on_a_line_of_the_spec():
    Path("rules.yaml").write_text("data: table.csv\nrules:\n  large: x > 0\n")
    assert run("check", "rules.yaml", "--set", "rules.odd=z > 0", status=1).stderr.startswith("rules.yaml: rules.odd:")


def test_an_input_is_never_overwritten():
    Path("rows.json").write_text('[{"x": 1}]')
    assert "would be overwritten" in run("render", "rows.json", "--format", "json", status=1).stderr
    assert Path("rows.json").read_text() == '[{"x": 1}]'


def test_a_warning_is_one_line():
    result = run("render", "plot.yaml", "-o", "-", "--set", "limits.x=[0, 2]")
    assert result.stderr == 'warning: limits: 1 bar of "x" cut off. Their means run from 4 to 4.\n'


def test_several_specs_share_one_read_and_a_failure_stops_none(monkeypatch):
    reads, open_source = [], opening.open_source

    def counting(data):
        source = open_source(data)
        table = source.table
        source.table = lambda request: reads.append(request.columns) or table(request)
        return source

    monkeypatch.setattr(opening, "open_source", counting)
    for name, text in {
        "a": "columns: [x]",
        "b": "sort: nope",
        "c": "bins: 0",
        "d": "columns: [c]\nlevels: {c: [b]}",
    }.items():
        Path(f"{name}.yaml").write_text(f"data: ./table.csv\n{text}\n")
    result = run("render", "a.yaml", "b.yaml", "c.yaml", "d.yaml", "-o", "out", "--format", "json", status=1)
    assert sorted(os.listdir("out")) == ["a.json", "d.json"]
    assert reads == [("x", "c")]
    assert "b.yaml:2: sort" in result.stderr and "c.yaml:2: bins" in result.stderr
    assert result.stderr.endswith("2 of 4 drawn, 2 failed: b.yaml, c.yaml\n")


def test_pages():
    run("render", "plot.yaml", "--set", "max_columns=2", "--pages", "-o", "p.svg")
    assert ">c</text>" in Path("p-1.svg").read_text() and ">y</text>" in Path("p-2.svg").read_text()


def test_validate_checks_names_when_the_data_is_at_hand():
    assert run("validate", "plot.yaml").stderr == "plot.yaml: valid\n"
    Path("typo.yaml").write_text("data: table.csv\nsort: xx\n")
    assert 'typo.yaml:2: sort: no column "xx"' in run("validate", "plot.yaml", "typo.yaml", status=1).stderr
    Path("table.csv").unlink()
    assert "not all its data could be checked: typo.yaml:1: data: table.csv" in run("validate", "typo.yaml").stderr


def test_schema():
    assert run("schema").stdout == (ROOT / "schemas/tabspec.schema.json").read_text("utf-8")


def test_the_starter_spec_renders_as_it_is_and_with_every_example_switched_on():
    names = ["a: b", "NO", "#1", "1e3", "two\nlines", "é"]
    pd.DataFrame(dict.fromkeys(names, (1, 2)) | {"c": ["x", "y"]}).to_parquet("odd.parquet")
    text = run("init", "odd.parquet").stdout
    Path("start.yaml").write_text(text, "utf-8")
    assert numbers("start.yaml", "--set", "bins=1")["column"].nunique() == 7
    head, examples = text.split("\n##", 1)
    Path("start.yaml").write_text(head + "\n##" + examples.replace("\n# ", "\n"), "utf-8")
    assert len(json.loads(run("render", "start.yaml", "-o", "-").stdout)["vconcat"]) == 2


def test_palettes():
    scene = Scene(json.loads(run("palettes", "-o", "-").stdout))
    for name, palette in named_palettes().items():
        assert scene.color_at(scene.text(name).x + 15, scene.text(name).y) == palette.colors[0]


def test_prepare_reads_a_table_as_its_spec_says():
    Path("typed.yaml").write_text("data: table.csv\ncolumns: [x]\ntypes: {y: category}\nfilter: x > 2\n")
    run("prepare", "typed.yaml", "-o", "table.tabspec")
    assert numbers("table.tabspec").equals(numbers("table.csv", "--set", "types.y=category"))
    assert (
        "bins: is not an option of prepare"
        in run("prepare", "table.csv", "-o", "t.tabspec", "--set", "bins=1", status=1).stderr
    )
