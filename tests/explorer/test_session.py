import base64
import json
import threading
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import tabspec
from tabspec.cli import main
from tabspec.data.sources.memory.table import MemoryTable
from tabspec.explorer import findings, tables
from tabspec.explorer import picture as pictures
from tabspec.explorer.keys import EDITABLE
from tabspec.spec.schema import view_keys, view_names
from tests.explorer.asking import ask, grid, request, send, shops

SPEC = """
data: {path: ../data/shops*.csv, separator: ";"}
columns: [sales, rent, size, town]
missing: {staff: 1}
derive:
  size: {column: town, map: sizes.csv}
versus: {data: ../data/last.csv}
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A spec in a folder of its own that names three files, seen from the folder above."""
    monkeypatch.chdir(tmp_path)
    for name in ("data", "specs [old]"):
        Path(name).mkdir()
    shops().to_csv("data/shops-1.csv", sep=";", index=False)
    shops(500).to_csv("data/last.csv", sep=";", index=False)
    Path("specs [old]/sizes.csv").write_text("town,size\nAyr,small\nBath,small\nCork,large\nDerry,large\n")
    Path("specs [old]/plot.yaml").write_text(SPEC)
    return "specs [old]/plot.yaml"


@pytest.fixture
def passes(monkeypatch):
    """The specs that were computed."""
    computed, compute = [], pictures.compute

    def counted(spec, sources, **options):
        computed.append(spec)
        return compute(spec, sources, **options)

    monkeypatch.setattr(pictures, "compute", counted)
    return computed


def exported(session, keys):
    return base64.b64decode(ask(session, "export", keys=keys, format="json")["base64"])


@pytest.mark.parametrize("view", view_names())
def test_the_copied_spec_renders_the_same_chart(project, start, view):
    session = start(project)
    keys = {"view": view, "columns": ["rent", "sales", "staff"], "filter": 'size == "small"'}
    Path("copy.yaml").write_text(ask(session, "draw", keys=keys)["yaml"])
    rendered = CliRunner().invoke(main, ["render", "copy.yaml", "-o", "-"])
    assert rendered.stdout_bytes == exported(session, keys)
    assert session.spec["data"]["path"] == "data/shops*.csv"


def test_files_are_read_once(project, start, tmp_path, monkeypatch):
    session = start(project)
    for file in tmp_path.glob("*/*.csv"):
        file.unlink()
    monkeypatch.chdir("data")
    answer = ask(session, "draw", keys={"columns": ["staff", "country", "size"], "zoom": [0, 50]})
    assert answer["settled"]["columns"] == ["staff", "country", "size"]


@pytest.mark.parametrize("kind", ["prepared", "dask", "large"])
def test_a_table_that_may_not_fit_in_memory_is_not_copied(start, tmp_path, monkeypatch, kind):
    frame, keys = shops(), {"sort": "rent", "bins": 7, "types": {"staff": "category"}}
    frame.to_parquet(tmp_path / "shops.parquet")
    tabspec.prepare(frame, tmp_path / "shops.tabspec")
    data = {
        "prepared": tmp_path / "shops.tabspec",
        "dask": dd.from_pandas(frame, npartitions=3),
        "large": tmp_path / "shops.parquet",
    }
    expected = ask(start(frame, **keys), "rows", keys={"sort": "rent"}, plot=0, bin=3)
    assert len(expected["rows"]) >= 6
    monkeypatch.setattr(tables, "MOST_CELLS", 100 if kind == "large" else 10**9)
    monkeypatch.setattr(tables, "prepare_table", lambda *_, **__: pytest.fail("copied"))
    assert ask(start(data[kind], **keys), "rows", keys={"sort": "rent"}, plot=0, bin=3) == expected


def test_the_released_request_for_a_bins_rows_says_how_much_of_each_is_in_it(start):
    session = start(pd.DataFrame({"key": [3, 2, 2, 2, 1, 1], "name": list("abcdef")}))
    answer = ask(session, "rows", keys={"sort": "key", "bins": 2}, plot=0, bin=0)
    assert [column["label"] for column in answer["columns"]] == ["key", "name"]
    assert [row["values"] for row in answer["rows"]] == [["3", "a"], ["2", "b"], ["2", "c"], ["2", "d"]]
    assert [row["part"] * row["copies"] for row in answer["rows"]] == pytest.approx([1, 2 / 3, 2 / 3, 2 / 3])


