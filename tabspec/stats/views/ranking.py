"""The numbers of a ranking: a weighted score, the rows with the highest, and a tableplot of all rows sorted by it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from tabspec.data.model.batch import BOOLEAN_LEVELS, Array, Batch, Column, Field
from tabspec.data.model.table import Table
from tabspec.data.transform.wrappers import Computed
from tabspec.errors import quote
from tabspec.spec.ranking import RankingOptions
from tabspec.stats.aggregate.score import Score, Span, without_noise
from tabspec.stats.aggregate.top_k import TopRows
from tabspec.stats.classes.grouping import distinct
from tabspec.stats.profile import profile
from tabspec.stats.spelling import spell_values
from tabspec.stats.views import tableplot

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Listed:
    """One column of the listed rows."""

    field: Field
    values: Sequence[Any]
    """Numbers, labels or numpy dates, and None for missing."""
    zone: str | None = None
    span: Span | None = None

    @property
    def floats(self) -> Array:
        return np.array(self.values, float)

    @property
    def numbers(self) -> Column:
        """A number as a batch holds it, with large integers exact."""
        if self.span is None or not isinstance(self.span.low, int):
            return Column("number", self.floats)
        known = np.array([value or 0 for value in self.values], np.int64 if self.span.low < 0 else np.uint64)
        return Column("number", known, absent=np.array([value is None for value in self.values]))

    @property
    def scaled(self) -> Array:
        """A number from 0 at its column's least value to 1 at its greatest. NaN is missing."""
        assert self.span is not None
        return self.span.scaled(self.numbers)

    @property
    def texts(self) -> list[str | None]:
        known = [value for value in self.values if value is not None]
        if self.field.kind == "category" or not known:
            return list(self.values)
        column = Column(self.field.kind, np.array(known, object if self.span else None), zone=self.zone)
        spelled = iter(spell_values(column, self.field.precision))
        return [None if value is None else next(spelled) for value in self.values]

    def series(self) -> Any:
        import pandas as pd

        if self.field.kind == "date":
            times = pd.DatetimeIndex(np.array([np.datetime64("NaT", "us") if v is None else v for v in self.values]))
            return times if self.zone is None else times.tz_localize("UTC").tz_convert(self.zone)
        if self.field.boolean and set(self.values) <= {*BOOLEAN_LEVELS, None}:
            truths = [None if value is None else value == "true" for value in self.values]
            return pd.Series(truths, dtype="boolean" if None in truths else bool)
        if self.field.kind == "category" or None not in self.values:
            return pd.Series(self.values)
        is_exact = any(isinstance(value, int) and abs(value) > 2**53 for value in self.values)
        return pd.Series(pd.array(list(self.values)) if is_exact else self.floats)


@dataclass(frozen=True, eq=False)
class Ranking:
    weights: Mapping[str, float]
    """Of the columns in the score."""
    scores: Array
    listed: Mapping[str, Listed]
    """The label, and the `columns`."""
    columns: tuple[str, ...]
    """Those that have a panel."""
    tied: int
    """The rows that are not listed although they have the score of the last that is."""
    incomplete: int
    """The rows that lack a value for some part of their score."""
    score_name: str
    """What the tableplot calls the score: no column of the table has this name."""
    overview: tableplot.Tableplot

    def part(self, name: str) -> Array:
        """What a column adds to the score of each listed row."""
        column, weight = self.listed[name], self.weights[name]
        assert column.span is not None
        return column.span.part(column.span.term(column.numbers, weight), weight)

    def to_frame(self, options: RankingOptions) -> pd.DataFrame:
        import pandas as pd

        own = {"rank": np.arange(1, len(self.scores) + 1), "score": self.scores}
        others = [name for name in self.listed if name not in own]
        renamed = {name: distinct([*own, *others, name])[-1] for name in self.listed if name in own}
        return pd.DataFrame(own | {renamed.get(name, name): column.series() for name, column in self.listed.items()})

    def describe(self, options: RankingOptions) -> pd.DataFrame:
        frame = self.overview.describe(options.tableplot(self.score_name, self.columns)).drop(index=self.score_name)
        return frame.assign(weight=[float(self.weights.get(name, np.nan)) for name in self.columns])


