"""Where each value of a spec was written, for messages and for relative paths."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from tabspec.errors import SpecError, quote

KeyPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Mistake:
    path: KeyPath
    message: str
    line: int | None = None
    """Set when the path alone does not find the line."""


@dataclass(frozen=True)
class Origin:
    file: str | None = None
    lines: Mapping[KeyPath, int | None] = field(default_factory=dict)
    """None stands for a value that was overridden, which must not be blamed on its parent's line."""

    def line(self, path: KeyPath) -> int | None:
        """The line of a value or of its nearest parent. None if it did not come from the file."""
        return next((self.lines[path[:n]] for n in range(len(path), 0, -1) if path[:n] in self.lines), None)

    def folder(self, *path: str | int) -> str:
        """The folder that a relative path at this key starts from."""
        return str(Path(self.file).parent) if self.file and self.lines.get(path) else ""

    def without(self, path: KeyPath) -> "Origin":
        """The origin once the value at `path` has been overridden."""
        others = {key: line for key, line in self.lines.items() if key[: len(path)] != path}
        return replace(self, lines={**others, path: None})

    def describe(self, mistake: Mistake) -> str:
        line = mistake.line or self.line(mistake.path)
        keys = ".".join(
            key if key.isprintable() and len(key) < 60 else quote(key) for key in mistake.path if isinstance(key, str)
        )
        return ": ".join(filter(None, [f"{self.file}:{line}" if line else self.file, keys, mistake.message]))

    def error(self, path: KeyPath, message: str) -> SpecError:
        return SpecError(self.describe(Mistake(path, message)))

    def report(self, mistakes: Iterable[Mistake]) -> None:
        """Raise one error for all the mistakes, in the order of their lines."""
        ordered = sorted(mistakes, key=lambda mistake: mistake.line or self.line(mistake.path) or 0)
        if ordered:
            raise SpecError("\n".join(dict.fromkeys(map(self.describe, ordered))))
