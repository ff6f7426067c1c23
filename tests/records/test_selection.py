"""The rows agree with a naive pandas version, wherever the table is."""

from fractions import Fraction

import altair as alt
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import tabspec
from tabspec.api import spec_for
from tabspec.data.sources.memory import table as memory_table
from tabspec.data.sources.open import Sources
from tabspec.pipeline import open_and_bind
from tabspec.records import memory, selection
from tabspec.records.frame import to_frame
from tabspec.records.picture import in_bins, select
from tests.data.passes import sales

SALES = sales(600).assign(weight=lambda frame: frame["weight"].where(frame.index % 7 > 0, 0), id=np.arange(600))
BY_SIZE_AND_DAY = ["size", {"column": "day", "order": "ascending"}]
QUESTIONS = [
    {"filter": "price > 300"},
    {"filter": "id >= 450 and paid", "limit": 20},
    {"sort": "count"},
    {"sort": "count", "zoom": [12.5, 40]},
    {"sort": "count", "limit": 75},
    {"sort": "price", "zoom": [85, 100], "weight": "weight"},
    {"sort": BY_SIZE_AND_DAY, "zoom": [7, 31], "weight": "weight", "filter": "price > 300"},
    {"sort": BY_SIZE_AND_DAY, "limit": 200},
    {"sort": "price", "zoom": [0, 10], "split": "size"},
]
FILTERS = {
    "price > 300": lambda frame: frame["price"] > 300,
    "id >= 450 and paid": lambda frame: (frame["id"] >= 450) & frame["paid"],
}


def naive(frame, sort=(), zoom=(0, 100), filter=None, weight=None, split=None, limit=None):
    frame = frame[FILTERS[filter](frame)] if filter else frame
    frame = frame[frame[weight] > 0] if weight else frame
    keys = [sort] if isinstance(sort, str) else list(sort)
    names = [key if isinstance(key, str) else key["column"] for key in keys]
    if keys:
        frame = frame.sort_values(names, ascending=[not isinstance(key, str) for key in keys], kind="stable")
        plots = [plot for _, plot in frame.groupby(split, dropna=False, observed=True)] if split else [frame]
        frame = frame[frame.index.isin([row for plot in plots for row in zoomed(plot, names, zoom, weight)])]
    return frame.iloc[:limit]


def zoomed(frame, names, zoom, weight):
    """Walk along the sorted rows, and keep each run that overlaps the zoom."""
    weights = frame[weight] if weight else pd.Series(1, frame.index)
    low, high = (Fraction(weights.sum().item()) * Fraction(percent) / 100 for percent in zoom)
    runs = frame.groupby(names, dropna=False, observed=True).ngroup()
    ends = weights.cumsum().groupby(runs).transform("max")
    starts = ends - weights.groupby(runs).transform("sum")
    return frame.index[(ends > low) & (starts < high)]


def in_folder(frame, folder):
    for number, start in enumerate(range(0, len(frame), 250)):
        frame.iloc[start : start + 250].to_parquet(folder / f"{number}.parquet", index=False, row_group_size=60)
    return folder


HOLDERS = {
    "pandas": lambda frame, _: frame.set_axis(frame.index[::-1] * 2),
    "parquet": in_folder,
    "dask": lambda frame, _: dd.from_pandas(frame, npartitions=3),
    "prepared": lambda frame, folder: tabspec.prepare(frame, folder / "t.tabspec"),
}


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(memory_table, "BATCH_ROWS", 128)


def assert_same_rows(found, expected):
    assert found.index.tolist() == expected.index.tolist()
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, check_index_type=False, check_exact=True)


@pytest.mark.parametrize("holder", HOLDERS)
def test_rows_are_those_of_pandas(holder, tmp_path):
    # In the order of `id`, a filter on it lets Parquet skip row groups and a whole file.
    frame = SALES if holder == "parquet" else SALES.sample(frac=1, random_state=len(holder), ignore_index=True)
    data = HOLDERS[holder](frame, tmp_path)
    for question in QUESTIONS[::3] if holder == "dask" else QUESTIONS:  # Each pass of Dask's builds a graph.
        expected = naive(frame, **question)
        assert len(expected)
        assert_same_rows(tabspec.rows(data, **question), expected)


def test_positions_are_those_before_a_charts_own_filter():
    chart = alt.Chart(SALES[["id", "price"]]).transform_filter(alt.datum.price > 300)
    found = tabspec.rows(chart.transform_calculate(twice=2 * alt.datum.id), sort="id", limit=30)
    assert found.index.tolist() == naive(SALES, "id", filter="price > 300", limit=30).index.tolist()
    assert (found["twice"] == 2 * found.index).all()


def test_a_spec_gives_the_rows_of_its_picture_with_all_columns(tmp_path):
    SALES.to_parquet(tmp_path / "t.parquet")
    spec = tmp_path / "t.yaml"
    spec.write_text("data: t.parquet\ncolumns: [count, paid]\nzoom: [0, 30]\nderive: {half: {expression: id / 2}}\n")
    expected = naive(SALES.assign(half=SALES["id"] / 2), "count", (0, 30))
    assert_same_rows(tabspec.rows(spec), expected)
    assert_same_rows(tabspec.rows(spec, columns=["Shop", "half"]), expected[["shop", "half"]])

    key = tabspec.summarize(spec, sort="auto", columns=["size", "price", "id"]).to_frame()["column"][0]
    spec.write_text("data: t.parquet\ncolumns: [size, price, id]\nsort: auto\n")
    assert_same_rows(tabspec.rows(spec, limit=50), naive(SALES, key, limit=50))


