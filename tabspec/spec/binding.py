"""A checked spec and a table's column names become a view's options."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from tabspec.errors import listing, quote, suggest
from tabspec.spec.expression import Expression, parse_expression
from tabspec.spec.loading import Spec
from tabspec.spec.options import AUTO, Options, PerColumn, Recipe, SortKey
from tabspec.spec.origin import KeyPath, Mistake
from tabspec.spec.palettes import parse_color, parse_palette
from tabspec.spec.reading import label_of
from tabspec.spec.schema import Schema, branch, types_of, view_keys
from tabspec.spec.tableplot import Versus

OptionsT = TypeVar("OptionsT", bound=Options)

_NOT_OPTIONS = ("$schema", "version", "view", "data")


def bind(spec: Spec, kind: type[OptionsT], names: Sequence[str], nested: Sequence[str] = ()) -> OptionsT:
    """Match the spec's column names to `names`, fill the defaults and expand the shorthands.

    `nested` are the table's columns that cannot be drawn.
    """
    keys = {key: node for key, node in view_keys(spec.view).items() if key not in _NOT_OPTIONS}
    binder = _Binder(list(names), nested)
    values: dict[str, Any] = {"derive": binder.derived(spec.values.get("derive", {}), keys.pop("derive"))}
    for key, node in keys.items():
        values[key] = binder.option(key, spec.values.get(key, node["default"]), node)

    values["palettes"], values["pinned"] = _pins_apart(values["palettes"])

    given = values["columns"] is not None
    columns = values["columns"] if given else [name for name in binder.names if name != values["weight"]]
    binder.refuse_repeats("columns", columns)
    if "sort" in values:
        values["sort_rule"] = "auto" if binder.found_auto else "named" if values["sort"] else "first"
        values["sort"] = values["sort"] or tuple(map(SortKey, columns[:1]))
        sorted_by = [key.column for key in values["sort"]]
        binder.refuse_repeats("sort", sorted_by)
        columns = [*(name for name in sorted_by if name in binder.names and name not in columns), *columns]
    if not columns:
        cause = f" It has only lists, records, bytes or the like: {listing(nested)}." if nested and not names else ""
        binder.mistakes.append(Mistake(("columns",), f"the table has no column to draw.{cause}"))
    if values.get("versus") is not None:
        values["versus"] = Versus(values["versus"].get("filter", values["filter"]))
    spec.origin.report(binder.mistakes)

    values |= {"columns": tuple(columns), "columns_given": given, "origin": spec.origin, "about": {}, "sort_note": None}
    values["censuses"] = {}
    values["with_extremes"] = False
    values["bins_given"] = "bins" in spec.values and not isinstance(spec.values["bins"], Mapping)
    values["mentioned"] = tuple(dict.fromkeys([*columns, *binder.mentioned]))
    return kind(**{option.name: values[option.metadata.get("key", option.name)] for option in fields(kind)})


def _many(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def _sort_key(key: Any) -> SortKey:
    return SortKey(key) if isinstance(key, str) else SortKey(key["column"], key.get("order") != "ascending")


def _palette_or_pins(value: Any) -> Any:
    if isinstance(value, dict):
        return {level: parse_color(color) for level, color in value.items()}
    return parse_palette(value)


def _pins_apart(given: PerColumn[Any]) -> tuple[PerColumn[Any], dict[str, dict[str, str]]]:
    """The key `palettes` as two options. A column's other levels take the colours that they would have without pins."""
    pinned = {name: value for name, value in given.by_column.items() if isinstance(value, dict)}
    palettes = {name: value for name, value in given.by_column.items() if name not in pinned}
    return PerColumn(given.default, palettes), pinned


_SHORTHANDS: dict[str, Callable[[Any], Any]] = {
    "columns": _many,
    "charts": _many,
    "missing": _many,
    "sort": lambda keys: tuple(map(_sort_key, _many(keys))),
    "palettes": _palette_or_pins,
    "missing_color": parse_color,
}


