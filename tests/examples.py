"""Tables and paths that many tests share."""

from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parent.parent
SPECS = sorted((ROOT / "specs").glob("*.yaml"))

CUT = ["Fair", "Good", "Very Good", "Premium", "Ideal"]
CLARITY = ["I1", "SI2", "SI1", "VS2", "VS1", "VVS2", "VVS1", "IF"]

HOSTILE = [
    "a.b",
    "a[0]",
    'say "hi"',
    "it's",
    "back\\slash\\",
    "</script><script>alert(1)</script>",
    "<!--<script>",
    "<img src=x onerror=alert(2)>",
    "');alert(3);('",
    '"+alert(4)+"',
    "datum.share",
    "__proto__",
    "constructor",
    "bell\x07\x00\x1b",
    "two\nlines",
    "line\u2028sep",
    "Ελληνικά",
    "日本語",
    "עברית",
    "=1+1",
    "../../up",
]


def hostile_table():
    """A number and a category, with hostile names and labels."""
    rows = 3 * len(HOSTILE)
    return pd.DataFrame({HOSTILE[5]: np.arange(rows, dtype=float), 'a.b["c"]\\': np.repeat(HOSTILE, 3)})


def statistic(frame, column, name, level=None):
    """One statistic of `to_frame()` as an array by bin. A share that is left out is 0."""
    own = frame[(frame["column"] == column) & (frame["statistic"] == name)]
    own = own if level is None else own[own["level"] == level]
    return own.set_index("bin")["value"].reindex(range(frame["bin"].max() + 1), fill_value=0).to_numpy()


def assert_same_numbers(actual, expected, tolerance=1e-9):
    """Two tableplots' `to_frame()` agree, whatever the order of their rows and the zero shares left out."""
    keys = [key for key in expected.columns if key != "value"]

    def by_place(frame):
        parts = [["" if pd.isna(part) else part for part in frame[key].tolist()] for key in keys]
        values = dict(zip(zip(*parts, strict=True), frame["value"].tolist(), strict=True))
        assert len(values) == len(frame), "a row is there twice"
        return values

    actual, expected = by_place(actual), by_place(expected)
    places = list(actual | expected)
    left, right = ([values.get(place, 0) for place in places] for values in (actual, expected))
    wrong = ~np.isclose(left, right, rtol=tolerance, atol=tolerance, equal_nan=True)
    assert not wrong.any(), pd.DataFrame({"place": places, "actual": left, "expected": right})[wrong]