def summarise(table: Table, options: RankingOptions) -> Ranking:
    label = options.named_by
    shown = _shown(options)
    weights = _weights(table, options)
    columns = (*(name for name in weights if name not in shown), *shown)
    names = list(dict.fromkeys([*([] if label is None else [label]), *columns]))
    extents = profile(table, [name for name in names if table.fields[name].kind == "number"], spaced=True).extents
    spans = {name: Span.of(extent, table.fields[name].precision) for name, extent in extents.items()}

    score = Score(weights, spans)
    gappy, top = [name for name in weights if extents[name].missing and weights[name]], options.top

    def find(batch: Batch) -> _Found:
        incomplete = np.count_nonzero(np.any([batch[name].missing() for name in gappy], axis=0))
        top_rows = TopRows.of(batch, score, names, top)
        return _Found(top_rows, int(incomplete), tuple(batch[name].zone for name in names))

    found = table.total(names, find, _Found.__add__)
    top_rows, fields = found.top_rows, table.fields
    listed = {
        name: Listed(fields[name], top_rows.values(i), found.zones[i], spans.get(name)) for i, name in enumerate(names)
    }
    scored, name = _scored(table, score, options)
    overview = tableplot.summarise(scored, options.tableplot(name, columns))
    return Ranking(weights, top_rows.scores, listed, columns, top_rows.tied, found.incomplete, name, overview)


def with_scores(table: Table, options: RankingOptions) -> tuple[Table, str]:
    """The table with a column of each row's score, and the name of that column."""
    weights = _weights(table, options)
    extents = profile(table, weights, spaced=True).extents
    spans = {name: Span.of(extent, table.fields[name].precision) for name, extent in extents.items()}
    return _scored(table, Score(weights, spans), options)


def _scored(table: Table, score: Score, options: RankingOptions) -> tuple[Table, str]:
    def scores(batch: Batch) -> Column:
        return Column("number", without_noise(score.of(batch)))

    name = distinct([*dict.fromkeys([*table.fields, *options.mentioned]), "score"])[-1]
    return Computed(table, name, Field("number"), list(score.weights), scores), name


def _shown(options: RankingOptions) -> list[str]:
    return [name for name in options.columns if options.columns_given or name != options.named_by]


@dataclass(frozen=True)
class _Found:
    top_rows: TopRows
    incomplete: int
    zones: tuple[str | None, ...]

    def __add__(self, other: _Found) -> _Found:
        zones = tuple(mine or theirs for mine, theirs in zip(self.zones, other.zones, strict=True))
        return _Found(self.top_rows + other.top_rows, self.incomplete + other.incomplete, zones)


def _weights(table: Table, options: RankingOptions) -> dict[str, float]:
    if options.score is None:
        shown = [name for name in _shown(options) if name in options.candidates]
        numbers = [name for name in shown if table.fields[name].kind == "number" and name != options.named_by]
        if not numbers:
            raise options.error(
                "columns", "a ranking needs a number to score, and there is none. Add one, or declare it in `types`."
            )
        return dict.fromkeys(numbers, 1.0)
    for name in options.score:
        if (kind := table.fields[name].kind) != "number":
            mend = f"If it holds numbers, declare types: {{{name}: number}}; otherwise `derive` a number from it."
            raise options.error(("score", name), f"{quote(name)} is a {kind}, and a score adds up numbers. {mend}")
    if not sum(map(abs, options.score.values())) < 1e150:  # The tableplot squares the scores.
        raise options.error("score", "the weights are too large to add up. Only their ratios matter: scale them down.")
    return {name: float(weight) for name, weight in options.score.items()}
