import altair as alt
import numpy as np
import pandas as pd
import pytest

import tabspec
from tabspec.charts import plain_chart
from tabspec.export import encode
from tabspec.summary import drawing_of
from tabspec.views import VIEWS

TABLE = pd.DataFrame({"x": np.arange(12.0), "y": np.arange(12) % 5, "c": list("abc" * 4), "d": list("uv" * 6)})


@pytest.mark.parametrize(
    "keys",
    [
        *({"view": view} for view in VIEWS),
        {"split": "d", "title": "Two\nlines", "columns": ["x"]},
        {"max_columns": 2, "width": 500, "title": "Pages", "theme": "opaque", "font": "Georgia"},
    ],
    ids=str,
)
def test_it_has_the_bytes_of_the_altair_chart(keys):
    summary = tabspec.summarize(TABLE, **keys)
    assert encode(drawing_of(summary), "json") == encode(summary.chart(), "json")


def test_it_follows_the_theme_that_is_enabled():
    summary = tabspec.summarize(TABLE, columns=["x"])
    with alt.theme.enable("opaque"):
        assert encode(drawing_of(summary), "json") == encode(summary.chart(), "json")


def test_altair_is_asked_for_its_schema_if_its_source_is_not_there(monkeypatch):
    monkeypatch.setattr(plain_chart, "find_spec", lambda name: None)
    assert plain_chart.plain_chart(drawing_of(tabspec.summarize(TABLE, columns=["x"])))["$schema"] == alt.SCHEMA_URL
