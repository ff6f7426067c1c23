"""Answers that are kept, in case their question comes again."""

import json
from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class Recent(Generic[T]):
    """The things that were last asked for, by a key that JSON can spell. Two threads may at worst both make one."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._kept: dict[str, T] = {}

    def get(self, key: Any, make: Callable[[], T]) -> T:
        text = json.dumps(key)
        kept = self._kept
        found = kept[text] if text in kept else make()
        others = [entry for entry in self._kept.items() if entry[0] != text]
        self._kept = dict([*others, (text, found)][-self._most :])  # Replaced, so that no reader sees it change.
        return found
