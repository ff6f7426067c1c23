"""The rows of each part of a picture, against pandas."""

import numpy as np
import pandas as pd
import pytest

from tests.explorer.asking import ask, grid, shops


def messy():
    """With ties, gaps, weights of 0, many levels, and dates."""
    rng = np.random.default_rng(1)
    frame = shops(300).assign(
        weight=rng.integers(0, 4, 300),
        street=[f"s{number:02}" for number in rng.integers(0, 12, 300)],
        opened=pd.Timestamp("2001-01-01") + pd.to_timedelta(rng.integers(0, 3650, 300), "D"),
    )
    return frame.assign(**{name: frame[name].mask(rng.random(300) < 0.15) for name in ("rent", "town")})


MESSY = messy()


def naive_bin(frame, key, place, bins, zoom=(0, 100), weight=None):
    """The rows whose run of ties overlaps the bin, from the greatest key down."""
    frame = frame[frame[weight] > 0] if weight else frame
    frame = frame.sort_values(key, ascending=False, kind="stable")
    lengths = frame[weight] if weight else pd.Series(1, frame.index)
    runs = lengths.cumsum().groupby(frame[key], dropna=False).transform("max")
    starts = runs - lengths.groupby(frame[key], dropna=False).transform("sum")
    low, high = (
        lengths.sum() * (zoom[0] * bins + (zoom[1] - zoom[0]) * edge) / (100 * bins) for edge in (place, place + 1)
    )
    return frame[(starts < high) & (runs > low)]


def positions(session, keys, **part):
    """Of all the rows. The grid's count and its first page have to agree."""
    answer = grid(session, keys, part)
    found = session.rows().index.tolist()
    assert answer["count"] == len(found)
    assert [row["position"] for row in answer["rows"]] == found[:100]
    return found


@pytest.mark.parametrize("zoom", [(0, 100), (20, 65)])
@pytest.mark.parametrize("weight", [None, "weight"])
def test_a_bin_of_a_split_has_its_runs_of_ties_whole(start, zoom, weight):
    session = start(MESSY)
    keys = {"sort": "staff", "bins": 3, "zoom": list(zoom), "weight": weight, "split": "town", "filter": "sales > 20"}
    kept = MESSY[MESSY["sales"] > 20]
    for plot, own in {1: kept[kept["town"] == "Bath"], 4: kept[kept["town"].isna()]}.items():
        for place in (0, 2):
            expected = naive_bin(own, "staff", place, 3, zoom, weight)
            assert positions(session, keys, plot=plot, bin=place) == expected.index.tolist()


def test_each_segment_of_a_bin_has_the_rows_that_its_name_says(start):
    session = start(MESSY, rules={"cheap": "rent < 55"})
    keys = {"sort": "staff", "bins": 2, "columns": ["staff", "rent", "town", "street", "opened"]}
    keys["max_levels"] = {"street": 4}
    rows = naive_bin(MESSY, "staff", 1, 2)
    segments = grid(session, keys, {"plot": 0, "bin": 1})["menus"][0]["options"][1:]
    found = {one["label"]: MESSY.loc[positions(session, keys, **one["part"])] for one in segments}
    expected = {
        "rent: missing": rows["rent"].isna(),
        "town: Cork": rows["town"] == "Cork",
        "town: missing": rows["town"].isna(),
        "street: s03...s05": rows["street"].between("s03", "s05"),
        "opened: 2004": rows["opened"].dt.year == 2004,
        "rule cheap: failing": rows["rent"] >= 55,
        "rule cheap: unknown": rows["rent"].isna(),
    }
    for label, is_inside in expected.items():
        assert found[label].index.tolist() == rows.index[is_inside].tolist(), label
    for column in ("town", "street", "opened"):
        assert sum(len(own) for label, own in found.items() if label.startswith(column)) == len(rows)


def test_a_child_level_keeps_its_place_under_its_parent(start):
    frame = pd.DataFrame({"x": range(6), "parent": list("bbbaaa"), "child": list("ppqyzz")})
    keys = {"columns": ["x", "child"], "hierarchy": {"child": "parent"}, "bins": 1}
    assert positions(start(frame), keys, plot=0, bin=0, panel=1, level=1) == [5, 4]


