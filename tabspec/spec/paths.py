"""The paths in a spec, for a copy of it that is to start from another folder."""

import os
from collections.abc import Callable
from typing import Any

from tabspec.spec.loading import Spec


def with_paths(spec: Spec, respell: Callable[[str], str]) -> dict[str, Any]:
    """The spec's values with each relative path joined to the folder that it starts from, and then respelled."""

    def moved(value: Any, *path: str) -> Any:
        if not isinstance(value, str) or value == "-" or value.startswith("~") or path in spec.objects:
            return value
        return respell(os.path.join(spec.origin.folder(*path), value))

    def source(value: Any, *path: str) -> Any:
        if isinstance(value, dict) and "path" in value:
            return value | {"path": moved(value["path"], *path, "path")}
        return moved(value, *path)

    values = dict(spec.values)
    if "data" in values:
        values["data"] = source(values["data"], "data")
    if "data" in (versus := values.get("versus") or {}):
        values["versus"] = versus | {"data": source(versus["data"], "versus", "data")}
    if values.get("derive"):
        values["derive"] = {
            name: recipe | ({"map": moved(recipe["map"], "derive", name, "map")} if "map" in recipe else {})
            for name, recipe in values["derive"].items()
        }
    return values


def shortest(path: str) -> str:
    """A path without its detours, unless one of them goes through a link."""
    short = os.path.normpath(path)
    return short if short != "-" and short[0] != "~" and os.path.realpath(short) == os.path.realpath(path) else path
