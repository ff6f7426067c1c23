import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

import tabspec
from tabspec.charts.text import visible
from tabspec.cli import main
from tabspec.spec.schema import view_names
from tests.examples import HOSTILE, hostile_table, statistic
from tests.explorer.asking import shops
from tests.explorer.screen import Screen

SHOPS = shops()


@pytest.fixture
def page(used_page):
    """It keeps the explorer's scripts from one test to the next."""
    return used_page


@pytest.fixture
def explore(start, standing_server, page):
    """Show a new explorer of a new session, without loading the scripts again."""
    yield lambda data=SHOPS, **keys: standing_server.mount(start(data, **keys), page)
    standing_server.unmount(page)


@pytest.fixture
def visit(start, served, page):
    """Open a new session's own address, for a test in which the loading of the page plays a part."""

    def open_page(data=SHOPS, **keys):
        page.goto(f"{served(start(data, **keys))}/?token=secret")
        return Screen(page)

    yield open_page
    page.goto("about:blank")


def means_on_screen(page, column):
    """From the descriptions of the marks, which have the tooltips' text."""
    labels = page.locator(f'[aria-label*="Column: {column};"]').evaluate_all("all => all.map(one => one.ariaLabel)")
    return [float(re.search(r"Mean: ([\d.,]+)", label)[1].replace(",", "")) for label in labels]


def test_a_view_that_the_page_does_not_know_gets_controls_from_the_schema(visit, page):
    def without_stream(route):
        response = route.fetch()
        route.fulfill(response=response, body=response.text() + "\ndelete VIEWS.stream;")

    page.route("**/views.js", without_stream)
    screen = visit()
    screen.click("stream")
    screen.select("baseline", "wiggle")
    screen.type("bins", "7")
    assert screen.spec == {"view": "stream", "baseline": "wiggle", "bins": 7}