def test_a_zoom_without_a_key_goes_by_the_first_column_that_varies():
    frame = pd.DataFrame({"year": 2024, "x": [3, 9, 1, 9, 5]})
    assert tabspec.rows(frame, zoom=[0, 20]).index.tolist() == [1, 3]


def test_a_hierarchy_sorts_under_its_parents():
    frame = pd.DataFrame({"town": ["a", "z", "m"], "land": ["south", "north", "south"]})
    ascending = {"column": "town", "order": "ascending"}
    assert tabspec.rows(frame, sort=ascending, hierarchy={"town": "land"})["town"].tolist() == ["z", "a", "m"]


def test_failing_rows_are_the_pictures_in_which_a_rule_is_false():
    rules = {"cheap": "price < 200", "any": "id >= 0"}
    in_zoom = naive(SALES, "count", (0, 40))
    assert in_zoom["price"].isna().any()
    found = tabspec.rows(SALES, sort="count", zoom=[0, 40], rules=rules, failing="cheap")
    assert_same_rows(found, in_zoom[in_zoom["price"] >= 200])
    assert tabspec.rows(SALES, sort="count", rules=rules, failing="any").empty


def test_other_views():
    frame = pd.DataFrame({"a": [1, 5, 3, 2], "b": [40, 10, 0, 39]})
    assert tabspec.rows(frame, view="ranking", score={"a": 1, "b": 2}).index.tolist() == [3, 0, 1, 2]
    assert tabspec.rows(frame, view="splom", filter="a > 1").index.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"versus": {"filter": "paid"}}, "rows of two tables"),
        ({"view": "minimap", "zoom": [0, 5]}, "each column on its own"),
        ({"failing": "adult"}, "there are none"),
        ({"failing": "chaep", "rules": {"cheap": "price < 9"}}, 'Did you mean "cheap"'),
        ({"failing": "cheap", "rules": {"cheap": "price + 1"}}, "rules.cheap"),
        ({"limit": -1}, "limit: is a whole number"),
        ({"limit": 2.5}, "limit: is a whole number"),
        ({"columns": ["prize"]}, 'Did you mean "price"'),
    ],
)
def test_mistakes_are_explained(keywords, message):
    with pytest.raises(tabspec.SpecError, match=message):
        tabspec.rows(SALES, **keywords)


@pytest.mark.parametrize("keywords", [{"filter": "id < 0"}, {"filter": "id < 0", "sort": "auto"}, {"limit": 0}])
def test_no_rows_is_an_empty_frame_with_its_types(keywords, tmp_path):
    found = tabspec.rows(in_folder(SALES, tmp_path), **keywords)
    assert found.empty and found.dtypes.to_dict() == tabspec.rows(tmp_path).dtypes.to_dict()


@pytest.mark.parametrize("few_cells", [40, 10**6], ids=["located", "gathered"])
@pytest.mark.parametrize("sort", ["count", None])
def test_pages_at_any_depth(sort, few_cells, monkeypatch):
    monkeypatch.setattr(selection, "_FEW_CELLS", few_cells)
    expected = naive(SALES, sort or (), weight="weight")
    with Sources() as sources:
        rows = select(spec_for(SALES, {"sort": sort, "weight": "weight"}), sources, order="named")
        assert rows.count == len(expected)
        for offset in (0, 333, len(expected) - 7, len(expected)):
            assert_same_rows(to_frame(rows.page(25, offset)), expected.iloc[offset : offset + 25])
        assert_same_rows(to_frame(rows.stream(300)), expected.iloc[:300])


def test_the_rows_of_a_bin_in_one_plot_of_a_split():
    spec = spec_for(SALES, {"sort": "count", "split": "size", "bins": 10})
    expected = naive(SALES[SALES["size"] == "medium"], "count", (30, 40))
    with Sources() as sources:
        rows = in_bins(select(spec, sources), open_and_bind(spec, sources)[1], [3], ["medium"])
        assert_same_rows(to_frame(rows.page()), expected)


@pytest.mark.parametrize("data", [SALES, pa.table(SALES)], ids=["pandas", "arrow"])
def test_too_many_rows_are_refused_and_a_limit_is_the_way_out(data, monkeypatch):
    monkeypatch.setattr(selection, "_FEW_CELLS", 40)
    monkeypatch.setattr(memory, "memory_bytes", lambda: 50_000)
    with pytest.raises(tabspec.DataError, match=r"600 rows are too many to sort in memory.*a limit.*sort=null"):
        tabspec.rows(data, sort="price")
    with pytest.raises(tabspec.DataError, match=r"too many to hold in memory.*tabspec rows INPUT"):
        tabspec.rows(data)
    assert_same_rows(tabspec.rows(data, sort="price", limit=50), naive(SALES, "price", limit=50))
