"""Every mistake that can be found in a spec without its data, each with a way to mend it."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from tabspec.errors import SpecError, quote, suggest
from tabspec.spec.expression import Expression, parse_expression
from tabspec.spec.origin import KeyPath, Mistake
from tabspec.spec.palettes import parse_color, parse_palette
from tabspec.spec.schema import Schema, branch, schema, types_of, view_keys, view_names
from tabspec.spec.yaml_text import read_scalar

TABPLOT_NAMES = {
    "dat": "data",
    "select": "columns",
    "select_string": "columns",
    "subset": "filter",
    "subset_string": "filter",
    "sortCol": "sort",
    "decreasing": "sort: {column: NAME, order: ascending}",
    "nBins": "bins",
    "from": "zoom: [FROM, TO]",
    "to": "zoom: [FROM, TO]",
    "nCols": "max_columns",
    "numMode": "spread",
    "pals": "palettes",
    "numPals": "palettes",
    "rev_legend": "reverse_legend",
    "colorNA": "missing_color",
    "colorNA_num": "missing_color",
    "limitsX": "limits",
    "fontsize": "font_size",
    "fontsize.title": "title_font_size",
    "legend.lines": "legend_lines",
    "max_print_levels": "max_legend_levels",
    "text_NA": "missing_label",
    "showTitle": "title",
    "showNumAxes": "axes",
}
"""The arguments of R's tabplot, and what to write for each."""

_TABPLOT_ONLY = {
    "vp": "Put charts together with Altair's | and &.",
    "rotateNames": "Long names are wrapped or turned as they need, and `labels` renames them.",
    "plot": "For the numbers without a picture, use tabspec.summarize or `tabspec summary`.",
}

_TYPE_WORDS = {
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
    "array": "a list",
    "object": "a mapping",
}
_PARSERS: dict[str, Callable[[str], object]] = {
    "color": parse_color,
    "palette": parse_palette,
    "expression": parse_expression,
}
_DERIVE_FORMS = (
    {"expression"},
    {"column", "method", "n", "breaks"},
    {"column", "period"},
    {"column", "prefix"},
    {"column", "map"},
)


_FORMS = {
    "filter": 'Write it as text, such as "price > 5000".',
    "weight": "Give the name of a column.",
    "versus": "A second table is given as {data: TABLE}.",
    "derive": "An entry is like {expression: a / b} or {column: a, n: 5}.",
    "rules": "Give each a name and a condition, as in rules: {adult: age >= 18}.",
}


@dataclass(frozen=True)
class Foreign:
    """Stands for a Python object that no key takes."""

    type_name: str


def find_mistakes(values: Mapping[str, Any]) -> list[Mistake]:
    if values.keys() <= {"data"} and isinstance(path := values.get("data"), str) and path:
        return []  # A path alone cannot be wrong, and jsonschema takes longer to import than a small file to read.
    from jsonschema import Draft202012Validator

    view = values.get("view", "tableplot")
    if view in view_names():
        keys = view_keys(view)
    else:  # Judge the rest by the keys of all views, so that the wrong view is one mistake, not many.
        keys = {key: node for name in reversed(view_names()) for key, node in view_keys(name).items()}
    validator = Draft202012Validator({"properties": keys}, format_checker=_formats())
    mistakes = [Mistake((key,), _unknown_key(key, view, keys)) for key in values if key not in keys]
    mistakes += (mistake for error in validator.iter_errors(dict(values)) for mistake in _explain(error))
    mistakes += _not_finite(values, ())
    wrong = {mistake.path[0] for mistake in mistakes}
    return mistakes + list(_contradictions({key: value for key, value in values.items() if key not in wrong}))


def _formats() -> Any:
    from jsonschema import FormatChecker

    checker = FormatChecker(())
    for name, parse in _PARSERS.items():

        def check(value: object, parse: Callable[[str], object] = parse) -> bool:
            return not isinstance(value, str) or bool(parse(value))

        checker.checks(name, SpecError)(check)
    return checker


