import inspect
import subprocess
import sys
import warnings

import altair as alt
import pandas as pd
import pytest

import tabspec
from tabspec.spec.schema import view_keys, view_names
from tests.examples import statistic
from tests.scene import Scene, vega_warnings

TABLE = pd.DataFrame({"x": [3.0, 1, 2, 5], "c": ["a", "b", "a", None], "y": [1, 1, 2, 2]})


def test_the_public_names():
    functions = {"compile", "explore", "findings", "prepare", "report", "rows", "save", "summarize", *view_names()}
    assert set(tabspec.__all__) == functions | {"DataError", "SpecError", "Summary", "TabspecError", "TabspecWarning"}
    assert [name for name in vars(tabspec.Summary) if name[0] != "_"] == ["to_frame", "describe", "chart"]
    assert issubclass(tabspec.SpecError, tabspec.TabspecError) and issubclass(tabspec.DataError, tabspec.TabspecError)


@pytest.mark.parametrize("view", view_names())
def test_each_view_has_a_function_and_a_method_with_its_keywords(view):
    keys = set(view_keys(view)) - {"$schema", "version", "view"}
    assert set(inspect.signature(getattr(tabspec, view)).parameters) == keys | {"others"}
    assert getattr(alt.Chart(TABLE), view)().to_dict(validate=False) == tabspec.compile({"view": view}, TABLE).to_dict()


def test_importing_loads_nothing_heavy():
    heavy = ["pandas", "vl_convert", "dask", "starlette", "PIL", "tqdm"]
    program = f"import sys, tabspec; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "[]\n"


def test_a_misspelt_keyword_is_a_spec_error():
    with pytest.raises(tabspec.SpecError, match=r"sortCol: is tabplot's name.*sort"):
        tabspec.tableplot(TABLE, sortCol="x")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"versus": TABLE}, r"not a value of type DataFrame. A second table is given as \{data: TABLE\}"),
        ({"filter": TABLE["x"] > 1}, "not a value of type Series. Write it as text"),
        ({"missing": [pd.NA]}, "NAType"),
        ({"derive": {"half": "x / 2"}}, r"\{expression: a / b\}"),
        ({"ascending": True}, "belongs in a sort key"),
        ({"filter": "c != NA"}, "is_missing"),
    ],
)
def test_habits_from_pandas_get_a_hint(options, message):
    with pytest.raises(tabspec.SpecError, match=message):
        tabspec.tableplot(TABLE, **options)


def test_prepare_never_overwrites_a_table(tmp_path):
    TABLE.to_csv(tmp_path / "own.csv")
    with pytest.raises(tabspec.SpecError, match=r"ends in \.tabspec"):
        tabspec.prepare(TABLE, tmp_path / "own.csv")
    prepared = tabspec.prepare(TABLE, tmp_path / "own.tabspec")
    for data in (prepared, prepared.path):
        with pytest.raises(tabspec.TabspecError, match="is an input"):
            tabspec.prepare(data, prepared.path, columns=["x"])


@pytest.mark.parametrize("view", ["splom", "parallel", "stream", "ranking"])
def test_row_names_are_no_measurement(view):
    named = TABLE.assign(rownames=[4, 3, 2, 1])[["rownames", *TABLE]]
    with_names, without = (tabspec.summarize(table, view=view).to_frame() for table in (named, TABLE))
    assert with_names.drop(columns="rownames", errors="ignore").equals(without)


def test_compile_takes_overrides_and_finds_data_beside_the_spec(tmp_path):
    TABLE.to_csv(tmp_path / "table.csv", index=False)
    (tmp_path / "plot.yaml").write_text("data: table.csv\nbins: 2\ncolumns: [x, c]\n")
    expected = tabspec.tableplot(TABLE, columns=["x", "c"], bins=2).to_dict(validate=False)
    assert tabspec.compile(tmp_path / "plot.yaml").to_dict(validate=False) == expected
    assert (
        "2 rows · 1 bin · 2 rows per bin" in Scene(tabspec.compile(tmp_path / "plot.yaml", TABLE.head(2), bins=1)).texts
    )
    assert statistic(tabspec.summarize(tmp_path / "plot.yaml").to_frame(), "x", "mean").tolist() == [4, 1.5]
    with pytest.raises(tabspec.SpecError, match="no data"):
        tabspec.compile({"bins": 2})


