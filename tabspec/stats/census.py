"""The levels that a column has before any filter, by which they keep their colours from picture to picture.

They are counted during a pass that the view makes anyway. Only where a filter lets that pass skip rows does it take one
more, over the coloured columns alone.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tabspec.data.engines.threads import merge_all
from tabspec.data.model.batch import Batch, Field
from tabspec.data.model.cuts import MAX_CLASSES
from tabspec.data.model.table import Bounds, Merge, S, Summarise, Table
from tabspec.spec.options import GroupingOptions, Options
from tabspec.spec.reading import Census
from tabspec.stats.classes.classify import ClassRule, classify
from tabspec.stats.classes.grouping import by_weight
from tabspec.stats.classes.hierarchy import branches_of, find_hierarchies
from tabspec.stats.profile import Levels, profile

_FEW = 20
"""Levels that can all have colours which are easy to tell apart."""
_COMMONEST = 50


@dataclass(frozen=True)
class _LevelCounts:
    levels: Mapping[str, Levels | None]
    """None for a column with too many to draw, such as an identifier."""

    @classmethod
    def of(cls, batch: Batch, columns: Sequence[str], ranked: Collection[str]) -> "_LevelCounts":
        def levels(name: str) -> Levels | None:
            is_long = len(batch[name].dictionary) > MAX_CLASSES
            return None if is_long else Levels.of(batch[name], None, count=name in ranked)

        return cls({name: levels(name) for name in columns})

    def __add__(self, other: "_LevelCounts") -> "_LevelCounts":
        def joint(first: Levels | None, second: Levels | None) -> Levels | None:
            both = None if first is None or second is None else first + second
            return None if both is None or len(both) > MAX_CLASSES else both

        return _LevelCounts({name: joint(levels, other.levels[name]) for name, levels in self.levels.items()})


class CensusTaker(Table):
    """A table before its filter, which counts the levels of the coloured categories as passes go over it."""

    def __init__(self, table: Table, options: Options) -> None:
        self.name, self.fields = table.name, table.fields
        self.memo = table.memo
        self._table, self._options = table, options
        self._colored = options.colored([name for name, field in table.fields.items() if field.kind == "number"])
        self._categories = [name for name in self._colored if table.fields[name].kind == "category"]
        self._is_filtered = options.filter is not None or getattr(options, "versus", None) is not None
        # Which levels are commonest matters only to a picture that shows some of many.
        self._ranked = [name for name in self._categories if self._is_filtered or most_drawn(name, options) <= _FEW + 1]
        self._read: set[str] = set()
        self._found: dict[str, Levels | None] = {}

    def fold(self, columns: Sequence[str], summarise: Summarise[S], merge: Merge[S], bounds: Bounds = ()) -> S | None:
        self._read.update(columns)
        uncounted, ranked = self._uncounted(columns), self._ranked
        if bounds or not uncounted:
            return self._table.fold(columns, summarise, merge, bounds)

        def summarise_both(batch: Batch) -> tuple[S | None, _LevelCounts]:
            return summarise(batch), _LevelCounts.of(batch, uncounted, ranked)

        def merge_both(
            first: tuple[S | None, _LevelCounts], second: tuple[S | None, _LevelCounts]
        ) -> tuple[S | None, _LevelCounts]:
            return merge_all((first[0], second[0]), merge), first[1] + second[1]

        total, counts = self._table.fold(columns, summarise_both, merge_both) or (None, _LevelCounts({}))
        self._found |= counts.levels
        return total

    def stated_range(self, column: str) -> tuple[Any, Any] | None:
        return self._table.stated_range(column)

    def batches(self, columns: Sequence[str]) -> Iterator[Batch]:
        self._read.update(columns)
        return self._table.batches(columns)

    @property
    def drawn(self) -> list[str]:
        """The coloured columns that the view has asked for."""
        return [name for name in self._colored if name in self._read]

    def censuses(self, columns: Sequence[str]) -> dict[str, Census]:
        """Of those of the columns that are coloured, and do not have too many levels."""
        columns = [name for name in columns if name in self._colored]
        if uncounted := self._uncounted(columns):
            self.fold(uncounted, lambda batch: 0, max)
        found = {name: self._census(name) for name in columns if name in self._categories}
        if self._is_filtered:  # Without a filter, the picture has all of these classes itself.
            found |= self._of_classes([name for name in columns if name not in self._categories])
            found |= self._of_hierarchies(columns)
        return {name: census for name, census in found.items() if census is not None}

    def _uncounted(self, columns: Collection[str]) -> list[str]:
        wanted = (name for name in self._categories if name in columns and name not in self._found)
        return [name for name in wanted if not self._is_listed(name)]

    def _is_listed(self, name: str) -> bool:
        field = self.fields[name]
        is_partial = field.about.has_unlisted_levels or name in self._options.levels
        return _keeps_absent_levels(field) and not is_partial

    def _census(self, name: str) -> Census | None:
        field = self.fields[name]
        if self._is_listed(name):
            return Census(field.levels or ())
        if (counted := self._found.get(name)) is None or not counted.weights.any():
            return None
        levels = counted.in_order(field.levels)
        labels = levels.labels.to_pylist()
        commonest = [labels[position] for position in by_weight(levels.weights)[:_COMMONEST]]
        if _keeps_absent_levels(field):
            labels = list(dict.fromkeys([*(field.levels or ()), *labels]))
        kept = max(most_drawn(name, self._options), Census.MOST_APART) + 1
        return Census(tuple(labels[:kept]), tuple(commonest) if name in self._ranked else ())

    def _of_classes(self, columns: Sequence[str]) -> dict[str, Census]:
        """The periods of dates, and the values or ranges of numbers."""
        if not columns or not isinstance(self._options, GroupingOptions):
            return {}
        found = profile(self._table, columns)
        rules = {name: ClassRule.of(self._options, name) for name in columns}
        return {name: Census(classify(self._table, found, name, rule).labels) for name, rule in rules.items()}

    def _of_hierarchies(self, columns: Sequence[str]) -> dict[str, Census]:
        parents = getattr(self._options, "hierarchy", {})
        children = [name for name in columns if name in parents and name in self._options.columns]
        found = {}
        for name, tree in find_hierarchies(self._table, children, parents).items():
            assert isinstance(self._options, GroupingOptions)
            rule = ClassRule.of(self._options, name)
            classes = tree.classes(rule.max_levels, rule.frequent)
            found[name] = Census(
                classes.labels, branches=branches_of(classes.labels, classes.parents or (), classes.ancestors)
            )
        return found


def most_drawn(column: str, options: Options) -> int:
    """The most levels that a view draws of a column without grouping them."""
    limits = getattr(options, "max_levels", None)
    return (limits and limits[column]) or MAX_CLASSES


def _keeps_absent_levels(field: Field) -> bool:
    """A declared level without rows keeps its colour, unless so many are declared that the rest would look alike."""
    return bool(field.levels) and (field.about.is_ordered or len(field.levels or ()) <= _FEW)
