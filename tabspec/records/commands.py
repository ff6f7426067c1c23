"""The line that gives the rows of a finding or a rule: a command for a shell, or a call for Python."""

import os
import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from tabspec.errors import SpecError
from tabspec.spec.loading import Spec
from tabspec.spec.overrides import parse_setting
from tabspec.spec.yaml_text import flow_yaml

Keys = Mapping[tuple[str, ...], Any]
"""Values by their path in a spec, as `--set` gives them."""

_DECIDING_ROWS = ("data", "types", "levels", "missing", "derive", "filter")
_WHOLE_TABLE: dict[str, Any] = {"zoom": [0, 100], "versus": None, "weight": None}
"""The keys that could keep a row out of `tabspec rows`, each with the value that does not."""


@dataclass(frozen=True)
class RowsCommand:
    """Written for `tabspec rows`, from what another command was given."""

    spec: Spec
    given: str
    settings: Keys
    data: str | None = None
    """The file after --data."""
    scheduler: str | None = None

    @property
    def note(self) -> str:
        if getattr(self.spec.source("data"), "path", None) == "-":
            return "Each command gives the rows, if the same table is piped into it."
        return "Each command gives the rows, in the folder where this report was made."

    def selecting(self, filter: str) -> str:
        """`filter` takes the place of the spec's."""
        return self._line(self._keys(undone=_WHOLE_TABLE) | {("filter",): filter})

    def failing(self, rule: str) -> str:
        keys = self._keys(undone=("zoom", "versus"))  # `--failing` ignores the weights by itself.
        if self.spec.origin.file is None:
            condition = self.spec.values["rules"][rule]
            is_a_key = "=" not in rule and rule == rule.strip()
            keys |= {("rules", rule): condition} if is_a_key else {("rules",): {rule: condition}}
        return f"{self._line(keys)} --failing {_shell_word(rule)}"

    def _keys(self, undone: Collection[str]) -> dict[tuple[str, ...], Any]:
        if self.spec.origin.file is None:
            needed = (*_DECIDING_ROWS, "columns")  # The other columns of a file may be unreadable.
            return {path: value for path, value in self.settings.items() if path[0] in needed}
        # Any setting may be what makes a spec file fit its table, so all are passed on.
        keys = {path: value for path, value in self.settings.items() if path[0] not in undone}
        for key in undone:
            neutral = _WHOLE_TABLE[key]
            if self.spec.values.get(key, neutral) != neutral or (key,) in self.settings:
                keys[key,] = neutral
        return keys

    def _line(self, keys: Keys) -> str:
        looks_like_a_flag = self.given.startswith("-") and self.given != "-"
        words = ["tabspec", "rows", _shell_word(f"./{self.given}" if looks_like_a_flag else self.given)]
        if self.data is not None:
            words += ["--data", _shell_word(self.data)]
        for path, value in keys.items():
            words += ["--set", f"{_shell_word('.'.join(path))}={_shell_word(_as_setting(path, value))}"]
        if self.scheduler is not None:
            words += ["--scheduler", _shell_word(self.scheduler)]
        return " ".join(words)


@dataclass(frozen=True)
class RowsCall:
    """Written for `tabspec.rows`, from a spec that came from keywords."""

    spec: Spec

    @property
    def note(self) -> str:
        return "Each call gives the rows. Put your table in the place of “data”."

    def selecting(self, filter: str) -> str:
        return self._line(filter=filter)

    def failing(self, rule: str) -> str:
        return self._line(rules={rule: self.spec.values["rules"][rule]}, failing=rule)

    def _line(self, **own: Any) -> str:
        given = {key: value for key, value in self.spec.values.items() if key in _DECIDING_ROWS and key != "data"}
        keywords = (f"{key}={value!r}" for key, value in (given | own).items())
        return f"tabspec.rows(data, {', '.join(keywords)})"


WayToRows = RowsCommand | RowsCall


def _as_setting(path: tuple[str, ...], value: Any) -> str:
    """Text that `--set` reads as this value: as it is where that works, and else as JSON."""
    if isinstance(value, str) and value.isprintable():
        try:
            if parse_setting(f"{'.'.join(path)}={value}") == (path, value):
                return value
        except SpecError:
            pass
    return flow_yaml(value)


def _shell_word(text: str) -> str:
    """One word of a shell, in which every character can be seen, and so survives being copied."""
    if text.isprintable():
        # Double quotes read better around an apostrophe, unless the shell would act on something within them.
        if "'" in text and not set(text) & set('"$`\\!'):
            return f'"{text}"'
        return f"'{text}'" if text.startswith("=") else shlex.quote(text)  # To zsh, =name is the path of a command.
    return "$'" + "".join(map(_escaped, text)) + "'"


def _escaped(char: str) -> str:
    if char.isprintable() and char not in "\\'!":
        return char
    return "".join(f"\\x{byte:02x}" for byte in os.fsencode(char))
