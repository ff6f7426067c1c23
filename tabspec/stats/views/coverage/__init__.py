"""The numbers of the coverage view: the count of each combination of classes."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from tabspec.data.model.batch import Field
from tabspec.data.model.table import Table
from tabspec.errors import quote, warn
from tabspec.spec.coverage import CoverageOptions
from tabspec.spec.expression import spell_column
from tabspec.stats.classes.classify import Classes, ClassRule, by_frequency, classify
from tabspec.stats.classes.grouping import distinct
from tabspec.stats.description import Description, described
from tabspec.stats.profile import Profile, profile, warn_of_infinities
from tabspec.stats.views.coverage.cells import CellCounts, count_occupied
from tabspec.stats.views.coverage.conditions import Conditions, class_conditions

if TYPE_CHECKING:
    import pandas as pd

MAX_DIMENSIONS = 8
MAX_EMPTY = 100_000

_DEFAULT_DIMENSIONS = 5
_FEWEST_ROW_NUMBERS = 20  # In a shorter table, 1 to n may well be a measurement.
_SLACK = 1e-12  # A sum of weights may miss an end of the range by rounding alone.


@dataclass(frozen=True)
class Dimension:
    name: str
    is_number: bool
    labels: tuple[str, ...]
    """Without that of the missing class, which follows them."""
    other: tuple[int, ...]
    conditions: Conditions
    is_ordered: bool
    """Whether its classes are ranges, periods, or levels in a declared order."""
    are_values: bool
    """Whether each label is one value of the column."""


@dataclass(frozen=True, eq=False)
class Coverage:
    dimensions: tuple[Dimension, ...]
    occupied: CellCounts
    kept: CellCounts
    """The cells in `count_range`, with the empty ones if it lists them. Both are in class order."""
    rows: int
    total: float
    """The rows or the weight in all cells, of which every share is taken."""

    @property
    def empty(self) -> int:
        return self.occupied.combinations - len(self.occupied)

    def to_frame(self, options: CoverageOptions) -> pd.DataFrame:
        import pandas as pd

        _, *names = distinct(["count", *(dimension.name for dimension in self.dimensions)])
        columns = {
            name: pd.Categorical.from_codes(np.where(own < len(d.labels), own, -1), pd.Index(d.labels), ordered=True)
            for name, d, own in zip(names, self.dimensions, self.kept.places, strict=True)
        }
        return pd.DataFrame({**columns, "count": self.kept.counts.copy()}, copy=False)

    def describe(self, options: CoverageOptions) -> pd.DataFrame:
        def description(axis: int, dimension: Dimension) -> Description:
            missing = float(self.occupied.crossed(axis)[len(dimension.labels) :].sum())
            return Description(
                kind="number" if dimension.is_number else "category",
                levels=len(dimension.labels),
                missing=missing,
                missing_share=missing / self.total,
            )

        return described({d.name: description(axis, d) for axis, d in enumerate(self.dimensions)})

    def condition(self, path: str | Sequence[int]) -> str | None:
        """A filter for the rows, of those that were counted, in the classes of a node's `path`.

        A path is a list, or its JSON, of class positions from the first dimension down, with -1 for missing.
        None means that it names no node, or that no expression can spell it.
        """
        try:
            positions = json.loads(path) if isinstance(path, str) else path
        except ValueError:
            return None
        if not isinstance(positions, list | tuple) or len(positions) > len(self.dimensions):
            return None
        parts = []
        for dimension, position in zip(self.dimensions, positions, strict=False):
            if not isinstance(position, int) or not -1 <= position < len(dimension.labels):
                return None
            if (part := (*dimension.conditions, f"is_missing({spell_column(dimension.name)})")[position]) is None:
                return None
            parts.append(part)
        return " and ".join(parts) or "true"


def summarise(table: Table, options: CoverageOptions) -> Coverage:
    _check(table, options)
    names, found = _profiled(table, options)
    warn_of_infinities(table.name, {name: found.extents[name].infinite for name in names if name in found.extents})
    classes = {name: classify(table, found, name, _rule(name, options)) for name in names}
    dimensions = tuple(_dimension(name, table.fields[name], own, found) for name, own in classes.items())
    occupied = count_occupied(table, list(classes.values()))
    return Coverage(dimensions, occupied, _in_range(occupied, options), found.rows, found.weight)


def dimension_classes(table: Table, names: Sequence[str], options: CoverageOptions) -> list[Classes]:
    """The classes of some dimensions once more. A result does not keep them: they hold all of a category's levels."""
    found = profile(table, names, by_frequency(options), spaced=True)
    return [classify(table, found, name, _rule(name, options)) for name in names]


