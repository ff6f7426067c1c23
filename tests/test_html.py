"""The exported page, in a browser and with no network."""

import pandas as pd

import tabspec
from tabspec.charts.text import visible
from tests.examples import HOSTILE, hostile_table
from tests.scene import Scene

TABLE = pd.DataFrame({"x": [1234.5678, 3, 2, 1], "c": ["a", "b", "b", "b"], "d": ["p", "q", "p", "q"]})
FADED = "#E4E6E9"
SIZE = {"width": 600, "height": 200}


def show(page, chart, tmp_path):
    """Open a chart, and return a function from a point of its scene to one of the page."""
    page.goto(tabspec.save(chart, tmp_path / "chart.html")[0].as_uri())
    box = page.locator("svg.marks").bounding_box()
    return lambda x, y: (box["x"] + x, box["y"] + y)


def tooltip(page, point):
    page.mouse.move(*point)
    cells = page.locator("#vg-tooltip-element.visible td")
    cells.first.wait_for()
    texts = cells.all_text_contents()
    return dict(zip(texts[::2], texts[1::2], strict=True))


def outlines(page):
    marks = page.locator('path[stroke="#1F2328"][stroke-width="1"]')
    return [round(mark.bounding_box()["y"]) for mark in marks.all()]


def test_hovering_tells_exact_values_and_marks_the_bin_in_every_panel(page, tmp_path):
    chart = tabspec.tableplot(TABLE, bins=2, **SIZE) | tabspec.tableplot(TABLE[["d"]], **SIZE)
    at, panels = show(page, chart, tmp_path), Scene(chart).panels
    assert outlines(page) == []
    tip = tooltip(page, at(panels[0].x + 10, panels[0].y + 50))
    assert tip == {
        "Column": "x",
        "Rows": "0% to 50% (bin 1 of 2)",
        "Mean": "618.8",
        "Standard deviation": "615.8",
        "Missing": "0%",
    }
    (top, *others) = outlines(page)
    assert others == [top, top]
    tip = tooltip(page, at(panels[2].x + 10, panels[2].y + 150))
    assert (tip["Column"], tip["Level"], tip["Share"]) == ("d", "p", "50%")
    assert outlines(page) == [top + 100] * 3
    page.mouse.move(0, 0)
    assert outlines(page) == []


def test_clicking_a_legend_entry_highlights_its_level_in_that_panel(page, tmp_path):
    chart = tabspec.tableplot(TABLE, bins=2, palettes={"c": "Set1", "d": "Set2"}, **SIZE)
    at, scene = show(page, chart, tmp_path), Scene(chart)

    def drawn(color):
        return page.locator(f'path[fill="{color}"]').count()

    assert (drawn("#D55E00"), drawn("#56B4E9"), drawn("#377EB8"), drawn(FADED)) == (2, 3, 3, 0)
    page.mouse.click(*at(scene.text("a").x + 3, scene.text("a").y))
    assert (drawn("#D55E00"), drawn("#56B4E9"), drawn("#377EB8"), drawn(FADED)) == (2, 1, 3, 2)
    page.mouse.click(*at(2, 2))
    assert drawn(FADED) == 0


def test_the_tooltip_of_a_hierarchy_names_the_child(page, tmp_path):
    chart = tabspec.tableplot(TABLE.assign(c=list("abcd")), hierarchy={"c": "d"}, **SIZE)
    at, panel = show(page, chart, tmp_path), Scene(chart).panels[1]
    tip = tooltip(page, at(panel.x + 10, panel.y + 75))
    assert (tip["Level"], tip["Parent"]) == ("b", "q")


def test_hostile_labels_are_shown_and_never_run(page, tmp_path):
    table, title = hostile_table(), "</title></script><script>alert(5)</script>"
    options = {"max_legend_levels": 50, "change_palette_type_at": 50, "width": 1200, "bins": len(HOSTILE)}
    chart = tabspec.tableplot(table, title=title, filter=f"`{table.columns[1]}` != '</script>'", **options)
    at, panel = show(page, chart, tmp_path), Scene(chart).panels[1]
    assert {*map(visible, HOSTILE), title, *table.columns} <= set(page.locator("svg text").all_text_contents())
    for i, label in enumerate(reversed(HOSTILE)):
        tip = tooltip(page, at(panel.x + 10, panel.y + (i + 0.5) * panel.height / len(HOSTILE)))
        assert (tip["Column"], tip["Level"]) == (table.columns[1], visible(label))
    assert page.locator("img").count() == 0


def test_the_page_fits_the_window_and_follows_dark_mode(page, tmp_path):
    def colors():
        paper = page.evaluate("getComputedStyle(document.documentElement).backgroundColor")
        return paper, page.locator("svg text", has_text="rows").get_attribute("fill")

    page.set_viewport_size({"width": 400, "height": 800})
    show(page, tabspec.tableplot(TABLE), tmp_path)
    assert page.evaluate("document.documentElement.scrollWidth") == 400 and colors() == ("rgb(255, 255, 255)", "#000")
    page.emulate_media(color_scheme="dark")
    page.wait_for_function("document.documentElement.style.background != 'white'")
    assert colors() == ("rgb(13, 17, 23)", "#E6EDF3")
    show(page, tabspec.tableplot(TABLE).properties(background="white"), tmp_path)
    assert colors() == ("rgb(255, 255, 255)", "#1F2328")
