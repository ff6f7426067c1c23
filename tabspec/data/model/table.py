"""The batch protocol: a table is something that a pass can be folded over."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from tabspec.data.model.batch import Batch, Field
from tabspec.data.model.recent import Recent
from tabspec.errors import DataError

S = TypeVar("S")
"""The summary of some rows."""
Summarise = Callable[[Batch], S]
Merge = Callable[[S, S], S]


@dataclass(frozen=True)
class Bound:
    """A condition that every wanted row meets. A table may use it to skip rows, and need not."""

    column: str
    operator: Literal["==", "!=", "<", "<=", ">", ">=", "in"]
    value: object
    """A number, a label, or a numpy datetime64 in wall time; for "in", a tuple of those."""


Bounds = Sequence[Bound]


class Table(ABC):
    """Typed columns of any length, wherever they are."""

    name: str
    """What messages call the table."""
    fields: Mapping[str, Field]
    memo: Recent[Any] | None = None
    """Only a table that can never change has one. A wrapper that changes no row and no value may pass it on."""

    @abstractmethod
    def fold(self, columns: Sequence[str], summarise: Summarise[S], merge: Merge[S], bounds: Bounds = ()) -> S | None:
        """Summarise each batch of `columns` and merge the summaries. None when there are no rows.

        `summarise` never sees an empty batch, and a batch may have more columns than were asked for. `merge` gets
        the earlier rows on the left, in an order that does not depend on timing, and must not change its arguments.
        Both may run in other threads or processes: they hold no table, and report through their result, not by
        warning. They may raise a DataError.
        """

    def remembered(self, question: object, answer: Callable[[], S]) -> S:
        """The `answer`, which is worked out from this table alone. `question` says all that it depends on, in JSON."""
        return answer() if self.memo is None else self.memo.get(question, answer)

    def stated_range(self, column: str) -> tuple[Any, Any] | None:
        """Two numbers that a file says the column's values lie between, of the kind that its batches hold: floats or
        integers. It takes no pass. Files can be wrong, so whoever relies on it has to check the rows."""
        return None

    def total(self, columns: Sequence[str], summarise: Summarise[S], merge: Merge[S]) -> S:
        """`fold`, for a table in which an earlier pass has found rows."""
        summary = self.fold(columns, summarise, merge)
        if summary is None:
            raise DataError(f"{self.name}: changed while it was being read.")
        return summary

    def batches(self, columns: Sequence[str]) -> Iterator[Batch]:
        """The rows themselves, in order, in this process. A table that may be large gives them a few at a time."""
        return iter(self.fold(columns, lambda batch: [batch], lambda first, second: first + second) or ())