def test_a_column_that_cannot_be_read_does_not_keep_the_others_from_being_explored(start, tmp_path):
    (tmp_path / "t.csv").write_text("x,day\n1,01/02/2024\n2,03/04/2024\n")
    session = start(tmp_path / "t.csv", columns=["x"])
    assert ask(session, "open")["columns"] == [{"name": "x", "kind": "number"}]
    assert "date_format" in ask(session, "draw", keys={})["warnings"][0]


@pytest.mark.parametrize(
    "keys",
    [
        {"data": "other.csv"},
        {"data": {"dataset": "cars"}},
        {"versus": {"data": "other.csv"}},
        {"derive": {"size": {"column": "town", "map": "other.csv"}}},
        {"types": {"sales": "category"}},
        {"data.path": "other.csv"},
    ],
)
def test_no_request_names_a_file_or_changes_the_table(start, keys):
    session = start(shops())
    for op, fields in (("draw", {}), ("rows", {"plot": 0, "bin": 0}), ("export", {"format": "json"})):
        answer = ask(session, op, keys=keys, **fields)
        assert answer["refused"] and "cannot be set from the page" in answer["error"]
    assert session.spec == {}


def test_every_editable_key_is_in_the_schema_and_says_nothing_of_files():
    nodes = [(key, node) for view in view_names() for key, node in view_keys(view).items() if key in EDITABLE]
    assert {key for key, _ in nodes} == set(EDITABLE)
    assert [key for key, node in nodes if "file" in json.dumps(node)] == []


@pytest.mark.parametrize(
    "message",
    [
        None,
        [],
        {},
        {"op": []},
        {"op": "draw"},
        request("draw", keys=[]),
        request("open", path="x"),
        request("export", keys={}, format="../x"),
    ],
)
def test_a_malformed_request_is_refused(start, message):
    assert send(start(shops(20)), message).result(10)["refused"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"filter": "salez > 1"}, 'filter: no column "salez". Did you mean "sales"?'),
        ({"filter": "sales < 0"}, "filter: no rows are left"),
        ({"bins": 0}, "bins: "),
        ({"view": ["x"]}, "view: "),
        ({"score": {"sales": 1}}, "score: "),
        ({"scales": {"town": "log"}}, "scales.town: "),
    ],
)
def test_a_mistake_is_told_and_changes_nothing(project, start, keys, message):
    session = start(project)
    before = session.yaml
    assert ask(session, "draw", keys=keys)["error"].startswith(message)
    assert session.yaml == before


def test_a_bad_spec_raises_at_the_start_with_its_line(project, start):
    Path(project).write_text(SPEC + "sort: salez\n")
    with pytest.raises(tabspec.SpecError, match=r"plot.yaml:8: sort: no column"):
        start(project)


def test_the_spec_is_written_as_one_would_by_hand(start):
    session = start(shops())
    sort = [{"column": "rent", "order": "descending"}]
    ask(
        session,
        "draw",
        keys={"sort": sort, "zoom": [0, 100], "scales": {"sales": "log", "rent": "auto"}, "split": None},
    )
    assert session.yaml == "sort: rent\nscales: {sales: log}\n"


@pytest.mark.parametrize("view", ["tableplot", "ranking"])
def test_extremes_are_on_screen_and_in_nothing_that_leaves_it(start, view):
    frame = shops().assign(rent=[7654321.5, *range(599)])
    keys = {"view": view, "columns": ["sales", "rent"], "bins": 5}
    keys |= {"score": {"sales": 1}, "top": 1} if view == "ranking" else {}
    answer = ask(session := start(frame), "draw", keys=keys)
    assert "7654321.5" in json.dumps(answer["chart"])
    assert b"7654321" not in exported(session, keys)
    assert session.spec == {key: value for key, value in keys.items() if value != "tableplot"}


def test_the_filters_hint_is_a_filter_of_the_table_at_hand(start):
    days = pd.date_range("2020-01-01 09:00", periods=5, tz="Asia/Tokyo")
    hints = {
        'sales >= 300 and country != "Ireland"': shops(),
        '`the day` >= "2020-01-03" and say != "\\"hi\\""': {
            "k": [1] * 5,
            "the day": days,
            "say": [*['"hi"'] * 3, *"ab"],
        },
        "year >= 2014": {"year": [2012, 2013, 2014, 2015], "era": list("abcc")},
        "age >= 40": {"id": [1, 2, 3], "age": [30, 40, 50]},
        "not is_missing(x)": {"x": [1, 1]},
    }
    for hint, table in hints.items():
        session = start(table)
        assert ask(session, "open")["example"] == hint
        assert "chart" in ask(session, "draw", keys={"filter": hint})


