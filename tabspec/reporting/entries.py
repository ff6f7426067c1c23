"""What a report says in words: of the whole table, and of each finding, rule and column. Users' text is `visible`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from tabspec.charts.exhibit import caption
from tabspec.charts.format import is_like_a_year, number, percent
from tabspec.charts.text import told_apart, visible
from tabspec.checking import CheckedRule
from tabspec.errors import counted
from tabspec.records.commands import WayToRows
from tabspec.reporting.contents import ReportContents
from tabspec.reporting.pictures import small_picture
from tabspec.spec.reading import DataOptions
from tabspec.stats.findings.overview import overview
from tabspec.stats.findings.survey import SurveyedColumn
from tabspec.stats.profile import Levels

_LONGEST_NAME = 120
_LONGEST_VALUE = 40
_LONGEST_TEXT = 1000
_MOST_LISTED = 12
_LINE = 60  # Characters.
_COMMONEST = 3
_PLURALS = {"number": "numbers", "category": "categories", "date": "dates"}


@dataclass(frozen=True)
class FindingEntry:
    number: int
    key: str
    """The column's own name."""
    column: str
    kind: str
    text: str
    chart: str
    caption: str
    command: str | None


@dataclass(frozen=True)
class RuleEntry:
    name: str
    condition: str
    verdict: str
    unknown: str | None
    command: str | None
    """None if no row fails."""


@dataclass(frozen=True)
class ToldRange:
    """A column's range: its two ends, or some of its levels."""

    values: Sequence[str] = ()
    joint: str = " to "
    rest: str = ""


@dataclass(frozen=True)
class ColumnEntry:
    key: str
    name: str
    description: str | None
    kind: str
    missing: str
    missing_share: float
    distinct: str
    range: ToldRange


def title(contents: ReportContents) -> str:
    return visible(" ".join((contents.options.title or _table_name(contents) or "Table").split()), 200)


def _table_name(contents: ReportContents) -> str | None:
    data = contents.spec.source("data")
    if not isinstance(data, DataOptions):
        return None
    if data.dataset or data.path == "-":
        return contents.source_name
    path = PurePath(contents.source_name)
    is_pattern = any(char in path.name for char in "*?")
    return "/".join(path.parts[-2:]) if is_pattern else path.name or contents.source_name


def size(contents: ReportContents) -> str:
    columns = counted(len(contents.survey.columns), "column")
    if len(contents.survey.columns) < contents.source_columns:
        columns = f"{len(contents.survey.columns):,} of {counted(contents.source_columns, 'column')}"
    return f"{counted(contents.survey.rows, 'row')}, {columns}"


def headline(contents: ReportContents) -> str:
    """The report in one line, for a terminal."""
    parts = [size(contents), counted(len(contents.findings), "finding")]
    return ", ".join([*parts, verdict(contents)] if contents.rules else parts)


def facts(contents: ReportContents) -> list[str]:
    options, columns = contents.options, contents.survey.columns.values()
    kinds = Counter(column.kind for column in columns).most_common()
    missing = sum(column.missing for column in columns) / (contents.survey.rows * len(columns))
    phrases = [
        ", ".join(f"{count:,} {kind if count == 1 else _PLURALS[kind]}" for kind, count in kinds),
        f"{percent(missing)} of values missing" if missing else "no values missing",
    ]
    if options.title and (name := _table_name(contents)):
        phrases.insert(0, name)
    if options.filter is not None:
        phrases.append(f"filter: {_one_line(options.filter.text)}")
    if options.weight is not None:
        phrases.append(f"tableplot and minimap weighted by {options.label(options.weight)}")
    return [visible(fact) for fact in phrases]


def redrawing(contents: ReportContents) -> dict[str, str]:
    """Where to save the spec to keep, and the line that draws it."""
    spec = contents.spec
    in_place = " in the folder where this report was made"
    if not spec.objects:
        piped = "… | " if getattr(spec.source("data"), "path", None) == "-" else ""
        return {"where": in_place, "line": f"{piped}tabspec render plot.yaml"}
    arguments = ['"plot.yaml"']
    if ("data",) in spec.objects:
        arguments.append("data")
    if ("versus", "data") in spec.objects:
        arguments.append("versus=…")
    return {"where": "" if ("data",) in spec.objects else in_place, "line": f"tabspec.compile({', '.join(arguments)})"}


