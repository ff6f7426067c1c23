import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tabspec
from tabspec.data.sources.open import Sources
from tabspec.pipeline import compute
from tabspec.spec.loading import load_spec
from tabspec.views import VIEWS
from tests.charts.palette.seen import lab
from tests.charts.views.test_tableplot import at, draw, is_solid, stripes, under
from tests.scene import Scene, vega_warnings

RECORDS = pd.DataFrame({"key": range(8), "x": [1111, 2222, 3303, 4444, 5505, 6666, 7707, 98765432101]})
SECRETS = {"range": ["1111", "98765432101"], "quartiles": ["2222", "4444", "6666"]}


def told(chart):
    """Which of the values in RECORDS a chart's JSON has."""
    text = json.dumps(chart.to_dict(validate=False)).replace("[", " ").replace("]", " ").replace(":", " ")
    words = set(text.replace(",", " ").replace("}", " ").split())
    return [value for value in map(str, RECORDS["x"]) if value in words]


def strokes(scene):
    return [rule.x for rule in scene.within(scene.panels[1], "rule") if rule.strokeWidth == 1.5]


def bands(scene):
    return [(rect.box[0], rect.box[2]) for rect in scene.within(scene.panels[1], "rect") if (rect.opacity or 1) < 1]


def bar_ends(scene):
    return [rect.box[2] for rect in scene.within(scene.panels[1], "rect") if is_solid(rect) and rect.opacity is None]


def test_a_range_is_a_band_over_the_bar_with_a_stroke_at_each_end():
    scene = draw({"x": [10, 10, 40]}, bins=1, spread={"x": "range"})
    assert bands(scene) == [(at(scene, 1, "10"), at(scene, 1, "40"))]
    assert strokes(scene) == [at(scene, 1, "10"), at(scene, 1, "40")]
    assert bar_ends(scene) == [at(scene, 1, "20")]


def test_quartiles_are_a_band_with_a_stroke_at_the_median():
    scene = draw({"x": [10, 20, 30, 100]}, bins=1, spread={"x": "quartiles"})
    assert bands(scene) == [(at(scene, 1, "10"), at(scene, 1, "30"))]
    assert (strokes(scene), bar_ends(scene)) == ([at(scene, 1, "20")], [at(scene, 1, "40")])
    assert "with a line at the median" in " ".join(scene.texts)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_far_outlier_shows_and_the_bars_keep_half_of_the_panel(sign):
    values = np.full(2000, 10.0)
    values[-1] = 1000
    scene = draw({"x": sign * values}, bins=2, spread={"x": "range"}, scales="lin")
    zero = under(scene, 1)["0"]
    assert abs(strokes(scene)[0] - zero) > 100
    assert max(strokes(scene), key=lambda x: abs(x - zero)) == at(scene, 1, "1k" if sign > 0 else "−1k")
    assert "squeezed" in under(scene, 1)


def test_limits_hold_and_an_arrow_marks_the_band_that_they_cut():
    scene = draw({"x": [1, 1, 1, 25, 2, 2, 2, 2]}, bins=2, spread={"x": "range"}, limits={"x": [0, 10]})
    (arrow,) = scene.within(scene.panels[1], "symbol")
    assert (arrow.shape, arrow.y, strokes(scene)) == ("triangle-right", 25, [20, 40, 40])


def test_an_axis_is_broken_only_short_of_the_whole_band():
    table = pd.DataFrame({"key": range(200), "x": [100.0] * 100 + [101.0] * 99 + [0]})
    broken = {one: tabspec.summarize(table, bins=2, spread=one).describe().loc["x", "broken"] for one in SECRETS}
    assert broken == {"range": False, "quartiles": True}


def test_odd_numbers_draw_without_a_warning():
    table = pd.DataFrame({"big": [1e290, -1e290, 1], "tiny": [5e-324, 0, 1e-320], "none": np.nan, "one": 7})
    charts = [
        tabspec.tableplot(table, bins=2, spread="range"),
        tabspec.tableplot(table, spread="quartiles", scales="log"),
    ]
    assert not any(vega_warnings([chart.to_dict() for chart in charts]))
    assert "NaN" not in " ".join(Scene(charts[0]).texts)


@pytest.mark.parametrize("spread", ["none", "sd", "range", "quartiles"])
def test_values_of_single_records_are_given_only_when_asked_for(spread):
    summary = tabspec.summarize(RECORDS, bins=1, spread={"x": spread})
    frame = summary.to_frame()
    asked = SECRETS.get(spread, [])
    assert told(summary.chart()) == asked
    assert [f"{value:.0f}" for value in frame["value"] if value in set(RECORDS["x"])] == asked
    assert set(frame.query("column == 'key'")["statistic"]) == {"rows", "mean", "sd", "missing"}


def test_a_summary_draws_any_spread_that_it_has_the_numbers_for():
    summary = tabspec.summarize(RECORDS, bins=1, spread={"x": "range"})
    for spread in ("none", "sd"):
        assert summary.chart(spread=spread).to_dict() == tabspec.tableplot(RECORDS, bins=1, spread=spread).to_dict()
    for lacking in ("range", {"x": "quartiles"}):
        with pytest.raises(tabspec.SpecError, match=r"spread: .* would need the data.* Give it to summarize"):
            summary.chart(spread=lacking)


def test_extremes_for_tooltips_are_not_drawn_and_stay_out_of_other_charts():
    with Sources() as sources:
        options, result = compute(load_spec({"data": RECORDS, "bins": 1}), sources, with_extremes=True)
    with_tips = VIEWS["tableplot"].draw(result, options)
    plain = VIEWS["tableplot"].draw(result, replace(options, with_extremes=False))
    assert (told(with_tips), told(plain)) == (SECRETS["range"], [])
    assert Scene(with_tips).texts == Scene(plain).texts
    assert "max" not in set(result.to_frame(options)["statistic"])


def test_on_a_dark_page_the_bar_under_an_sd_band_is_darkest_and_the_mean_is_palest():
    scene = draw({"x": [10, 30]}, bins=1, spread={"x": "sd"}, bias_brokenX=1, theme="dark")
    bar, band = stripes(scene, 1, 50)
    (mean,) = [rule for rule in scene.within(scene.panels[1], "rule") if rule.strokeWidth == 1.5]
    assert lab(bar[0])[0] < lab(band[0])[0] < lab(mean.stroke)[0]