def _dimension(name: str, field: Field, classes: Classes, found: Profile) -> Dimension:
    is_category = field.kind == "category"
    return Dimension(
        name,
        field.kind == "number",
        classes.labels,
        classes.other,
        class_conditions(name, classes, found),
        is_ordered=not is_category or field.about.is_ordered,
        are_values=is_category and not classes.other and classes.levels <= len(classes.labels),
    )


def _rule(name: str, options: CoverageOptions) -> ClassRule:
    given = options.bins_given or name in options.bins.by_column
    return replace(ClassRule.of(options, name), bins=options.bins[name], bins_given=given, counts_empty=True)


def _check(table: Table, options: CoverageOptions) -> None:
    if options.columns_given and len(options.columns) > MAX_DIMENSIONS:
        message = f"coverage crosses at most {MAX_DIMENSIONS} columns, and these are {len(options.columns)}."
        raise options.error("columns", f"{message} Leave some out.")
    for name in options.bins.by_column:
        if (kind := table.fields[name].kind) != "number":
            mend = "Derive a column of its periods." if kind == "date" else "Group its levels with max_levels."
            raise options.error(("bins", name), f"{quote(name)} is a {kind}, and only numbers are cut. {mend}")


def _profiled(table: Table, options: CoverageOptions) -> tuple[Sequence[str], Profile]:
    """The dimensions. Of a wide table, only as many columns are read as it takes to find the default ones."""
    columns, counted = options.columns, by_frequency(options)
    read = len(columns) if options.columns_given else _DEFAULT_DIMENSIONS
    found = profile(table, columns[:read], counted, spaced=True)
    if options.columns_given:
        return columns, found
    while True:
        suited = [name for name in columns[:read] if _suits(name, found, options)]
        if len(suited) >= _DEFAULT_DIMENSIONS or read >= len(columns):
            return (suited or columns)[:_DEFAULT_DIMENSIONS], found
        more = profile(table, columns[read : 2 * read], counted, spaced=True)
        found = replace(found, extents={**found.extents, **more.extents}, levels={**found.levels, **more.levels})
        read *= 2


def _suits(name: str, found: Profile, options: CoverageOptions) -> bool:
    """Whether a column divides the rows, and is no identifier."""
    if name in found.levels:
        levels, most = len(found.levels[name]), options.max_levels[name]
        return levels > 1 and (most is None or levels <= most or name in options.max_levels.by_column)
    extent = found.extents[name]
    if extent.low is None or extent.low == extent.high:
        return False
    counts_rows = extent.calendar is None and extent.low in (0, 1) and extent.high == int(extent.low) + found.rows - 1
    return not (counts_rows and found.rows >= _FEWEST_ROW_NUMBERS)


def _in_range(occupied: CellCounts, options: CoverageOptions) -> CellCounts:
    if options.count_range is None:
        return occupied
    low, high = options.count_range
    slack = _SLACK if occupied.counts.dtype.kind == "f" else 0
    above = occupied.counts >= (low or 0) * (1 - slack)
    kept = occupied[above if high is None else above & (occupied.counts <= high * (1 + slack))]
    if not options.lists_empty:
        return kept
    if (empty := occupied.combinations - len(occupied)) > MAX_EMPTY:
        warn(
            f"count_range: {empty:,} combinations are empty, and only the first {MAX_EMPTY:,} are listed. "
            "To list them all, take fewer columns, or lower bins or max_levels."
        )
    return kept + occupied.empty(MAX_EMPTY)
