"""The specs that a report makes of the one it is given, and the text of the one to keep."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from tabspec.spec.expression import both
from tabspec.spec.loading import Spec, load_spec
from tabspec.spec.options import AUTO, RowBinOptions
from tabspec.spec.paths import shortest, with_paths
from tabspec.spec.schema import schema
from tabspec.spec.yaml_text import dump_yaml
from tabspec.stats.findings.finding import Finding
from tabspec.stats.findings.survey import Survey

_OF_ONE_PICTURE = ("view", "width", "height", "description")
_MOST_SUGGESTED = 12
_LONGEST_SUGGESTED = 200
_RULE_NAMES = {"far value": "in_range", "wrong sign": "right_sign", "spelling": "one_spelling"}
"""The kinds that make a rule. An imputed mean, or the place of a gap, is another in the next delivery. A placeholder
is to be declared missing, and after that no rule can see it."""


def tableplot_spec(spec: Spec) -> Spec:
    """The spec as that of a tableplot, sorted by `auto` unless it has a key of its own."""
    if spec.view != "tableplot":
        spec = _only(spec, [*_keys_of_all_views(), "sort"])
    return spec if spec.values.get("sort") else load_spec(spec, {"sort": AUTO})


def minimap_spec(spec: Spec, columns: Sequence[str]) -> Spec:
    shared = _only(spec, _keys_of_all_views() - {"title", "rules"})
    return load_spec(shared, {"view": "minimap", "columns": columns})


def with_columns(spec: Spec, options: RowBinOptions, columns: Sequence[str]) -> Spec:
    """The spec for some of its columns. Its keys are named, since among these `auto` might choose another."""
    keys = [key.column if key.descending else {"column": key.column, "order": "ascending"} for key in options.sort]
    return load_spec(spec, {"columns": columns, "sort": keys[0] if len(keys) == 1 else keys})


def _keys_of_all_views() -> set[str]:
    return schema()["properties"].keys() - _OF_ONE_PICTURE


def _only(spec: Spec, keys: Collection[str]) -> Spec:
    values = {key: value for key, value in spec.values.items() if key in keys}
    return replace(
        spec, values=values, objects={path: table for path, table in spec.objects.items() if path[0] in keys}
    )


def kept_values(spec: Spec) -> dict[str, Any]:
    """The spec for a file in the current folder. It leaves out the tables that are in memory."""
    values = with_paths(spec, shortest)
    values.pop("$schema", None)  # It may be a path from the old folder.
    if ("data",) in spec.objects:
        del values["data"]
    if ("versus", "data") in spec.objects:
        del values["versus"]
        values.pop("relative", None)
    leading = {key: values[key] for key in ("version", "data") if key in values}
    return leading | values


def kept_text(values: dict[str, Any], findings: Sequence[Finding], survey: Survey) -> str:
    """The spec to keep, with its rules last. Its findings suggest `missing` and `rules`, as comments."""
    text = dump_yaml({key: value for key, value in values.items() if key != "rules"})
    if "missing" not in values and (placeholders := _placeholders(findings)):
        text += '\n## Placeholders. Keep those that stand for "unknown", and they are read as missing.\n'
        text += "".join(f"# {line}\n" for line in _lines("missing", placeholders))
    if values.get("rules"):
        return text + "".join(f"{line}\n" for line in _lines("rules", values["rules"]))
    # The dates of the next delivery are later ones, and would fail a limit that suits these.
    undated = [finding for finding in findings if survey.columns[finding.column].kind != "date"]
    if suggested := _suggested_rules(undated):
        text += "\n## Rules to start from. With them, tabspec check would catch such faults in the next delivery.\n"
        text += "".join(f"# {line}\n" for line in _lines("rules", suggested))
    return text


def _placeholders(findings: Sequence[Finding]) -> dict[str, list[Any]]:
    return {finding.column: list(finding.placeholders) for finding in findings if finding.placeholders}


def _suggested_rules(findings: Sequence[Finding]) -> dict[str, str]:
    rules: dict[str, str] = {}
    for finding in findings:
        if finding.kind in _RULE_NAMES and finding.rule and len(finding.rule) <= _LONGEST_SUGGESTED:
            name = f"{finding.column}_{_RULE_NAMES[finding.kind]}"
            rules[name] = both(rules.get(name), finding.rule)
    return dict(islice(rules.items(), _MOST_SUGGESTED))


def _lines(key: str, entries: dict[str, Any]) -> list[str]:
    """A line for each entry, which is easier to edit than one mapping in braces."""
    return [f"{key}:", *(f"  {line}" for line in dump_yaml(entries).splitlines())]
