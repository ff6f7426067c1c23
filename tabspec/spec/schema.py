"""The JSON Schema: the one source of option names, defaults and descriptions."""

import json
from functools import cache
from pathlib import Path
from typing import Any

Schema = dict[str, Any]

_FILE = "tabspec.schema.json"
_PYTHON_TYPES: dict[str, type | tuple[type, ...]] = {
    "null": type(None),
    "boolean": bool,
    "integer": (int, float),
    "number": (int, float),
    "string": str,
    "array": list,
    "object": dict,
}


def schema_text() -> str:
    # A wheel carries the file beside this module; a checkout has it in schemas/.
    here = Path(__file__).parent
    path = here / _FILE if (here / _FILE).exists() else here.parent.parent / "schemas" / _FILE
    return path.read_text("utf-8")


@cache
def schema() -> Schema:
    """The schema with each $ref replaced by what it refers to."""
    root = json.loads(schema_text())

    def inlined(node: Any) -> Any:
        if isinstance(node, list):
            return [inlined(item) for item in node]
        if not isinstance(node, dict):
            return node
        target = inlined(root["$defs"][node["$ref"].rpartition("/")[2]]) if "$ref" in node else {}
        return target | {key: inlined(value) for key, value in node.items() if key != "$ref"}

    return inlined(root)


def view_names() -> list[str]:
    return schema()["properties"]["view"]["enum"]


def view_keys(view: str) -> dict[str, Schema]:
    """Every key that a view takes: those of all views, then its own."""
    return schema()["properties"] | schema()["$defs"][view]["properties"]


def types_of(node: Schema) -> list[str]:
    return [node["type"]] if isinstance(node["type"], str) else node["type"]


def branch(node: Schema, value: Any) -> Schema | None:
    """The alternative of `node` that is meant for a value of this type, if there is one."""
    for option in node.get("anyOf", [node]):
        for name in types_of(option):
            if isinstance(value, _PYTHON_TYPES[name]) and isinstance(value, bool) == (name == "boolean"):
                return option
    return None
