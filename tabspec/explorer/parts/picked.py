"""Some rows, with what a reader has to be told of them."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from tabspec.data.model.batch import Array, Batch
from tabspec.data.model.table import Table
from tabspec.explorer.messages import Message, Refused
from tabspec.records.selection import Selection
from tabspec.stats.classes.classify import Classes

T = TypeVar("T")


@dataclass(frozen=True)
class Picked:
    selection: Selection
    what: Sequence[str]
    """Short phrases, each of which is true of all the rows."""
    notes: Sequence[str] = ()
    column: str | None = None
    """The one to bring into view."""
    menus: Sequence[Message] = ()
    """See `menu`."""


def menu(label: str, options: Sequence[tuple[str, Message]], chosen: int) -> Message:
    """Other parts nearby, each with its name. The keyboard reaches by these what the pointer does by a click."""
    return {"label": label, "options": [{"label": name, "part": part} for name, part in options], "chosen": chosen}


def all_rows(table: Table) -> Selection:
    return Selection(table, list(table.fields))


def in_classes(selection: Selection, classes: Classes, places: Collection[int]) -> Selection:
    """The rows in some classes. The place after the last class is that of the missing values."""
    is_wanted = np.isin(np.arange(len(classes) + 1), list(places))
    codes: Callable[[Batch], Array] = classes.codes
    return selection.where(classes.needs, lambda batch: is_wanted[codes(batch)])  # The code of missing is -1.


def item_at(items: Sequence[T], position: Any, noun: str) -> T:
    if not isinstance(position, int) or not 0 <= position < len(items):
        raise Refused(f"this picture has no such {noun}.")
    return items[position]
