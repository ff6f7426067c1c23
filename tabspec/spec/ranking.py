"""The options of the ranking."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

from tabspec.spec.binding import bind
from tabspec.spec.loading import Spec
from tabspec.spec.options import GroupingOptions, LegendOptions, SortKey
from tabspec.spec.tableplot import TableplotOptions


@dataclass(frozen=True, kw_only=True)
class RankingOptions(GroupingOptions, LegendOptions):
    score: Mapping[str, float] | None
    top: int
    named_by: str | None = field(metadata={"key": "label"})
    """The key `label`. That name is taken by a method."""
    bins: int
    with_extremes: bool
    """Not a key of the spec: see `TableplotOptions`."""

    def tableplot(self, score: str, columns: Sequence[str]) -> TableplotOptions:
        """The options of the tableplot under the list: a column of scores, by which it is sorted, and `columns`."""
        defaults = bind(Spec({"view": "tableplot"}), TableplotOptions, [score])
        shared = {option.name for option in fields(self)} & {option.name for option in fields(defaults)}
        alike = replace(defaults, **{name: getattr(self, name) for name in shared})
        return replace(alike, columns=(score, *columns), sort=(SortKey(score),), rules={})
