"""What a page may ask of a session."""

from typing import Any

from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

from tabspec.errors import TabspecError, listing, quote
from tabspec.explorer.keys import EDITABLE

Message = dict[str, Any]

_COUNT = {"type": "integer", "minimum": 0}
_KEYS = {"keys": {"type": "object"}}


def _tuples(length: int) -> Message:
    return {"type": "array", "items": {"type": "array", "items": _COUNT, "minItems": length, "maxItems": length}}


_PART = {
    "type": "object",
    "properties": {
        **dict.fromkeys(["plot", "bin", "panel", "level", "line", "layer", "step", "finding"], _COUNT),
        "classes": _tuples(2),
        "brush": _tuples(3),
    },
    "dependentRequired": {"bin": ["plot"], "panel": ["bin"], "level": ["panel"], "layer": ["step"]},
    "additionalProperties": False,
}
"""See parts/__init__.py."""
_ORDER = {
    "type": ["object", "null"],
    "properties": {"column": {"type": ["string", "null"]}, "descending": {"type": "boolean"}},
    "required": ["column", "descending"],
    "additionalProperties": False,
}
"""Null is the picture's order, and a null column that of the source."""
_ROWS = {**_KEYS, "part": _PART, "order": _ORDER}
_OWN_FIELDS: dict[str, Message] = {
    "open": {},
    "draw": {
        **_KEYS,
        "size": {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2},
        "brush": _tuples(3),
    },
    "rows": {**_KEYS, "bin": _COUNT, "plot": _COUNT},
    "grid": {**_ROWS, "offset": _COUNT},
    "unselect": {},
    "download": {**_ROWS, "format": {"enum": ["csv", "parquet"]}, "inline": {"type": "boolean"}},
    "findings": {},
    "focus": {**_KEYS, "path": {"type": "array", "items": {"type": "integer"}}},
    "export": {**_KEYS, "format": {"enum": ["png", "json"]}},
}
_COMMON = {"op": {}, "page": {"type": "string", "maxLength": 64}, "number": _COUNT}


class Refused(TabspecError):
    """A request that the page would never make."""


def checked(message: Any) -> Message:
    """A request names its `op`, the `page` that asks, and its `number` among that page's requests."""
    op = message.get("op") if isinstance(message, dict) else None
    if not isinstance(op, str) or op not in _OWN_FIELDS:
        raise Refused(f"a request is a mapping whose op is one of {listing(_OWN_FIELDS)}.")
    fields = _COMMON | _OWN_FIELDS[op]
    shape = {"properties": fields, "required": list(fields), "additionalProperties": False}
    if error := best_match(Draft202012Validator(shape).iter_errors(message)):
        raise Refused(f"{op}: {quote(error.message, 200)}")
    if others := [key for key in message.get("keys", ()) if key not in EDITABLE]:
        raise Refused(f"{listing(others)} cannot be set from the page. Start the explorer on another spec.")
    return message
