"""Pages, downloads and frames of a selection."""

import base64
import datetime as dt
import io
from decimal import Decimal

import altair as alt
import httpx
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import tabspec
from tabspec.data.sources.memory import table as memory_table
from tabspec.explorer import downloads, tables
from tabspec.records import selection
from tests.explorer.asking import ask, grid, request, send, shops

SHOPS = shops()
TOP_HALF = {"plot": 0, "bin": 0}
BY_STAFF = {"column": "staff", "descending": False}


def download(session, format="csv", inline=True, part=TOP_HALF):
    return ask(session, "download", keys={"bins": 2}, part=part, order=BY_STAFF, format=format, inline=inline)


def test_pages_follow_each_other_in_any_order_and_end_with_the_last(start):
    session, top = start(SHOPS), SHOPS[SHOPS["sales"] > 300]
    orders = [
        (None, top.sort_values("sales", ascending=False)),
        (BY_STAFF, top.sort_values("staff", kind="stable")),
        ({"column": None, "descending": False}, top),
    ]
    for order, expected in orders:
        pages = [grid(session, {"bins": 2}, TOP_HALF, order, offset) for offset in (0, 100, 10**9)]
        assert [row["position"] for page in pages for row in page["rows"]] == expected.index.tolist()
        pd.testing.assert_frame_equal(session.rows(), expected)


def test_values_and_positions_are_the_sources_own(start):
    table = pa.table(
        {
            "id": [2**60 + 1, 2, 3],
            "sum": [Decimal("12345678901234567890.12"), Decimal("0.10"), None],
            "day": [dt.date(2020, 2, 29), None, dt.date(1, 1, 1)],
            "note": ["null", None, "a\nb"],
            "ratio": [float("inf"), 0.1, None],
        }
    )
    derive = {"twice": {"expression": "ratio * 2"}}
    session = start(table, derive=derive, columns=["id"])
    assert [row["values"][:5] for row in grid(session, {}, {})["rows"]] == [
        ["1152921504606846977", "12345678901234567890.12", "2020-02-29", "null", "inf"],
        ["3", None, "0001-01-01", "a\\nb", None],
        ["2", "0.10", None, None, "0.1"],
    ]
    pd.testing.assert_frame_equal(session.rows(), tabspec.rows(table, sort="id", derive=derive))


def test_positions_are_those_before_a_charts_filter(start):
    session = start(alt.Chart(SHOPS).transform_filter("datum.sales > 590"))
    expected = SHOPS.nlargest(10, "sales")
    assert [row["position"] for row in grid(session, {}, {})["rows"]] == expected.index.tolist()
    assert session.rows().to_dict() == expected.to_dict()


def test_python_gets_the_grid_or_else_the_brush_or_else_the_picture(start):
    frame = SHOPS.assign(tags=[[row] for row in range(600)], staff=SHOPS["staff"].astype("Int8"))
    expected = frame.sort_values("sales", ascending=False)
    session = start(frame, zoom=[0, 10])
    del frame["rent"]
    pd.testing.assert_frame_equal(session.rows(), expected[:60])

    keys = {"view": "splom", "columns": ["sales", "rent"], "bins": 2}
    ask(session, "draw", keys=keys, brush=[[0, 1, 1]])
    assert sorted(session.rows()["sales"]) == list(range(301, 601))
    late = request("grid", keys=keys, part={}, order=None, offset=0)
    assert "tags" in grid(session, keys, {})["notes"][0]
    assert len(session.rows()) == 600
    ask(session, "unselect")
    assert send(session, late).result(10) == {"stale": True}
    assert len(session.rows()) == 300
    grid(session, keys, {})
    ask(session, "draw", keys={"filter": "sales <= 7"}, page="reloaded")
    assert len(session.rows()) == 7


def test_the_server_streams_all_rows_under_its_guards(start, served):
    session = start(SHOPS)
    expected = SHOPS[SHOPS["sales"] > 300].sort_values("staff", kind="stable")
    with httpx.Client(base_url=served(session), trust_env=False, timeout=30) as client:
        for format, read in (("csv", pd.read_csv), ("parquet", pd.read_parquet)):
            path = f"/download/{download(session, format, inline=False)['ticket']}"
            response = client.get(f"/secret{path}")
            assert response.headers["content-disposition"] == f'attachment; filename="rows.{format}"'
            assert read(io.BytesIO(response.content)).set_index("row").to_dict("split") == expected.to_dict("split")
        assert client.get("/secret/download/other").status_code == 404
        assert client.get(f"/wrong{path}").status_code == 403
        for headers in ({"Origin": "http://example.test"}, {"Host": "example.test"}):
            assert client.get(f"/secret{path}", headers=headers).status_code == 403


def test_too_many_rows_to_sort_are_streamed_a_batch_at_a_time_and_the_grid_says_so(start, monkeypatch):
    monkeypatch.setattr(memory_table, "BATCH_ROWS", 100)
    monkeypatch.setattr(tables, "MOST_CELLS", 0)
    monkeypatch.setattr(downloads, "MOST_SORTED_CELLS", 0)
    monkeypatch.setattr(selection, "_FEW_CELLS", 0)
    session = start(SHOPS)
    assert "order of the source" in grid(session, {}, {})["notes"][-1]
    monkeypatch.setattr(tables.Table, "batches", lambda *_: pytest.fail("gathered"))
    file = pq.ParquetFile(io.BytesIO(base64.b64decode(download(session, "parquet", part={})["base64"])))
    assert file.num_row_groups == 6
    pd.testing.assert_frame_equal(file.read().to_pandas().drop(columns="row"), SHOPS)


def test_a_notebook_is_refused_a_large_download_with_the_way_out(start, monkeypatch):
    monkeypatch.setattr(downloads, "MOST_INLINE_BYTES", 1000)
    assert ".rows()" in download(start(SHOPS))["error"]