def test_a_comparison_gives_rows_of_the_first_table_by_the_levels_of_both(start):
    frame = pd.DataFrame({"x": range(8), "kind": list("aabbbcbc")})
    session = start(frame, versus={"filter": "x < 4"}, bins=1)
    keys = {"filter": "x >= 4", "bins": 1}
    assert positions(session, keys, plot=0, bin=0, panel=1, level=1) == [6, 4]
    assert "first table" in grid(session, keys, {})["notes"][-1]


def test_the_bins_of_a_ranking_go_by_the_score_and_those_of_pixels_by_the_key(start):
    session = start(MESSY)
    ranking = {"view": "ranking", "score": {"sales": -1}, "columns": ["sales", "town"], "bins": 10}
    second = MESSY[MESSY["sales"].between(31, 60)].sort_values("sales")
    assert positions(session, ranking, plot=0, bin=1) == second.index.tolist()
    assert list(session.rows().columns) == list(MESSY.columns)
    assert positions(session, ranking, plot=0, bin=1, panel=2, level=0) == second.query("town == 'Ayr'").index.tolist()
    pixels = {"view": "pixels", "sort": "rent", "bins": 16}
    assert positions(session, pixels, plot=0, bin=15) == naive_bin(MESSY, "rent", 15, 16).index.tolist()


def test_a_line_of_a_ranking_is_its_row_and_a_stream_has_a_layers_rows_in_one_class(start):
    session = start(MESSY)
    ranking = {"view": "ranking", "score": {"sales": 1}, "columns": ["rent", "town", "opened"], "top": 8}
    lines = [positions(session, ranking, line=line) for line in range(8)]
    assert lines == [[position] for position in MESSY.nlargest(8, "sales").index]
    stream = {"view": "stream", "x": "opened", "period": "year", "by": "town", "baseline": "zero"}
    for layer, is_inside in {1: MESSY["town"] == "Bath", 4: MESSY["town"].isna()}.items():
        expected = MESSY.index[is_inside & (MESSY["opened"].dt.year == 2003)]
        assert positions(session, stream, layer=layer, step=2) == expected.tolist()


def test_coverage_classes_add_up_within_a_dimension_and_narrow_across_them(start):
    session = start(MESSY)
    keys = {"view": "coverage", "columns": ["town", "sales"], "bins": {"sales": 2}}
    is_inside = (MESSY["town"].isna() | (MESSY["town"] == "Ayr")) & (MESSY["sales"] > 150)
    assert positions(session, keys, classes=[[0, 0], [0, 4], [1, 1]]) == MESSY.index[is_inside].tolist()


def test_a_sum_of_coverage_cells_has_only_those_in_the_count_range(start):
    keys = {"view": "coverage", "columns": ["town", "street"], "count_range": [1, 3]}
    sizes = MESSY.groupby(["town", "street"], dropna=False)["sales"].transform("size")
    expected = MESSY.index[(sizes <= 3) & MESSY["town"].isna()]
    assert len(expected) and positions(start(MESSY), keys, classes=[[0, 4]]) == expected.tolist()


def test_brushes_have_the_rows_in_all_their_ranges(start):
    session = start(MESSY)
    splom = {"view": "splom", "columns": ["sales", "staff", "rent"], "bins": 4}
    is_inside = (MESSY["sales"] > 150) & MESSY["rent"].notna()
    assert positions(session, splom, brush=[[0, 3, 2], [2, 0, 3]]) == MESSY.index[is_inside].tolist()
    parallel = {"view": "parallel", "columns": ["sales", "town"], "bins": 4}
    is_inside = (MESSY["sales"] <= 75) & (MESSY["town"].isna() | (MESSY["town"] == "Ayr"))
    assert positions(session, parallel, brush=[[0, 1, 1], [1, 0, 1]]) == MESSY.index[is_inside].tolist()


def test_a_part_that_the_picture_lacks_is_told(start):
    session = start(shops(20))
    parts = {
        "tableplot": [{"plot": 1, "bin": 0}, {"plot": 0, "bin": 20}, {"plot": 0, "bin": 0, "panel": 0, "level": 1}],
        "coverage": [{"plot": 0, "bin": 0}, {"classes": [[0, 99]]}, {"brush": [[0, 0, 0]]}, {"finding": 0}],
        "splom": [{"brush": [[9, 0, 0]]}, {"brush": [[0, 0, 999]]}, {"classes": []}],
    }
    for view, wrong in parts.items():
        for part in wrong:
            assert "bug" not in grid(session, {"view": view}, part)["error"], part
    assert ask(session, "grid", keys={}, part={"level": 0}, order=None, offset=0)["refused"]
