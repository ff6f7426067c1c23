import io
import re
import shutil
import subprocess
from xml.etree import ElementTree

import altair as alt
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import tabspec
from tabspec.charts import long_chart, printing
from tabspec.errors import TabspecError, TabspecWarning
from tabspec.export import encode

TABLE = pd.DataFrame({"key": range(8), "size": [3.5, 1] * 4, "kind": list("xxyy") * 2, "half": list("aaaabbbb")})


def three_pages(**options):
    return tabspec.tableplot(TABLE, sort="key", max_columns=2, bins=2, height=60, title="Survey", **options)


def texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


@pytest.fixture
def few_panels(monkeypatch):
    monkeypatch.setattr(long_chart, "MOST_PANELS", 4)


@pytest.fixture
def drawn_specs(monkeypatch):
    specs = []
    convert = printing.convert

    def watched(name, source, **keywords):
        if name == "vegalite_to_svg":
            specs.append(source)
        return convert(name, source, **keywords)

    monkeypatch.setattr(printing, "convert", watched)
    return specs


def test_pages_drawn_one_by_one_give_the_picture_that_vega_draws_of_all(monkeypatch, drawn_specs):
    chart = three_pages()
    whole = np.asarray(Image.open(io.BytesIO(encode(chart, "png"))), int)
    monkeypatch.setattr(long_chart, "MOST_PANELS", 4)
    joined = np.asarray(Image.open(io.BytesIO(encode(chart, "png"))), int)
    assert [len(spec["vconcat"]) for spec in drawn_specs] == [3, 1, 1, 1]
    assert joined.shape == whole.shape
    assert (abs(joined - whole) > 64).mean() < 0.002


def test_each_plot_of_a_long_split_has_its_legend(few_panels, tmp_path):
    three_pages(split="half", columns=["key", "size", "kind"]).save(tmp_path / "long.svg")
    shown = texts((tmp_path / "long.svg").read_bytes())
    assert (shown.count("Survey"), shown.count("half: b"), shown.count("x")) == (1, 2, 2)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler")
def test_a_long_pdf_has_a_sheet_for_each_page(few_panels):
    read = subprocess.run(["pdftotext", "-", "-"], input=encode(three_pages(), "pdf"), capture_output=True, check=True)
    assert read.stderr == b""
    sheets = read.stdout.decode().split("\f")[:-1]
    assert [re.findall(r"page (\d) of 3", sheet) for sheet in sheets] == [["1"], ["2"], ["3"]]


def test_too_large_an_image_is_refused_after_one_page(few_panels, drawn_specs, monkeypatch):
    monkeypatch.setattr(printing, "_MAX_PIXELS", 150_000)
    with pytest.raises(TabspecError, match=r"too large.*--pages"):
        encode(three_pages(width=500), "png")
    assert len(drawn_specs) == 1


def test_a_users_concatenation_is_not_taken_apart(few_panels, drawn_specs):
    points = alt.Chart(TABLE).mark_point().encode(x="key")
    encode(alt.vconcat(*[points + points] * 5).resolve_scale(x="shared"), "svg")
    assert len(drawn_specs) == 1


def test_a_notebook_gets_the_first_pages_and_is_told_so(few_panels):
    with pytest.warns(TabspecWarning, match="first 2 of this chart's 3 pages"):
        shown = three_pages()._repr_mimebundle_()["text/html"]
    assert set(re.findall(r"page (\d) of 3", shown)) == {"1", "2"}


def test_a_long_chart_is_still_validated(few_panels):
    chart = three_pages()
    assert len(chart.to_dict()["vconcat"]) == 3
    chart.background = 3
    with pytest.raises(alt.utils.schemapi.SchemaValidationError):
        chart.to_dict()


def test_a_browser_draws_only_the_pages_near_its_window(few_panels, browser, tmp_path):
    chart = tabspec.tableplot(TABLE, sort="key", max_columns=2, bins=2, height=900)
    (path,) = tabspec.save(chart, tmp_path / "long.html")
    page = browser.new_page(viewport={"width": 800, "height": 400})
    page.goto(path.as_uri())
    page.locator("svg text", has_text="page 1 of 3").wait_for()
    assert page.locator("svg.marks").count() == 1
    page.get_by_text("Page 3 of 3 is drawn").scroll_into_view_if_needed()
    page.locator("svg text", has_text="page 3 of 3").wait_for()
    page.get_by_text("Page 1 of 3 is drawn").wait_for()
    page.close()


@pytest.mark.parametrize("view", [tabspec.minimap, tabspec.pixels])
def test_a_view_of_too_many_columns_has_each_on_one_page(view, monkeypatch):
    monkeypatch.setattr(long_chart, "MOST_PANELS", 2)
    monkeypatch.setattr(f"tabspec.charts.views.{view.__name__}._ON_A_PAGE", 2)
    shown = texts(encode(view(TABLE[["key", "size", "half"]], width=600), "svg"))
    in_order = [re.sub(".* · ", "", text) for text in shown if text and (text in TABLE or "page" in text)]
    assert in_order == ["key", "size", "page 1 of 2", "half", "page 2 of 2"]


def test_a_ranking_of_too_many_columns_warns_with_a_way_out(monkeypatch):
    monkeypatch.setattr(long_chart, "MOST_PANELS", 1)
    with pytest.warns(TabspecWarning, match="Name fewer in `columns`"):
        tabspec.ranking(TABLE)


def test_very_many_pages_are_warned_of_with_a_way_out(monkeypatch):
    monkeypatch.setattr(long_chart, "_MANY_PAGES", 2)
    with pytest.warns(TabspecWarning, match="make 3 pages.*HTML is quicker"):
        three_pages()