def test_dragging_zooms_and_the_copied_spec_has_the_numbers_on_screen(visit, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("specs").mkdir()
    SHOPS.to_csv("specs/shops.csv", index=False)
    Path("specs/plot.yaml").write_text("data: shops.csv\nbins: 10\n")
    screen = visit("specs/plot.yaml")
    screen.drag(screen.point(0.1, 0.25), screen.point(0.5, 0.65))
    assert screen.spec["zoom"] == [20, 70]
    screen.drag(screen.point(0.9, 0.55), screen.point(0.9, -0.05))
    assert screen.spec["zoom"] == [20, 50]
    rents = SHOPS.sort_values("sales", ascending=False)["rent"].to_numpy()[120:300].reshape(10, -1).mean(axis=1)
    assert means_on_screen(page, "rent") == pytest.approx(rents, abs=0.005)

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    screen.click("Copy")
    expect(screen.button("Copied")).to_be_visible()
    Path("copy.yaml").write_text(page.evaluate("navigator.clipboard.readText()"))
    assert statistic(tabspec.summarize("copy.yaml").to_frame(), "rent", "mean") == pytest.approx(rents)
    for form, flags in (("json", []), ("png", ["--scale", "2"])):
        with page.expect_download() as download:
            screen.click(f"Download {form.upper()}")
        assert CliRunner().invoke(main, ["render", "copy.yaml", "-o", f"copy.{form}", *flags]).exit_code == 0
        assert Path(download.value.path()).read_bytes() == Path(f"copy.{form}").read_bytes()


def test_titles_sort_and_back_and_reset_return(visit, page):
    screen = visit(bins=5)
    screen.click("Sort by staff")
    assert screen.spec["sort"] == "staff"
    screen.click("Sort by staff")
    ascending = {"column": "staff", "order": "ascending"}
    assert screen.spec["sort"] == ascending
    staff = np.sort(SHOPS["staff"]).reshape(5, -1).mean(axis=1)
    assert means_on_screen(page, "staff") == pytest.approx(staff, rel=5e-4)
    screen.click("Sort by town", modifiers=["Shift"])
    assert screen.spec["sort"] == [ascending, "town"]
    screen.click("Back")
    assert screen.spec["sort"] == ascending
    screen.click("Reset")
    assert screen.spec == {"bins": 5}
    screen.click("Back")
    page.reload()
    assert screen.spec["sort"] == ascending


def test_columns_bins_and_scales(explore, page):
    screen = explore(bins=10)
    page.get_by_role("checkbox", name="country").uncheck()
    assert screen.titles == ["sales", "staff", "rent", "town"]
    screen.button("Move town").drag_to(screen.button("Move sales"))
    assert screen.titles == ["town", "sales", "staff", "rent"]
    assert screen.spec["sort"] == "sales"
    page.get_by_role("checkbox", name="sales").uncheck()
    assert screen.titles == ["town", "staff", "rent"]
    screen.select("Scale of rent", "log")
    assert any(text.startswith("log scale") for text in screen.texts)
    screen.type("Bins", "12")
    assert "12 bins" in screen.footer
    screen.type("Bins", "0")
    expect(page.locator(".ts-controls").get_by_role("alert")).to_contain_text("bins:")
    assert screen.spec == {"sort": "town", "columns": ["town", "staff", "rent"], "bins": 12, "scales": {"rent": "log"}}


def test_a_bad_filter_shows_its_message_and_keeps_the_picture(explore, page):
    screen = explore(bins=10)
    screen.type("Filter", "sales > 100")
    before = screen.texts
    assert "500 rows" in screen.footer
    screen.type("Filter", "salez > 200")
    expect(page.get_by_role("alert")).to_have_text('filter: no column "salez". Did you mean "sales"?')
    expect(page.get_by_label("Filter", exact=True)).to_have_value("salez > 200")
    assert (screen.texts, screen.spec["filter"]) == (before, "sales > 100")
    screen.type("Filter", "")
    expect(page.get_by_role("alert")).to_have_count(0)
    assert "600 rows" in screen.footer


def test_a_parent_opens_to_its_children(explore):
    screen = explore(
        columns=["sales", "country"], hierarchy={"town": "country"}, filter="staff < 5 or staff > 9", bins=10
    )
    screen.click("Open Ireland")
    assert screen.spec["filter"] == '(staff < 5 or staff > 9) and country == "Ireland"'
    assert set(screen.texts) & set(SHOPS["town"]) == {"Cork", "Derry"}


def test_a_click_lists_the_rows_of_a_bin_a_segment_or_a_rule_in_that_plot(explore, page):
    frame = SHOPS.assign(rent=SHOPS["rent"].mask(SHOPS["staff"] > 15))
    screen = explore(frame, columns=["sales", "rent", "town"], split="country", bins=2, rules={"few": "staff < 20"})
    irish = frame[frame["country"] == "Ireland"]
    top = irish.nlargest(-(-len(irish) // 2), "sales")
    clicks = {0.1: top, 0.485: top[top["rent"].isna()], 0.73: top[top["town"] == "Derry"], 0.9: top[top["staff"] >= 20]}
    for across, expected in clicks.items():
        page.mouse.click(*screen.point(across, 0.1, area=1))
        assert screen.listed_positions() == expected.index[:100].tolist(), across
        screen.click("Close")


def test_the_grid_pages_sorts_and_downloads(visit, page):
    screen = visit(bins=2)
    page.mouse.click(*screen.point(0.1, 0.1))
    assert screen.listed_count() == 300
    expected = SHOPS[SHOPS["sales"] > 300].sort_values("staff", ascending=False, kind="stable").index.tolist()
    page.locator(".ts-rows").get_by_role("button", name="sales").focus()
    screen.press("ArrowRight", "Enter")
    assert screen.listed_positions() == expected[:100]

    held = []
    page.route("**/ask", lambda route: held.append((route, route.fetch())), times=1)
    screen.click("Next page")
    while not held:
        page.wait_for_timeout(20)
    screen.click("Next page")
    assert screen.listed_positions() == expected[200:]
    with page.expect_event("requestfinished"):
        held[0][0].fulfill(response=held[0][1])
    with page.expect_download() as download:
        screen.click("Download all rows as CSV")
    assert pd.read_csv(download.value.path())["row"].tolist() == expected
    assert screen.listed_positions() == expected[200:]


def test_a_finding_leads_to_its_picture_and_its_rows_and_redo_returns(explore):
    frame = SHOPS.assign(town=SHOPS["town"].mask(SHOPS.index < 3, "AYR"))
    screen = explore(frame, columns=["sales"], bins=5)
    screen.click("Picture of town: spelling")
    found = screen.spec
    assert screen.titles[0] == "town"
    screen.click("Rows of town: spelling")
    assert screen.listed_positions() == [0, 1, 2]
    screen.click("Back")
    assert screen.spec == {"columns": ["sales"], "bins": 5}
    screen.press("Control+Shift+Z")
    assert screen.spec == found
    screen.click("Back")
    screen.type("Bins", "4")
    expect(screen.button("Redo")).to_have_attribute("aria-disabled", "true")


def test_marks_of_the_other_views_list_their_rows(explore, page):
    screen = explore(view="coverage", columns=["country", "town"], charts="heatmap")
    tile = '.ts-picture path[aria-label*="country: Ireland; town: {}"]'
    page.locator(tile.format("Cork")).click(position={"x": 3, "y": 3})
    assert screen.listed_count() == (SHOPS["town"] == "Cork").sum()
    page.locator(tile.format("Derry")).click(position={"x": 3, "y": 3}, modifiers=["Shift"])
    assert screen.listed_count() == (SHOPS["country"] == "Ireland").sum()
    screen = explore(view="pixels", columns=["sales"], bins=16)
    page.mouse.click(*screen.point(0.02, 0.02))
    assert screen.listed_positions() == SHOPS.nlargest(38, "sales").index.tolist()
    screen = explore(view="ranking", columns=["sales"], top=2, bins=10)
    page.mouse.click(*screen.point(0.1, 0.05))
    assert screen.listed_positions() == SHOPS.nlargest(60, "sales").index.tolist()
    page.locator('.ts-picture [aria-label*="Value: 599"]').click()
    assert screen.listed_positions() == SHOPS.index[SHOPS["sales"] == 599].tolist()
    screen = explore(view="stream", x="staff", by="town", filter="staff < 4")
    page.locator('.ts-picture [aria-label*="Level: Cork; At: staff: 2"]').click()
    assert screen.listed_positions() == SHOPS.query("staff == 2 and town == 'Cork'").index.tolist()


def test_it_works_by_keyboard(explore, page):
    screen = explore(bins=10)
    for _ in range(30):
        screen.press("Tab")
        if page.evaluate("document.activeElement.ariaLabel") == "Sort by staff":
            break
    screen.press("Enter")
    screen.press("Tab", "Shift+Enter")
    assert screen.spec["sort"] == ["staff", "rent"]
    screen.press("Tab", "Tab", "Tab", "ArrowDown", "Shift+ArrowDown", "Shift+ArrowDown", "Enter")
    assert screen.spec["zoom"] == [10, 40]
    screen.press("End", "Enter")
    assert screen.listed_count() == 18
    expect(page.locator(".ts-rows header")).to_contain_text("37% to 40%")
    screen.press("Escape", "Control+z")
    assert "zoom" not in screen.spec
    expect(page.locator(".ts-rows")).to_be_hidden()
    screen.button("Move rent").focus()
    screen.press("ArrowUp", "ArrowUp")
    assert screen.titles[:3] == ["rent", "sales", "staff"]


def test_a_slow_answer_does_not_replace_a_newer_one(explore, page):
    screen, held = explore(bins=10), []
    page.route("**/ask", lambda route: held.append((route, route.fetch())), times=1)
    screen.button("Sort by staff").click()
    while not held:
        page.wait_for_timeout(20)
    screen.click("Sort by rent")
    route, response = held[0]
    assert response.json()["keys"]["sort"] == "staff"
    with page.expect_event("requestfinished"):
        route.fulfill(response=response)
    page.wait_for_timeout(500)
    assert screen.spec["sort"] == "rent"
    assert np.all(np.diff(means_on_screen(page, "rent")) < 0)


def test_a_mistake_does_not_undo_the_gesture_that_it_overtook(explore, page):
    screen = explore(bins=10)
    page.get_by_label("Filter", exact=True).fill("salez > 1")
    page.evaluate("""() => {
      document.querySelector('[aria-label="Sort by rent"]').click();
      document.querySelector(".ts-filter input").dispatchEvent(new Event("change"));
    }""")
    assert screen.spec == {"sort": "rent", "bins": 10}
    expect(page.get_by_role("alert")).to_contain_text("salez")


def test_it_follows_dark_mode(explore, page):
    explore()
    page.emulate_media(color_scheme="dark")
    expect(page.locator(".ts-picture text").first).to_have_attribute("fill", "#E6EDF3")
    expect(page.locator(".ts-explorer")).to_have_css("background-color", "rgb(13, 17, 23)")


def test_it_fits_the_window_and_follows_it(explore, page):
    screen = explore(bins=10)
    fills = """() => {
      const box = (name) => document.querySelector(name).getBoundingClientRect();
      const [picture, stage] = [box(".ts-picture"), box(".ts-stage")];
      const { scrollWidth, scrollHeight } = document.documentElement;
      const shares = [picture.width / stage.width, picture.height / stage.height];
      const scrolls = scrollWidth > innerWidth || scrollHeight > innerHeight;
      return shares.every((share) => share > 0.8 && share <= 1) && !scrolls;
    }"""
    for width, height in ((1400, 900), (900, 600), (1700, 1000)):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function(fills)
    assert screen.spec == {"bins": 10}


def test_every_view_has_a_place_and_keeps_the_filter(explore, page):
    screen = explore(filter="sales > 100", bins=10)
    for view in [*view_names()[1:], "tableplot"]:
        screen.click(view)
        expect(page.get_by_role("alert")).to_have_count(0)
        assert screen.spec.get("view", "tableplot") == view
        assert "500 rows" in screen.footer
    assert screen.spec == {"filter": "sales > 100", "bins": 10}


def test_the_minimap_zooms(explore):
    screen = explore(view="minimap")
    screen.drag(screen.point(0.5, 0.102), screen.point(0.5, 0.498))
    assert screen.spec["zoom"] == [10, 50]


def test_coverage_has_dimensions_class_counts_and_a_count_range(explore, page):
    screen = explore(view="coverage", columns=["town"])
    page.get_by_role("checkbox", name="sales").check()
    screen.type("Classes of sales", "2")
    screen.type("Count from", "75")
    assert screen.spec == {
        "view": "coverage",
        "columns": ["town", "sales"],
        "bins": {"sales": 2},
        "count_range": [75, None],
    }


@pytest.mark.parametrize("chart", ["treemap", "circles"])
def test_each_click_focuses_one_class_further(explore, page, chart):
    screen = explore(view="coverage", columns=["country", "town"])
    screen.click(chart)
    for target, wanted in (
        ("country: Ireland", 'country == "Ireland"'),
        ("town: Cork", 'country == "Ireland" and town == "Cork"'),
    ):
        box = screen.button(f"Focus on {target}").bounding_box()
        page.mouse.click(box["x"] + box["width"] * 0.4, box["y"] + box["height"] * 0.6)
        expect(page.get_by_label("Filter", exact=True)).to_have_value(wanted)
        assert screen.footer.startswith(f"{len(SHOPS.query(wanted))} rows")
    assert screen.listed_count() == len(SHOPS.query(wanted))


def test_among_linked_charts_it_takes_a_double_click(explore, page):
    screen = explore(view="coverage", columns=["country", "town"], charts="bar")
    screen.click("treemap", modifiers=["Shift"])
    box = screen.button("Focus on country: Britain").bounding_box()
    inside = box["x"] + box["width"] * 0.4, box["y"] + box["height"] * 0.4
    page.mouse.click(*inside)
    assert screen.listed_count() in SHOPS["town"].value_counts()[["Ayr", "Bath"]].tolist()
    assert "filter" not in screen.spec
    screen.click("Close")
    page.mouse.dblclick(*inside)
    expect(page.get_by_label("Filter", exact=True)).to_have_value('country == "Britain"')


def test_a_streams_menus_set_its_keys(explore):
    screen = explore(view="stream")
    for label, option in (("Along", "rent"), ("Add up", "sales"), ("Layers", "town"), ("Baseline", "weighted wiggle")):
        screen.select(label, option)
    assert screen.spec == {"view": "stream", "x": "rent", "value": "sales", "by": "town", "baseline": "weighted_wiggle"}
    assert set(SHOPS["town"]) <= set(screen.texts)


def test_a_view_that_cannot_be_drawn_says_why(explore, page):
    screen = explore(SHOPS[["town"]])
    screen.click("splom")
    expect(page.get_by_role("alert")).to_contain_text("The splom view cannot be drawn. columns:")
    expect(screen.button("tableplot")).to_have_attribute("aria-pressed", "true")


def test_a_weights_slider_changes_the_ranking(explore, page):
    screen = explore(view="ranking", columns=["sales", "rent"], score={"sales": 1}, label="town", top=3, bins=10)
    page.get_by_label("Weight of rent").fill("-2")
    assert screen.spec["score"] == {"sales": 1, "rent": -2}
    page.get_by_label("Weight of sales").fill("0")
    assert screen.spec["score"] == {"rent": -2}
    assert {str(sales) for sales in SHOPS.nsmallest(3, "rent")["sales"]} <= set(screen.texts)


def test_a_splom_with_too_many_joint_cells_is_brushed_from_the_rows(explore, page):
    table = dict(zip("abcd", np.random.default_rng(0).integers(0, 21, (4, 30_000)) / 20, strict=True))
    assert "too many joint cells" in json.dumps(tabspec.splom(table).to_dict(validate=False))
    screen = explore(table, view="splom")
    assert "too many" not in screen.footer
    box = page.get_by_role("application").nth(1).bounding_box()
    last = int((1 - (screen.point(0, 1.3)[1] - box["y"]) / box["height"]) * 20)
    screen.drag(screen.point(0.01, 1.3), screen.point(0.49, 2.5))  # In the panel under the first histogram.
    inside = (table["a"] < 0.5) & (table["b"] < (last + 1) / 20)
    assert f"brushed: {inside.sum():,} rows" in screen.footer
    assert screen.listed_count() == inside.sum()
    page.get_by_role("application").nth(2).focus()
    screen.press("Shift+ArrowRight", "Enter")
    assert f"brushed: {(inside & (table['c'] < 0.1)).sum():,} rows" in screen.footer
    page.mouse.click(*screen.point(0.5, 0.5))
    assert "brushed" not in screen.footer


def test_parallel_coordinates_are_brushed_along_their_axes(explore, page):
    screen = explore(view="parallel", columns=["sales", "town", "rent"], bins=4)
    screen.drag(screen.point(0.5, 0.1), screen.point(0.5, 0.4))
    upper = SHOPS["sales"] > 300
    assert f"brushed: {upper.sum()} rows" in " ".join(screen.texts)
    assert screen.listed_count() == upper.sum()
    page.get_by_role("application").nth(1).focus()
    screen.press("Shift+ArrowDown", "Enter")  # From the top, where the last level is.
    assert f"brushed: {(upper & SHOPS['town'].isin(['Cork', 'Derry'])).sum()} rows" in " ".join(screen.texts)
    page.mouse.click(*screen.point(3, 0.5))
    assert "brushed" not in " ".join(screen.texts)
    screen.select("Scale of sales", "log")
    assert screen.spec["scales"] == {"sales": "log"} and "sales (log scale)" in screen.texts


def test_hostile_names_and_labels_stay_text(explore, page):
    screen = explore(hostile_table(), bins=2)
    screen.click("Rows")
    assert screen.listed_count() == len(hostile_table())
    assert page.locator(".ts-rows thead th").all_text_contents() == ["#", *hostile_table().columns]
    assert set(page.locator(".ts-rows td.ts-category").all_text_contents()) <= {*map(visible, HOSTILE), "missing"}
    assert page.locator(".ts-explorer :is(script, img, iframe)").count() == 0


def test_rules_are_drawn_and_copied_but_are_no_sort_keys(explore, page):
    rules = {"staffed": "staff > 2"}
    screen = explore(bins=5, rules=rules)
    screen.click("Sort by rent")
    assert screen.spec["rules"] == rules
    assert f"{(SHOPS['staff'] <= 2).sum()} fail" in screen.texts
    expect(page.get_by_role("button", name="Sort by")).to_have_count(len(SHOPS.columns))
