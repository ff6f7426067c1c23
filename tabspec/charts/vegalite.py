"""Pieces of Vega-Lite that every view is put together from. They are plain dicts.

Users' text is a value in the data, or goes through `literal` or `safe`. It is never a field name, since Vega-Lite
reads dots and brackets in those.
"""

import hashlib
import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

Json = dict[str, Any]

# Altair's own HTML, in a notebook too, puts the spec in a script element as it is, and these would end or derail that.
_SCRIPT_BREAKER = re.compile(r"<(?=/?script|!--)", re.IGNORECASE)
# Vega reads these as names even within quotes: its one keyword, and the properties that every JavaScript object has.
_KEYWORD = re.compile(
    r'(?<![^\[,])"(?=(?:if|constructor|hasOwnProperty|isPrototypeOf|propertyIsEnumerable|to(?:Locale)?String|valueOf'
    r'|__proto__|__(?:define|lookup)[GS]etter__)")(\w)(\w+)"'
)
_compact_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode
_SCALES = ("x", "y", "color", "fill", "stroke", "opacity", "fillOpacity", "strokeWidth", "size", "shape")


def rounded(values: Sequence[float] | np.ndarray, digits: int = 6) -> list[float | None]:
    """Numbers for JSON: so many significant digits, and null for those that are not finite."""
    numbers = (float(f"{value:.{digits}g}") for value in np.asarray(values, float).tolist())
    return [None if not math.isfinite(x) else int(x) if x.is_integer() and abs(x) < 1e15 else x for x in numbers]


def expr(code: str) -> Json:
    return {"expr": code}


def literal(value: Any) -> str:
    """Text, a number or a list of those, as a part of an expression. No text can end it, or be read as code."""
    text = _compact_json(_stored(value))
    text = _KEYWORD.sub(r'("\1"+"\2")', text)
    # Vega-Lite rewrites `datum.label` wherever an expression has it, even within quotes.
    return _SCRIPT_BREAKER.sub(r"\\u003c", text).replace("datum.", "datum\\u002e")


def label_code(values: Sequence[Any], labels: Sequence[Any]) -> str:
    """The `labelExpr` that gives each value of an axis or a legend its label."""
    return f"{literal(labels)}[indexof({literal(values)},datum.value)]"


def safe(value: Any) -> Any:
    """A title or a value of a domain, as an expression if Altair's HTML or Vega could not take it as it is."""
    return expr(literal(value)) if _SCRIPT_BREAKER.search(str(value)) or _has_keyword(value) else value


def inert(text: str) -> str:
    """Like `safe`, for text that cannot be an expression. What would do harm gets an invisible joiner."""
    return f"{text}\u2060" if _has_keyword(text) else _SCRIPT_BREAKER.sub("<\u2060", text)


def _has_keyword(value: Any) -> bool:
    texts = value if isinstance(value, list) else [value]
    return any(_KEYWORD.fullmatch(f'"{text}"') for text in texts)


def rows(**columns: Any) -> Json:
    """The `data` and `transform` of a table given by column. A value that is not a list holds for every row.

    An array of floats is stored to six digits. For more, give `rounded(values, digits)`. Text must be `visible`.
    """
    record = {name: _stored(values) for name, values in columns.items()}
    lists = [name for name, values in record.items() if isinstance(values, list)]
    return {"data": _inline([record]), "transform": [{"flatten": lists}] if lists else []}


def lookup(key: str, **columns: Any) -> Json:
    """A transform that gives each row entry number `datum[key]` of each of `columns`."""
    entries = enumerate(zip(*map(_stored, columns.values()), strict=True))
    table = _inline([{key: i, **dict(zip(columns, entry, strict=True))} for i, entry in entries])
    return {"lookup": key, "from": {"data": table, "key": key, "fields": list(columns)}}


def calculate(**fields: str) -> list[Json]:
    return [{"calculate": code, "as": name} for name, code in fields.items()]


def _inline(records: list[Json]) -> Json:
    """Rows as one string of JSON, which Altair copies and validates in no time, and which no indentation inflates."""
    text = _compact_json(records)
    return {"values": _SCRIPT_BREAKER.sub(r"\\u003c", text), "format": {"type": "json"}}


def _stored(values: Any) -> Any:
    if isinstance(values, np.ndarray):
        return rounded(values) if values.dtype.kind == "f" else values.tolist()
    if isinstance(values, list | tuple | range):
        return [value.item() if isinstance(value, np.generic) else value for value in values]
    return values.item() if isinstance(values, np.generic) else values


def quantity(field: str, **more: Any) -> Json:
    """The encoding of a field of numbers. Among layers that share a scale, one gives its `scale` and `axis`."""
    return {"field": field, "type": "quantitative", **more}


POINT = {"x": quantity("left", axis=None), "y": quantity("top", axis=None)}
"""The encoding of a mark that is placed in a layout's own coordinates."""
BOX = {**POINT, "x2": {"field": "right"}, "y2": {"field": "bottom"}}


def tip(field: str, title: str, number_format: str | None = None) -> Json:
    """One line of a tooltip. The title is ours, and never users' text."""
    kind = {"type": "nominal"} if number_format is None else {"type": "quantitative", "format": number_format}
    return {"field": field, "title": title, **kind}


def layer(
    mark: Json, encoding: Mapping[str, Any] = {}, tooltip: Sequence[Json] = (), table: Mapping[str, Any] = {}
) -> Json:
    """Marks of one kind. `table` has their own `data` or `transform`, if they do not draw the rows of their frame.

    A screen reader gets the lines of the tooltip. Marks without one are decoration, and are hidden from it.
    """
    mark = {**mark, "clip": False}  # Vega would clip at the frame, which has no width where the chart follows its host.
    if not tooltip:
        return {**_table(table), "mark": {**mark, "aria": False}, "encoding": dict(encoding)}
    description = " + '; ' + ".join(f"{literal(line['title'] + ': ')} + {_spoken(line)}" for line in tooltip)
    return {
        **_table(table),
        "mark": {**mark, "description": expr(description)},
        "encoding": {**encoding, "tooltip": list(tooltip)},
    }


def _spoken(line: Json) -> str:
    value = f"datum.{line['field']}"
    return f"format({value}, {literal(line['format'])})" if "format" in line else value


def _table(table: Mapping[str, Any]) -> Json:
    return {key: value for key, value in table.items() if value}


def independent(*layers: Json, scales: Sequence[str]) -> Json:
    """Layers that each have their own scale, and so their own guide, for some channels."""
    return {"layer": list(layers), "resolve": {"scale": dict.fromkeys(scales, "independent")}}


def frame(
    layers: Sequence[Json], width: float, height: float, table: Mapping[str, Any] = {}, title: Json | None = None
) -> Json:
    """Layers in one frame. Those without data of their own draw the rows of `table`. See `Slot.frame_width`."""
    heading = {"title": title} if title else {}
    view = {"stroke": None, "fill": None}
    return {**_table(table), **heading, "layer": list(layers), "width": width, "height": height, "view": view}


def concat(direction: str, parts: Sequence[Json], spacing: float, **more: Any) -> Json:
    """An `hconcat` or a `vconcat`. No scale is shared among its parts, nor with other charts of the page."""
    return {
        direction: list(parts),
        "spacing": spacing,
        "resolve": {"scale": dict.fromkeys(_SCALES, "independent")},
        **more,
    }


def fingerprint(*content: Any) -> str:
    """A part for the names of parameters, which must differ between charts in one page, and not between runs."""
    digest = hashlib.sha256()
    for item in content:
        digest.update(json.dumps(_stored(item), default=_stored).encode())
    return digest.hexdigest()[:8]