def test_no_picture_waits_for_the_findings_and_each_leads_to_its_picture_and_rows(start, monkeypatch):
    frame = shops().assign(weight=[0, 1] * 300)
    frame.loc[[10, 11, 12, 500], "town"] = "AYR"
    session = start(frame, filter="sales != 7", weight="weight", view="coverage", columns=["staff"])
    go, examine = threading.Event(), findings.examine
    monkeypatch.setattr(findings, "examine", lambda *arguments: go.wait(30) and examine(*arguments))
    waiting = send(session, request("findings"))
    assert "chart" in ask(session, "draw", keys={"bins": 3}) and not waiting.done()
    go.set()
    listed = waiting.result(30)["findings"]
    position, found = next((at, one) for at, one in enumerate(listed) if one["kind"] == "spelling")
    settled = ask(session, "draw", keys=found["keys"])["settled"]
    assert (settled["sort"][0]["column"], settled["filter"], settled["weight"]) == ("town", "sales != 7", None)
    assert grid(session, {}, {"finding": position})["count"] == found["rows"] == 4
    assert session.rows().index.tolist() == [10, 11, 12, 500]


def test_warnings_go_to_the_page_with_their_picture(start):
    session = start(shops().assign(ratio=np.inf), columns=["sales"])
    for _ in range(2):
        assert "600 infinite values" in ask(session, "draw", keys={"columns": ["sales", "ratio"]})["warnings"][0]
        assert ask(session, "draw", keys={"columns": ["sales"]})["warnings"] == []


def test_going_back_resizing_and_scales_take_no_pass(start, passes):
    session = start(shops())
    for keys in ({}, {"bins": 5}, {}, {"scales": "log"}):
        assert "chart" in ask(session, "draw", keys=keys, size=[500 + len(passes), 300])
    assert [spec.values.get("bins") for spec in passes] == [None, 5]


def test_twenty_quick_requests_abandon_the_running_pass_and_compute_only_the_last(start, passes, monkeypatch):
    session = start(shops())
    entered, go, folds, parts = threading.Event(), threading.Event(), [], MemoryTable.parts

    def slow_parts(self, columns, bounds):
        folds.append(passes[-1].values["bins"])
        entered.set()
        assert go.wait(30)
        return parts(self, columns, bounds)

    monkeypatch.setattr(MemoryTable, "parts", slow_parts)
    futures = [send(session, request("draw", keys={"bins": 1}))]
    assert entered.wait(30)
    futures += [send(session, request("draw", keys={"bins": bins})) for bins in range(2, 21)]
    assert all(future.result(0) == {"stale": True} for future in futures[1:-1])
    go.set()
    assert futures[-1].result(30)["bins"] == [20]
    assert futures[0].result(0) == {"stale": True}
    assert folds.count(1) == 1 and set(folds) == {1, 20}
    assert session.spec == {"bins": 20}


def test_a_request_that_arrives_after_a_newer_one_is_dropped_but_not_another_pages(start):
    session = start(shops())
    older, others = request("draw", keys={"bins": 3}), request("draw", keys={"bins": 4}, page="other")
    ask(session, "draw", keys={"bins": 5})
    assert send(session, older).result(10) == {"stale": True}
    assert session.spec == {"bins": 5}
    assert send(session, others).result(10)["bins"] == [4]


@pytest.mark.parametrize("parents", [['say "hi"', "back\\slash", "`é`"], [1.5, -2, 3], [True, False, True]])
def test_a_parents_condition_keeps_its_rows(start, parents):
    frame = pd.DataFrame({"x": range(6), "the parent": np.repeat(parents, [1, 2, 3]), "child": list("abcdef")})
    answer = ask(start(frame), "draw", keys={"hierarchy": {"child": "the parent"}})
    levels = answer["families"][-1]["levels"]
    counts = [
        len(tabspec.summarize(frame, filter=level["condition"], columns=["x"]).to_frame()["bin"].unique())
        for level in levels
    ]
    assert sorted(counts) == sorted(frame["the parent"].value_counts())
