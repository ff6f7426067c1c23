"""A finding, the numbers of its picture, and the suspect that it starts as."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

FindingKind = Literal[
    "placeholder", "far value", "wrong sign", "spike", "spelling", "missing", "duplicate", "constant", "identifier"
]


@dataclass(frozen=True)
class ExhibitBar:
    """Some rows of a small picture: a value, a label, or the values from `first` to `last`."""

    first: str
    last: str
    """Equal to `first` unless the bar is a range. Both are users' text, or values spelled for a reader."""
    rows: int
    flagged: int = 0
    """The part of `rows` to point out. In a picture of "shares" these are the rows with a missing value."""
    is_apart: bool = False
    """Whether it is off the scale of the bars that are not, and so wants a break beside it."""

    @property
    def label(self) -> str:
        return self.first if self.first == self.last else f"{self.first} to {self.last}"


@dataclass(frozen=True)
class Exhibit:
    """The few numbers of a finding's small picture. All counts are exact."""

    form: Literal["histogram", "labels", "shares"]
    """histogram: rising values in bars of equal width, empty ones included, and bars apart at either end.
    labels: some labels, with the rows of each. shares: `flagged / rows` in each class of another column."""
    column: str
    """The column that the bars divide: the finding's own, or for "shares" the other one."""
    bars: tuple[ExhibitBar, ...]
    is_log: bool = False
    """Whether a histogram's bars are of equal width on a logarithmic scale."""


@dataclass(frozen=True)
class Finding:
    column: str
    kind: FindingKind
    rows: int
    """Those that `filter` selects. For a finding about a whole column, all rows."""
    filter: str | None
    """It includes the filter of the spec, and so takes its place."""
    text: str
    exhibit: Exhibit | None
    """None for a finding about a whole column."""
    keys: Mapping[str, Any]
    """`sort`, `columns` and `zoom`, as plain JSON, under which a tableplot shows it best. They take the place of the
    spec's own, whose filter stays."""
    rule: str | None = None
    """A condition that just the finding's rows fail. None for a finding about a whole column."""
    placeholders: Sequence[Any] = ()
    """The values to declare as `missing`, as a spec has them."""


@dataclass(frozen=True)
class Suspect:
    """What a kind makes of the survey. It is a finding once a pass has counted the rows of its `condition`."""

    column: str
    kind: FindingKind
    condition: str | None
    claim: str
    """With a condition, what follows "20 rows (0.4%) have". Without one, the whole text."""
    exhibit: Exhibit | None = None
    keys: Mapping[str, Any] = field(default_factory=dict)
    """Those that the kind has a wish for. `columns` are the ones to come first."""
    is_doubtful: bool = False
    """Whether it often has an innocent cause, which puts it after the findings that have none."""
    placeholders: Sequence[Any] = ()