def finding_entries(contents: ReportContents, way: WayToRows) -> list[FindingEntry]:
    entries = []
    names = _column_names(contents)
    for place, finding in enumerate(contents.findings, 1):
        exhibit = finding.exhibit or overview(contents.survey.columns[finding.column])
        entry = FindingEntry(
            number=place,
            key=finding.column,
            column=names[finding.column],
            kind=finding.kind,
            text=visible(finding.text, _LONGEST_TEXT),
            chart=small_picture(exhibit, contents.options),
            caption=caption(exhibit, contents.options),
            command=None if finding.filter is None else way.selecting(finding.filter),
        )
        entries.append(entry)
    return entries


def verdict(contents: ReportContents) -> str:
    failing = sum(bool(rule.count.failing) for rule in contents.rules)
    if not failing:
        return "no rule fails"
    return f"{failing:,} of {counted(len(contents.rules), 'rule')} {'fails' if failing == 1 else 'fail'}"


def rule_entries(contents: ReportContents, way: WayToRows) -> list[RuleEntry]:
    """Those that fail come first."""
    rules = sorted(contents.rules, key=lambda rule: not rule.count.failing)
    return [
        RuleEntry(
            name=visible(rule.name, _LONGEST_NAME),
            condition=visible(_one_line(rule.text), _LONGEST_TEXT),
            verdict=_rule_verdict(rule),
            unknown=f"{rule.count.unknown:,} unknown" if rule.count.unknown else None,
            command=way.failing(rule.name) if rule.count.failing else None,
        )
        for rule in rules
    ]


def _rule_verdict(rule: CheckedRule) -> str:
    count = rule.count
    if count.failing:
        return f"Fails in {counted(count.failing, 'row')} ({percent(count.failing / count.rows)})"
    if count.unknown == count.rows:
        return "Checked nothing"
    return f"Holds in {counted(count.rows - count.unknown, 'row')}"


def column_entries(contents: ReportContents) -> list[ColumnEntry]:
    names = _column_names(contents)
    entries = []
    for name, column in contents.survey.columns.items():
        description = contents.options.labels.get(name) or column.field.about.description
        entry = ColumnEntry(
            key=name,
            name=names[name],
            description=description and visible(description),
            kind="duration" if column.field.about.is_duration else column.kind,
            missing=f"{column.missing:,}",
            missing_share=column.missing / contents.survey.rows,
            distinct=f"{column.distinct:,}" if column.is_exact else f"about {float(f'{column.distinct:.2g}'):,.0f}",
            range=_range(column),
        )
        entries.append(entry)
    return entries


def _column_names(contents: ReportContents) -> dict[str, str]:
    """The table's own names, which the commands use too, and not a spec's `labels`."""
    names = list(contents.survey.columns)
    return dict(zip(names, told_apart(names), strict=True))


def _range(column: SurveyedColumn) -> ToldRange:
    about = column.field.about
    if column.frequent_levels is not None:
        return _some_levels(column.frequent_levels, column.is_exact)
    if column.ends is None:
        return ToldRange()
    ends = _readable(*column.ends) if column.kind == "number" else column.ends
    return ToldRange(list(dict.fromkeys(ends)), rest="seconds" if about.is_duration else "UTC" if about.in_utc else "")


def _readable(low: str, high: str) -> tuple[str, str]:
    """Two exact numbers with commas, and with their fractions cut short as far as they still differ."""
    values = [int(end) if end.lstrip("-").isdigit() else float(end) for end in (low, high)]
    if all(isinstance(value, int) and is_like_a_year(value) for value in values):
        return low, high
    first, last = (number(round(value) if 1e5 <= abs(value) < 1e15 else value) for value in values)
    return (low, high) if first == last and low != high else (first, last)


def _some_levels(levels: Levels, are_all: bool) -> ToldRange:
    """All levels if they fit a line, and else the commonest. Of very many, the survey has only the frequent ones."""
    first = levels.labels[: _MOST_LISTED + 1].to_pylist()
    fits = len(first) <= _COMMONEST + 1 or (len(first) <= _MOST_LISTED and len(" · ".join(first)) <= _LINE)
    if are_all and fits:
        return ToldRange(_shown_levels(first), " · ")
    commonest = levels.labels.take(np.argsort(-levels.weights, kind="stable")[:_COMMONEST]).to_pylist()
    if not commonest:
        return ToldRange(rest="no label is common")
    more = f"{len(levels) - _COMMONEST:,}" if are_all else "many"
    return ToldRange(_shown_levels(commonest), " · ", f"and {more} more")


def _shown_levels(labels: Sequence[str]) -> list[str]:
    return [visible(label, _LONGEST_VALUE) for label in told_apart(labels)]


def _one_line(text: str) -> str:
    return " ".join(line.strip() for line in text.splitlines())
