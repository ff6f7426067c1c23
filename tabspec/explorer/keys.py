"""Which keys of a spec the page may set, and the spec that results."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from tabspec.spec.expression import Expression
from tabspec.spec.loading import Spec, load_spec
from tabspec.spec.options import AUTO, Options, PerColumn, SortKey
from tabspec.spec.schema import schema, view_keys, view_names

Values = dict[str, Any]

_LEADING = ("view", "title", "filter", "sort", "zoom", "columns", "weight")
_MARKED = (key for view in view_names() for key, node in view_keys(view).items() if node.get("x-editable"))
EDITABLE = tuple(dict.fromkeys([*_LEADING, *_MARKED]))
"""In the order of a copied spec. Any other key stays as the session found it."""


def editable(values: Mapping[str, Any]) -> Values:
    return {key: values[key] for key in EDITABLE if key in values}


def edited(start: Mapping[str, Any], keys: Values) -> Values:
    """The spec that a session started from, with `keys` in place of all that can be edited."""
    kept = {key: value for key, value in start.items() if key not in (*EDITABLE, "$schema")}
    if keys.get("view", "tableplot") != start.get("view", "tableplot"):
        kept = {key: kept[key] for key in kept if key in schema()["properties"] and key not in ("width", "height")}
    # What changes comes early, where the page shows it without scrolling.
    return {key: kept[key] for key in ("version", "data") if key in kept} | editable(keys) | kept


def with_auto_sort(spec: Spec) -> Spec:
    """A data file is explored from `sort: auto`, unless a key was given. A spec file is shown as it is."""
    if spec.origin.file is not None or "sort" in spec.values or "sort" not in view_keys(spec.view):
        return spec
    return load_spec(spec, {"sort": AUTO})


def tidied(values: Values, start: Mapping[str, Any]) -> Values:
    """Valid values as one would write them: in shorthand, and without the defaults that the page has spelled out."""
    nodes, tidy = view_keys(values.get("view", "tableplot")), {}
    for key, value in values.items():
        if key in EDITABLE and (key not in start or value != start[key]):
            default = nodes[key]["default"]
            if key == "sort" and isinstance(value, list):
                value = [_short_sort_key(item) for item in value]
            if key in ("sort", "charts") and isinstance(value, list) and len(value) == 1:
                value = value[0]
            if nodes[key].get("x-per-column") and isinstance(value, dict):
                value = {column: item for column, item in value.items() if item != default}
            if value in (default, {}):
                continue
        tidy[key] = value
    return tidy


def _short_sort_key(key: Any) -> Any:
    return key["column"] if isinstance(key, dict) and key.get("order") != "ascending" else key


def settled(view: str, options: Options) -> Values:
    """The editable keys as the view understood them: names matched, defaults filled and shorthands expanded."""
    values = {field.metadata.get("key", field.name): getattr(options, field.name) for field in fields(options)}
    return {"view": view} | {key: _as_json(value) for key, value in editable(values).items()}


def _as_json(value: Any) -> Any:
    match value:
        case PerColumn():
            return dict(value.by_column) or value.default
        case SortKey():
            return {"column": value.column, "order": "descending" if value.descending else "ascending"}
        case Expression():
            return value.text
        case tuple():
            return [_as_json(item) for item in value]
    return dict(value) if isinstance(value, Mapping) else value


def controls() -> dict[str, dict[str, Values]]:
    """For each view, what the schema says of its editable keys."""
    return {view: {key: _control(node) for key, node in editable(view_keys(view)).items()} for view in view_names()}


def _control(node: Values) -> Values:
    first = node.get("anyOf", [node])[0]
    limits = {key: first[key] for key in ("enum", "minimum", "maximum") if key in first}
    holds = first.get("format", first["type"])
    return {"description": node["description"], "default": node["default"], "holds": holds, **limits}
