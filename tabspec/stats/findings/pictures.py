"""The numbers of a finding's small picture, and the keys under which a tableplot shows it."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.stats.aggregate.heavy_hitters import Stretches
from tabspec.stats.findings.distribution import Distribution
from tabspec.stats.findings.finding import Exhibit, ExhibitBar
from tabspec.stats.findings.survey import SurveyedColumn
from tabspec.stats.findings.wording import told

_BARS = 24
_LABELS = 8
_SKEWED = 20  # A positive column whose greatest value is so many times its median gets a logarithmic scale.
_ROOM = 5  # A zoom shows so many times the rows that it is for.


def histogram(rest: Distribution, flagged: Stretches) -> Exhibit:
    """The flagged values among the others. Those beyond either end of the others are one bar, apart."""
    column = rest.column
    is_log = not rest.is_date and rest.low[0] > 0 and rest.high[-1] > _SKEWED * rest.quantile(0.5)
    edges = _edges(rest, is_log)
    is_below, is_above = flagged.high < rest.stretches.low[0], flagged.low > rest.stretches.high[-1]
    inside = flagged[~is_below & ~is_above]
    low, high = np.append(rest.stretches.low, inside.low), np.append(rest.stretches.high, inside.high)
    places = np.searchsorted(edges[1:-1], low.astype(float), "right")
    rows = np.bincount(places, np.append(rest.weights, inside.weights), len(edges) - 1)
    marked = np.bincount(places[len(rest) :], inside.weights, len(edges) - 1)

    def bar(place: int) -> ExhibitBar:
        if not rows[place]:
            middle = told(column, (edges[place] + edges[place + 1]) / 2, 4)
            return ExhibitBar(middle, middle, 0)
        own = places == place
        ends = told(column, low[own].min()), told(column, high[own].max())
        return ExhibitBar(*ends, int(rows[place]), int(marked[place]))

    bars = [*_apart(column, flagged[is_below]), *map(bar, range(len(rows))), *_apart(column, flagged[is_above])]
    return Exhibit("histogram", column.name, tuple(bars), bool(is_log))


def _edges(rest: Distribution, is_log: bool) -> Array:
    low, high = rest.low[0], rest.high[-1]
    if is_log:
        return np.geomspace(low, high, _BARS + 1)
    if not rest.step or high - low > 20 * _BARS * rest.step:
        return np.linspace(low, high, _BARS + 1 if high > low else 2)
    steps = round((high - low) / rest.step) + 1
    steps_per_bar = math.ceil(steps / _BARS)  # Bars that hold one or two whole numbers by turns would look like a comb.
    return low + rest.step * (steps_per_bar * np.arange(math.ceil(steps / steps_per_bar) + 1) - 0.5)


def _apart(column: SurveyedColumn, flagged: Stretches) -> list[ExhibitBar]:
    if not (rows := int(flagged.weights.sum())):
        return []
    return [ExhibitBar(told(column, flagged.low.min()), told(column, flagged.high.max()), rows, rows, is_apart=True)]


def label_bars(column: SurveyedColumn, shown: Sequence[int], flagged: Collection[int]) -> Exhibit:
    """The first few of the levels at the positions `shown`."""
    assert column.frequent_levels is not None
    bars = []
    for position in shown[:_LABELS]:
        label = column.frequent_levels.labels[position].as_py()
        bar = ExhibitBar(label, label, int(column.frequent_levels.weights[position]))
        bars.append(replace(bar, flagged=bar.rows) if position in flagged else bar)
    return Exhibit("labels", column.name, tuple(bars))


def zoomed_on(column: SurveyedColumn, low: Any, high: Any) -> dict[str, Any]:
    """The keys of a tableplot that is sorted by a number or a date, and zoomed in on its values in a range."""
    assert column.stretches is not None
    above = int(column.stretches.weights[column.stretches.low > high].sum())
    below = int(column.stretches.weights[column.stretches.high < low].sum())
    return zoomed_between(column, below, above)


def zoomed_between(column: SurveyedColumn, below: int, above: int) -> dict[str, Any]:
    """The same, for the rows that have so many known values below and above them. They come near the top."""
    rows = column.known - below - above
    margin = max(_ROOM * rows, 50) - rows
    start = max(min(below, above) - margin / 2, 0)
    percent = 100 / (column.known + column.missing)
    digits = 1 - math.floor(math.log10(margin * percent))
    zoom = [round(start * percent, digits + 1), min(round((start + rows + margin) * percent, digits), 100)]
    return {"sort": [{"column": column.name, "order": "ascending" if below < above else "descending"}], "zoom": zoom}