def _unknown_key(key: str, view: str, keys: Mapping[str, Schema]) -> str:
    if key in ("ascending", "descending", "order") and "sort" in keys:
        return "belongs in a sort key, as in sort: {column: NAME, order: ascending}."
    ours = TABPLOT_NAMES.get(key)
    if ours and ours.partition(":")[0] in keys:
        return f"is tabplot's name. Here it is {quote(ours)}."
    if key in _TABPLOT_ONLY:
        return f"is tabplot's name, and has no key here. {_TABPLOT_ONLY[key]}"
    if key in ("sample", "sampleBinSize", "maxN"):
        return "is not needed: every row is used, at any size. Leave it out."
    others = [name for name in view_names() if key in view_keys(name)]
    if others:
        return f"is not a key of the {view} view. It belongs to view: {' or '.join(others)}."
    if key in schema()["$defs"]["source"]["properties"]:
        return f"belongs under data, as in data: {{{key}: ...}}."
    hint = suggest(key, keys)
    return "unknown key. " + (hint if hint.endswith("?") else "`tabspec schema` lists the keys.")


def _explain(error: Any) -> Iterator[Mistake]:
    path, value, node = tuple(error.absolute_path), error.instance, error.schema
    meant = branch(node, value)
    if error.validator == "anyOf" and meant is not None:
        for inner in error.context:
            if node["anyOf"][inner.relative_schema_path[0]] is meant:
                yield from _explain(inner)
    elif error.validator == "additionalProperties":
        known = node["properties"]
        for key in value:
            if key not in known:
                yield Mistake((*path, key), f"unknown key. {suggest(key, known, 'keys')}")
    elif path == ("version",):
        yield Mistake(path, f"this tabspec reads version 1, not {_shown(value)}. A newer one may read it.")
    elif meant is None or error.validator == "type":
        hint = " Write true or false." if value in ("yes", "no", "on", "off") and branch(node, True) else ""
        if path[0] == "rules" or (len(path) == 1 + (path[0] == "derive") and path[0] in _FORMS):
            hint = f" {_FORMS[path[0]]}"
        elif isinstance(value, str) and value and branch(node, read_scalar(value)):
            hint = " Leave out the quotes."
        yield Mistake(path, f"must be {_expected(node)}, not {_shown(value)}.{hint}")
    else:
        yield Mistake(path, _broken_rule(error, node))


def _broken_rule(error: Any, node: Schema) -> str:
    value, rule = error.instance, error.validator_value
    match error.validator:
        case "format":
            return str(error.cause)
        case "enum":
            return f"{_shown(value)} is not one of the choices. {suggest(value, node['enum'])}"
        case "pattern" | "maxLength":
            return f'{_shown(value)} is not the name of a typeface, such as "Georgia, serif".'
        case "minimum" if value == -1 and error.absolute_path[0] == "max_levels":
            return "-1 is tabplot's way to say no limit. Here it is null."
        case "minimum":
            return f"must be at least {rule:,}, not {_shown(value)}."
        case "maximum":
            return f"must be at most {rule:,}, not {_shown(value)}."
        case "minItems" | "maxItems" if value:
            bound = (
                "" if node.get("maxItems") == node["minItems"] else f"at {'most' if len(value) > rule else 'least'} "
            )
            return f"must have {bound}{rule:,} values, not {len(value):,}."
        case "uniqueItems":
            return f"{_shown(next(item for i, item in enumerate(value) if item in value[:i]))} is listed twice."
        case "required":
            return f"needs {quote(node['required'][0])}."
    return "is empty. Give a value, or leave the key out."


def _expected(node: Schema) -> str:
    words: list[str] = []
    for option in node.get("anyOf", [node]):
        if "enum" in option:
            words += map(str, option["enum"])
        elif "format" in option:
            words.append("an expression" if option["format"] == "expression" else f"a {option['format']}")
        else:
            words += (_TYPE_WORDS[name] for name in types_of(option) if name != "null")
    words = list(dict.fromkeys(words))
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _shown(value: object) -> str:
    if isinstance(value, str):
        return quote(value)
    if isinstance(value, bool | int | float):
        return json.dumps(value)[:40]
    if isinstance(value, Foreign):
        return f"a value of type {value.type_name}"
    return "empty" if value is None else "a list" if isinstance(value, list) else "a mapping"


