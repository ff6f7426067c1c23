"""The report in Chromium. The fixture fails a test on any error, dialog or request."""

import pandas as pd
import pytest

import tabspec
from tabspec.charts.text import visible
from tests.examples import HOSTILE
from tests.reporting.pages import ROWS, planted

SCRIPT = "</script><script>alert(1)</script>"
NAMES = [SCRIPT, "<!--<script>", "{{ 7 * 7 }} {% raw %}", "a\u202eb\u2067c", "x" * 500]
RULE = "\"'><img src=x onerror=alert(2)>"

UNDRAWN = (
    "[...document.querySelectorAll('.chart')].filter((one) => one.clientWidth && !one.querySelector('svg')).length"
)


def show(page, report, tmp_path):
    page.goto(report.save(tmp_path / "report.html").as_uri())
    page.wait_for_selector("html[aria-busy=false]")


def test_hostile_text_stays_text_on_a_phone(page, tmp_path):
    table = planted(NAMES[0], NAMES[1], (SCRIPT, "</pre></title>&amp;")).assign(**dict.fromkeys(NAMES[2:4], RULE))
    table[NAMES[4]] = (HOSTILE * ROWS)[:ROWS]
    table.to_parquet(path := tmp_path / "<img src=x onerror=alert(3)>.parquet")
    page.set_viewport_size({"width": 380, "height": 700})
    requests = []
    page.on("request", note := lambda request: requests.append(request.url))
    show(page, tabspec.report(path, bins=5, rules={RULE: f"`{NAMES[1]}` != '{SCRIPT}'"}), tmp_path)
    page.remove_listener("request", note)

    assert requests == [page.url]
    assert page.evaluate(UNDRAWN) == 0 and page.locator("img").count() == 0
    assert page.locator("h1").text_content() == path.name and page.title().startswith(path.name)
    assert page.locator("#rules h3 bdi").text_content() == RULE
    names = page.locator("#columns tbody th").all_text_contents()
    assert names == [*NAMES[:2], "age", NAMES[2], "a\\u202eb\\u2067c", visible(NAMES[4])]
    assert f'"{SCRIPT} "' in page.locator("#findings").inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") == 380
    assert "default-src 'none'" in page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")


@pytest.fixture(scope="module")
def long_report():
    """Ten findings, of which two are folded, and 50 columns, of which ten are."""
    constants = pd.DataFrame({f"same{i}": [i] * ROWS for i in range(8)})
    others = pd.DataFrame({f"other{i}": [(row * row + i) % 7 + i for row in range(ROWS)] for i in range(39)})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tabspec.reporting.contents._MOST_DRAWN", 2)
        return tabspec.report(pd.concat([planted(), constants, others], axis=1), bins=5)


def test_search_dark_mode_and_print(page, long_report, tmp_path):
    def listed():
        return page.locator("#columns tbody th:visible").all_text_contents()

    def paper():
        return page.locator("#tableplot svg").evaluate("(svg) => svg.style.backgroundColor")

    page.emulate_media(color_scheme="dark")
    show(page, long_report, tmp_path)
    assert len(listed()) == 40 and paper() == "rgb(13, 17, 23)"
    page.fill("#search", "OTHER38")
    assert listed() == ["other38"] and page.text_content("#found") == "1 of 50"
    page.fill("#search", "categ breda")
    assert listed() == ["town"]

    # The browser lays out its sheets straight after the listeners of this event, and their promises.
    state = f"""({{
      undrawn: {UNDRAWN},
      folded: document.querySelectorAll("details:not([open]), tr[hidden]").length,
      paper: document.querySelector("#tableplot svg").style.backgroundColor,
    }})"""
    page.evaluate(f"addEventListener('beforeprint', () => void (window.printed = {state}))")
    page.pdf()
    assert page.evaluate("printed") == {"undrawn": 0, "folded": 0, "paper": "white"}
    assert listed() == ["town"] and page.locator("details[open]").count() == 0

    page.fill("#search", "")
    page.locator("#all-columns").press("Enter")
    assert len(listed()) == 50


def test_a_notebook_shows_it_apart_and_whole(page):
    report = tabspec.report({SCRIPT + "'": ["a", "b"], "plot": ["p", "q"]}, split="plot")
    page.set_content(f"<style>h1 {{display: none}}</style><h1>Notebook</h1>{report._repr_html_()}")
    frame = page.frames[1]
    frame.wait_for_selector("html[aria-busy=false]")
    assert frame.is_visible("h1") and frame.evaluate("origin") == "null"
    frame.wait_for_function("innerHeight >= document.documentElement.scrollHeight")
    assert frame.evaluate("innerHeight - document.body.offsetHeight") < 10
    assert frame.locator("#tableplot svg").count() == 2
    frame.click("nav >> text=Spec")
    assert frame.url == "about:srcdoc" and frame.evaluate("document.activeElement.id") == "spec"
