"""The frozen, typed options that all views share. Each view's own are in the module of its name.

A field has the name of its key in the schema, which describes it, unless its metadata gives the key. No shorthand
and no absent default is left here, and every column name is one of the table's own.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

from tabspec.errors import SpecError
from tabspec.spec.expression import Expression
from tabspec.spec.origin import Origin
from tabspec.spec.palettes import Palette
from tabspec.spec.reading import About, Census, Kind

T = TypeVar("T")

Period = Literal["second", "minute", "hour", "day", "week", "month", "quarter", "year", "decade"]
Method = Literal["pretty", "equal_width", "quantile", "log", "kmeans", "fixed", "discrete"]
ColumnOrder = Literal["explained"] | None
ScaleChoice = Literal["auto", "lin", "log"]
Limits = tuple[float | None, float | None]

AUTO = "auto"
"""As a sort key, unless the table has a column of this name: the column that explains most of the others."""


@dataclass(frozen=True)
class PerColumn(Generic[T]):
    """An option that takes one value for all columns, or a mapping by column."""

    default: T
    by_column: Mapping[str, T] = field(default_factory=dict)

    def __getitem__(self, column: str) -> T:
        return self.by_column.get(column, self.default)


@dataclass(frozen=True)
class SortKey:
    column: str
    descending: bool = True


@dataclass(frozen=True)
class Recipe:
    """One entry of `derive`: an expression, or a column with at most one way to make classes of it."""

    expression: Expression | None = None
    column: str | None = None
    method: Method | None = None
    n: int = 10
    breaks: tuple[float | None, ...] | None = None
    period: Period | None = None
    prefix: int | None = None
    map: Mapping[str, tuple[str, ...]] | str | None = None

    @property
    def is_fitted(self) -> bool:
        """Whether the classes depend on the table's values."""
        given = (self.expression, self.breaks, self.period, self.prefix, self.map)
        return self.method != "discrete" and all(part is None for part in given)


@dataclass(frozen=True, kw_only=True)
class Options:
    origin: Origin
    columns: tuple[str, ...]
    columns_given: bool
    """False when `columns` is the default, from which a view may pick those that suit it."""
    mentioned: tuple[str, ...]
    """Every column that any option names, derived or not."""
    about: Mapping[str, About]
    """By column. It is empty until the table has been read."""
    censuses: Mapping[str, Census]
    """Of the `colored` columns, once the view has its numbers."""
    types: Mapping[str, Kind]
    levels: Mapping[str, tuple[str, ...]]
    missing: PerColumn[tuple[str, ...]]
    derive: Mapping[str, Recipe]
    filter: Expression | None
    rules: Mapping[str, Expression]
    """By name. A rule is no column, and may have the name of one."""
    weight: str | None
    title: str | None
    labels: Mapping[str, str]
    width: float | Literal["container"] | None
    height: float | None
    theme: str | None
    font: str | None
    description: str | None
    font_size: float
    title_font_size: float
    palettes: PerColumn[Palette | None]
    pinned: Mapping[str, Mapping[str, str]]
    """By column and level, the colours that the key `palettes` gives to single levels."""
    change_palette_type_at: int
    missing_color: str
    missing_label: str

    @property
    def candidates(self) -> tuple[str, ...]:
        """The columns for a view to pick from. R's row names are mostly a row's number, and no measurement."""
        return tuple(name for name in self.columns if self.columns_given or name != "rownames")

    def colored(self, numbers: Collection[str]) -> tuple[str, ...]:
        """The columns whose levels have the same colours in every view. `numbers` are the table's."""
        return tuple(name for name in self.columns if name not in numbers)

    def left_out(self, drawn: Collection[str]) -> tuple[str, ...]:
        """Those of `columns` that a view does not draw, which its footer has to tell."""
        return tuple(name for name in self.columns if name not in drawn)

    @property
    def fixed_width(self) -> float | None:
        """The `width` if it is in pixels, and None if the chart follows its host."""
        return None if isinstance(self.width, str) else self.width

    def label(self, column: str) -> str:
        """The name to show for a column."""
        return self.labels.get(column, column)

    def described(self, column: str) -> str:
        """The name to show in a tooltip, which has room for what the source says of the column."""
        description = self.about.get(column, About()).description
        return self.label(column) + (f" ({description})" if description else "")

    def error(self, key: str | tuple[str, ...], message: str) -> SpecError:
        """An error at the file and line of a key."""
        return self.origin.error((key,) if isinstance(key, str) else key, message)


@dataclass(frozen=True, kw_only=True)
class GroupingOptions(Options):
    """Of a view that groups a category's levels."""

    max_levels: PerColumn[int | None]
    group_levels: PerColumn[Literal["adjacent", "frequent"]]


@dataclass(frozen=True, kw_only=True)
class NumberBinOptions(Options):
    """Of a view that cuts each number into bins along an axis."""

    bins: int
    bins_given: bool
    """False when `bins` is the default, which gives way to whole numbers."""
    scales: PerColumn[ScaleChoice]
    limits: PerColumn[Limits | None]


@dataclass(frozen=True, kw_only=True)
class LegendOptions(Options):
    """Of a view with a legend under each panel."""

    legend_lines: int
    max_legend_levels: int
    reverse_legend: PerColumn[bool]


@dataclass(frozen=True, kw_only=True)
class RowBinOptions(GroupingOptions):
    """Of a view that sorts the rows and cuts them into bins."""

    sort: tuple[SortKey, ...]
    """At least one key. Each is among `columns`, but for AUTO until the pipeline has put a column in its place."""
    sort_rule: Literal["named", "first", "auto"]
    """Whether the spec names every key, has none, or leaves one to AUTO."""
    sort_note: str | None
    """A short fact for the footer, if the key was chosen from the data and not named."""
    column_order: ColumnOrder
    bins: int
    zoom: tuple[float, float]