def test_the_chain_takes_over_title_size_and_configuration():
    chart = alt.Chart(TABLE, title="Mine", width=324, height=80).configure_title(font="serif").tableplot()
    scene = Scene(chart)
    assert isinstance(chart, alt.HConcatChart)
    assert [(frame.width, frame.height) for frame in scene.panels] == [(100, 80)] * 3
    assert scene.text("Mine").font == "serif"
    assert {"Top", "Sub"} <= set(Scene(alt.Chart(TABLE, title=alt.Title("Top", subtitle="Sub")).tableplot()).texts)


@pytest.mark.parametrize(
    "data", [alt.Data(values=[{"x": 1}, {"x": 3}]), alt.InlineData([{"x": 1}, {"x": 3}]), {"values": [{"x": 2}]}]
)
def test_a_chart_may_hold_its_rows_inline(data):
    assert statistic(tabspec.summarize(alt.Chart(data), bins=1).to_frame(), "x", "mean") == [2]


def test_charts_compose_like_any_other(tmp_path):
    before = alt.data_transformers.active, dict(alt.data_transformers.options), alt.theme.active, TABLE.copy()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        one, other = tabspec.tableplot(TABLE[["c"]]), tabspec.tableplot(TABLE[["x"]].assign(s=[1, 1, 2, 2]), split="s")
        points = alt.Chart(TABLE).mark_point().encode(x="x", y="y", color="c").interactive()
        charts = [one | one, one & other, points | one, alt.vconcat(other, one).configure_view(stroke=None)]
        specs = [chart.properties(title="Mine").to_dict() for chart in charts]
        one.save(tmp_path / "one.svg")
        tabspec.save(one, tmp_path / "one.json")
    assert vega_warnings(specs) == ""
    assert sum("4 rows" in text for text in Scene(specs[0]).texts) == 2
    assert (alt.data_transformers.active, alt.data_transformers.options, alt.theme.active) == before[:3]
    assert TABLE.equals(before[3])


def test_a_summary_draws_again_without_the_data():
    summary = tabspec.summarize(TABLE, bins=2, title="Kept")
    changes = {"columns": ["y", "c"], "palettes": "Set3", "height": 90, "scales": {"y": "log"}}
    expected = tabspec.tableplot(TABLE, bins=2, title="Kept", sort="x", **changes)
    assert Scene(summary.chart(**changes)).items == Scene(expected).items
    with pytest.raises(tabspec.SpecError, match="bins, filter: needs the data"):
        summary.chart(bins=3, filter="x > 1")
    with pytest.raises(tabspec.SpecError, match='Did you mean "palettes"'):
        summary.chart(palette="Set3")
    with pytest.raises(tabspec.SpecError, match='"y" would need the data'):
        tabspec.summarize(TABLE, columns=["x"], weight="y").chart(columns=["y"])


def test_a_summary_prints_as_a_table_and_shows_its_chart():
    summary = tabspec.summarize(TABLE, bins=2)
    heading, _, _, line, _ = repr(summary).splitlines()
    assert heading == "tableplot of 3 columns, 4 rows, 2 bins"
    assert line.split() == ["c", "category", "False", "2", "1", "0.25", "0"]
    assert "vegaEmbed" in summary._repr_mimebundle_()["text/html"]


def test_nested_columns_are_left_out_with_a_warning():
    table = TABLE.assign(lists=[[1]] * 4)
    with pytest.warns(tabspec.TabspecWarning, match='left out "lists"') as caught:
        assert list(tabspec.summarize(table).describe().index) == ["x", "c", "y"]
    assert caught[0].filename == __file__
    with pytest.raises(tabspec.SpecError, match="holds lists"):
        tabspec.summarize(table, columns=["lists"])


def test_a_spec_that_is_given_as_a_table_gets_the_way_to_give_it():
    for spec in ({"data": {"dataset": "cars"}}, {"data": "cars.csv", "sort": "Year"}):
        with pytest.raises(tabspec.SpecError, match=r"is a spec, and not a table.*\(\*\*spec\)"):
            tabspec.rows(spec)
    spec = {"data": {"dataset": "cars"}, "filter": "Cylinders == 3"}
    assert len(tabspec.rows(**spec)) == 4
    assert tabspec.rows({"data": [1, 2]})["data"].tolist() == [1, 2]