def loosely(name: str) -> str:
    """A column's name as it is matched when no name is spelled exactly so."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


@dataclass
class _Binder:
    names: list[str]
    nested: Sequence[str]
    mentioned: list[str] = field(default_factory=list)
    mistakes: list[Mistake] = field(default_factory=list)
    found_auto: bool = False

    def derived(self, recipes: Mapping[str, Any], node: Schema) -> dict[str, Recipe]:
        bound = {}
        for name, recipe in recipes.items():
            bound[name] = Recipe(**self._typed(recipe, node["additionalProperties"], ("derive", name)))
            if name in self.names:
                self.mistakes.append(Mistake(("derive", name), "the table has a column of this name. Choose another."))
            else:
                self.names.append(name)
        return bound

    def option(self, key: str, value: Any, node: Schema) -> Any:
        def expanded(typed: Any) -> Any:
            return _SHORTHANDS[key](typed) if key in _SHORTHANDS and typed is not None else typed

        typed = self._typed(value, node, (key,))
        if not node.get("x-per-column"):
            return expanded(typed)
        if not isinstance(typed, dict):
            return PerColumn(expanded(typed))
        default = expanded(self._typed(node["default"], node, (key,)))
        return PerColumn(default, {name: expanded(item) for name, item in typed.items()})

    def refuse_repeats(self, key: str, columns: Sequence[str]) -> None:
        if len(set(columns)) < len(columns):
            repeated = next(name for i, name in enumerate(columns) if name in columns[:i])
            self.mistakes.append(Mistake((key,), f"{quote(repeated)} is listed twice."))

    def _typed(self, value: Any, node: Schema, path: KeyPath) -> Any:
        """A valid value with its names matched, its lists as tuples, and its labels as text."""
        node = branch(node, value) or {}
        if isinstance(value, list):
            return tuple(self._typed(item, node["items"], (*path, i)) for i, item in enumerate(value))
        if isinstance(value, dict):
            known, by_column = node.get("properties", {}), "propertyNames" in node
            keys = [self._column(key, (*path, key)) if by_column else key for key in value]
            self.refuse_repeats(str(path[0]), keys)
            return {
                name: self._typed(item, known.get(key) or node["additionalProperties"], (*path, key))
                for name, (key, item) in zip(keys, value.items(), strict=True)
            }
        if value is None:
            return None
        if node.get("format") == "column":
            return self._column(label_of(value), path)
        if node.get("format") == "expression":
            return self._expression(parse_expression(value), path)
        if "string" in types_of(node):
            return label_of(value)
        return int(value) if node["type"] == "integer" else value

    def _expression(self, expression: Expression, path: KeyPath) -> Expression:
        return expression.renamed({name: self._column(name, path, True) for name in expression.columns})

    def _column(self, name: str, path: KeyPath, in_expression: bool = False) -> str:
        loose = loosely(name)
        matches = [name] if name in self.names else [known for known in self.names if loosely(known) == loose]
        if len(matches) == 1:
            self.mentioned.append(matches[0])
            return matches[0]
        if name == AUTO and path[0] == "sort" and not matches:
            self.found_auto = True
            return name
        if matches:
            message = f"{quote(name)} could be any of {listing(matches)}. Spell it exactly."
        elif loose in map(loosely, self.nested):
            message = f"{quote(name)} holds lists, records, bytes or another type that cannot be drawn."
        else:
            message = f"no column {quote(name)}. {suggest(name, self.names, 'columns')}"
            if name.startswith("-") and name[1:] in self.names and path[0] == "sort":
                message = f"no column {quote(name)}. For a direction, write {{column: {name[1:]}, order: ascending}}."
            elif in_expression and loose in ("na", "nan", "null", "none"):
                message = f"no column {quote(name)}. Test for a missing value with is_missing(x)."
            elif in_expression and not message.endswith("?"):
                message += f" Text goes in quotes: {quote(name)}."
        self.mistakes.append(Mistake(path, message))
        return name
