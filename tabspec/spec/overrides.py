"""What the command line puts in place of a spec's own keys."""

from pathlib import Path
from typing import Any

from tabspec.errors import SpecError, quote
from tabspec.spec.loading import read_alike
from tabspec.spec.yaml_text import parse_yaml, read_yaml

_TEXT_KEYS = ("filter", "title", "missing_color", "missing_label")
_FIXED_NESTING = {"derive": 2, "versus": 2}


def parse_setting(text: str) -> tuple[tuple[str, ...], Any]:
    """The key path and the value of `KEY=VALUE`. After `labels.`, say, all the rest is one column, dots and all."""
    key, sign, value = text.partition("=")
    if not sign or not key.strip():
        raise SpecError(f"{quote(text)} is not KEY=VALUE, as bins=200 is.")
    path = tuple(key.strip().split(".", _FIXED_NESTING.get(key.partition(".")[0], 1)))
    # The shell has taken off one set of quotes, and few would think of adding another for YAML's sake.
    is_text = (
        path[-1] in _TEXT_KEYS
        or (path[0] in ("labels", "rules") and len(path) > 1)
        or path[-1] in ("separator", "decimal", "date_format")
    )
    try:
        document = parse_yaml(value)
        document.origin.report(document.mistakes)
    except SpecError as error:
        if is_text:
            return path, value
        raise SpecError(f"{key}: {error}") from None
    misread = is_text and value.strip() not in ("", "null") and document.value != value
    return path, value if misread and value[0] not in "'\"" else document.value


def data_overrides(spec: Path, file: str | None) -> dict[tuple[str, ...], Any]:
    """Another file for a spec. It is read with the spec's reading options if it is the same kind of file."""
    if file is None:
        return {}
    values = read_yaml(spec).value
    data = values.get("data") if isinstance(values, dict) else None
    path = data.get("path") if isinstance(data, dict) else None
    return {("data", "path") if read_alike(path, file) else ("data",): file}