def _not_finite(value: object, path: KeyPath) -> Iterator[Mistake]:
    if isinstance(value, float) and not math.isfinite(value):
        yield Mistake(path, f"must be a finite number, not {value}.")
    elif isinstance(value, Mapping | list):
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _not_finite(item, (*path, key))


def _contradictions(values: Mapping[str, Any]) -> Iterator[Mistake]:
    """What a schema cannot say. `values` has only the keys that the schema accepted."""
    limits = values.get("limits")
    ranges: dict[KeyPath, Any] = {(key,): values.get(key) for key in ("zoom", "count_range")}
    ranges |= {("limits", name): ends for name, ends in limits.items()} if isinstance(limits, dict) else {}
    ranges |= {("limits",): limits} if isinstance(limits, list) else {}
    for path, ends in ranges.items():
        if ends and None not in ends:
            if ends[0] > ends[1]:
                yield Mistake(path, f"runs from low to high. Did you mean [{ends[1]}, {ends[0]}]?")
            elif ends[0] == ends[1] and path != ("count_range",):
                yield Mistake(path, f"both ends are {ends[0]}, which leaves nothing between them.")

    versus = values.get("versus") or {}
    for path, source in {("data",): values.get("data"), ("versus", "data"): versus.get("data")}.items():
        if isinstance(source, dict) and (source.get("path") is None) == (source.get("dataset") is None):
            yield Mistake(path, 'needs either "path" or "dataset".')
    if values.get("versus") and versus.get("data") is None and "filter" not in versus:
        yield Mistake(("versus",), 'needs "data" or "filter".')

    for name, kind in values.get("types", {}).items():
        if kind != "category" and name in values.get("levels", {}):
            yield Mistake(("types", name), f"is {kind}, but the column has `levels`, as only a category does.")
    for name, text in values.get("rules", {}).items():
        yield from _rule_mistakes(name, parse_expression(text))
    for name, recipe in values.get("derive", {}).items():
        yield from _derive_mistakes(
            ("derive", name), {key: value for key, value in recipe.items() if value is not None}
        )


def _rule_mistakes(name: str, rule: Expression) -> Iterator[Mistake]:
    path = ("rules", name)
    if not name.strip():
        yield Mistake(path, "a rule needs a name.")
    if not rule.columns:
        yield Mistake(path, f"{quote(rule.text)} names no column. Write a column without quotes, or in `backticks`.")
    elif rule.is_arithmetic:
        yield Mistake(path, f"{quote(rule.text)} is a number, where a condition is needed. Compare it with something.")


def _derive_mistakes(path: KeyPath, recipe: Mapping[str, Any]) -> Iterator[Mistake]:
    method, breaks = recipe.get("method"), recipe.get("breaks")
    if not recipe.keys() & {"expression", "column"}:
        yield Mistake(path, 'needs "column" or "expression".')
    elif not any(recipe.keys() <= form for form in _DERIVE_FORMS):
        forms = "{expression}, {column, method, n, breaks}, {column, period}, {column, prefix} or {column, map}"
        yield Mistake(path, f"{', '.join(recipe)} do not go together. Use {forms}.")
    elif method == "fixed" and not breaks:
        yield Mistake(path, 'method fixed needs "breaks".')
    elif breaks and (method not in (None, "fixed") or "n" in recipe):
        yield Mistake((*path, "breaks"), "fix the classes. Leave out `method` and `n`.")
    elif breaks and None in breaks[1:-1]:
        yield Mistake((*path, "breaks"), "only the first and the last can be null, for an open end.")
    elif breaks and any(None not in pair and pair[0] >= pair[1] for pair in pairwise(breaks)):
        yield Mistake((*path, "breaks"), "must rise from each to the next.")
