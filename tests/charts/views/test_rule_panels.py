import numpy as np
import pandas as pd
import pytest
from PIL import Image

import tabspec
from tests.scene import Scene, vega_warnings

FAILING, UNKNOWN = "#D6219C", "#8C959F"
PEOPLE = pd.DataFrame(
    {
        "id": range(10, 0, -1),
        "age": [30, 12, 40, None, 50, 60, 9, 8, 70, 80],
        "town": list("aaaaabbbbb"),
        "weight": [1, 1, 1, 1, 1, 1, 0, 1, 1, 1],
    }
)
ADULT = {"adult": "age >= 18"}


def scene_of(data=PEOPLE, **keys):
    return Scene(tabspec.tableplot(data, **{"columns": ["id"], "rules": ADULT, "width": 400, "height": 100} | keys))


def marks(scene, panel, color):
    return [mark for mark in scene.within(panel, "rect") if mark.fill == color and mark.fillOpacity in (None, 1)]


def counts(scene):
    return [" ".join(item.lines) for item in scene.with_role("legend-label")]


def test_bars_are_the_failing_shares_and_unknown_is_apart():
    scene = scene_of(bins=5, rules={**ADULT, "id": "id > 0"})
    _, adult, holding = scene.panels
    half, whole = marks(scene, adult, FAILING)
    assert (half.y, whole.y) == pytest.approx((0, 60))
    assert whole.width == pytest.approx(2 * half.width)
    (unknown,) = marks(scene, adult, UNKNOWN)
    assert unknown.y == pytest.approx(20) and unknown.x >= whole.x + whole.width
    assert marks(scene, holding, FAILING) == marks(scene, holding, UNKNOWN) == []
    assert counts(scene) == ["3 fail", "1 unknown", "holds in every row"]
    assert "rule adult: age >= 18" in " ".join(scene.texts)
    tips = [mark.description for mark in scene.within(adult, "rect") if mark.description]
    assert tips[0].endswith("Failing: 50%; Unknown: 0%") and tips[1].endswith("Failing: 0%; Unknown: 50%")


@pytest.mark.parametrize(
    ("keys", "labels", "fact"),
    [
        ({"zoom": [0, 30]}, ["1 fails here", "3 in all", "0 unknown here", "1 in all"], "showing"),
        ({"zoom": [0, 30], "sort": "town"}, ["2 fail here", "3 in all"], "tied across"),
        ({"weight": "weight"}, ["2 fail here", "3 in all", "1 unknown"], "weight 0"),
        ({"split": "town"}, ["1 fails here", "3 in all", "1 unknown", "2 fail here", "3 in all"], "5 rows"),
        ({"filter": "id > 5", "versus": {"filter": "id <= 5"}}, ["1 vs 2 fail", "1 vs 0 unknown"], "points"),
    ],
)
def test_counts_say_what_the_bins_leave_out(keys, labels, fact):
    scene = scene_of(**keys)
    assert [label for label in counts(scene) if label not in ("a", "b")][: len(labels)] == labels
    assert fact in " ".join(scene.texts)


@pytest.mark.parametrize(("sort", "rows_marked"), [("id", range(198, 203)), ("half", range(199, 400))])
def test_one_row_in_a_million_shows_in_a_png(sort, rows_marked, tmp_path):
    number = np.arange(1_000_000)
    frame = pd.DataFrame({"id": number, "half": number // 500_000})
    chart = tabspec.tableplot(frame, columns=[sort], rules={"other": "id != 499999"}, bins=500, width=300, height=400)
    panel = Scene(chart).panels[1]
    pixels = np.asarray(Image.open(*tabspec.save(chart, tmp_path / "t.png")).convert("RGB"))
    top, left = round(panel.y), round(panel.x)
    is_marked = (pixels[top : top + 400, left:] == (0xD6, 0x21, 0x9C)).all(axis=2)
    marked = np.flatnonzero(is_marked.sum(axis=1) >= 3)
    assert set(marked) <= set(rows_marked) and len(marked) >= len(rows_marked) - 3


def test_rules_follow_the_columns_over_pages_and_outlast_a_redrawing():
    summary = tabspec.summarize(PEOPLE, columns=["id", "age", "town"], rules={**ADULT, "id": "id > 0"})
    scene = Scene(summary.chart(columns=["town"], max_columns=3, width=500))
    headings = [" ".join(item.lines) for item in scene.with_role("title-text") if item.fontWeight == "bold"]
    assert headings == ["id", "town", "rule: adult", "id", "rule: id"]


def test_names_and_conditions_stay_text():
    name, condition = "</script>datum.x'\"", "town != \"'+datum.bin+'</script>\""
    chart = tabspec.tableplot(PEOPLE, columns=["id"], rules={name: condition, "constructor": "id > 2"}, width=900)
    spec = chart.to_dict()
    assert "</script" not in chart.to_json() and vega_warnings([spec]) == ""
    scene = Scene(spec)
    assert f"rule: {name}" in scene.texts
    assert any(f"Condition: {condition};" in (mark.description or "") for mark in scene.of("rect"))
