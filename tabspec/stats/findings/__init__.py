"""What looks wrong in a table.

A survey outlines every column. From it, each kind names suspects, with a condition for their rows. A last pass counts
the rows of each condition as a filter would, so a finding's `rows` and its `filter` cannot disagree.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from tabspec.data.model.batch import Array, Batch
from tabspec.data.model.table import Table
from tabspec.data.transform.expressions import predicate
from tabspec.errors import counted
from tabspec.spec.expression import both, parse_expression
from tabspec.stats.findings.constants import constant
from tabspec.stats.findings.distribution import Distribution, Telling
from tabspec.stats.findings.duplicates import duplicates
from tabspec.stats.findings.far_values import far_values
from tabspec.stats.findings.finding import Finding, FindingKind, Suspect
from tabspec.stats.findings.identifiers import identifier
from tabspec.stats.findings.missing import gathered_missing
from tabspec.stats.findings.placeholder_labels import placeholder_labels
from tabspec.stats.findings.placeholders import placeholder_values
from tabspec.stats.findings.spellings import spellings
from tabspec.stats.findings.spikes import spikes
from tabspec.stats.findings.survey import Survey, SurveyedColumn
from tabspec.stats.findings.wording import share
from tabspec.stats.findings.wrong_signs import wrong_signs
from tabspec.stats.relations.identifiers import has_identifying_name

if TYPE_CHECKING:
    import pandas as pd

_PANELS = 8
_NAME_OF_CODES = re.compile(r"(?i)(code|zip|fips)$")

# Values that are far too small can hide wrong signs, so those get a second look.
_KINDS_OF_STRAYS = (placeholder_values, wrong_signs, far_values, wrong_signs)


def find(table: Table, survey: Survey, within: str | None = None) -> list[Finding]:
    """The findings, most telling first. `within` is the text of the filter that the table has been through."""
    suspects = _suspects(table, survey)
    rows = _count(table, [suspect.condition for suspect in suspects if suspect.condition])
    counts = [rows[suspect.condition] if suspect.condition else survey.rows for suspect in suspects]
    ranked = sorted(zip(suspects, counts, strict=True), key=lambda pair: _rank(pair[0], pair[1], survey))
    return [_finding(suspect, count, survey, within) for suspect, count in ranked if count]


def findings_frame(findings: Sequence[Finding]) -> pd.DataFrame:
    import pandas as pd

    columns = ["column", "kind", "rows", "filter", "text"]
    frame = pd.DataFrame([[getattr(one, name) for name in columns] for one in findings], columns=columns, dtype=object)
    return frame.astype({"rows": np.int64})


def _suspects(table: Table, survey: Survey) -> list[Suspect]:
    with np.errstate(all="ignore"):  # Where a figure is not finite, it fails the test that it is for.
        suspects = [suspect for column in survey.columns.values() for suspect in _in_column(column)]
        return [*suspects, *gathered_missing(table, survey), *duplicates(table, survey)]


def _in_column(column: SurveyedColumn) -> list[Suspect]:
    """Each kind sees only the values that those before it have left, so no row is reported twice."""
    if column.distinct < 2:
        return constant(column)
    suspects = identifier(column)
    if column.kind == "category":
        placeholders, claimed = placeholder_labels(column)
        return [*suspects, *placeholders, *spellings(column, claimed)]
    values = Distribution.of(column)
    is_measure = not suspects and not _are_codes(values)
    tellings: list[Telling] = []
    for kind in _KINDS_OF_STRAYS if is_measure else (placeholder_values,):
        found, values = kind(values)
        tellings += found
    suspects += [tell(values) for tell in tellings]
    return suspects + spikes(values) if is_measure else suspects


def _are_codes(values: Distribution) -> bool:
    """Their name says so. An id is also a whole number, which "humid" is not."""
    name = values.column.name
    is_id = has_identifying_name(name) and np.mean(values.low % 1 == 0) > 0.5
    return bool(is_id or _NAME_OF_CODES.search(name))


def _count(table: Table, conditions: Sequence[str]) -> dict[str, int]:
    if not conditions:
        return {}
    expressions = [parse_expression(condition) for condition in conditions]
    columns = list(dict.fromkeys(name for expression in expressions for name in expression.columns))
    tests = [predicate(expression, table.fields) for expression in expressions]
    counts = table.total(columns, partial(_count_batch, tests), operator.add)
    return dict(zip(conditions, counts.tolist(), strict=True))


def _count_batch(tests: Sequence[Callable[[Batch], Array]], batch: Batch) -> Array:
    return np.array([np.count_nonzero(test(batch)) for test in tests], np.int64)


def _rank(suspect: Suspect, rows: int, survey: Survey) -> tuple[int, ...]:
    """Rows come before whole columns, the sure before the doubtful, and numbers, which spoil a mean, before labels."""
    is_label = suspect.kind in ("placeholder", "spelling") and survey.columns[suspect.column].kind == "category"
    return suspect.condition is None, suspect.is_doubtful, is_label, get_args(FindingKind).index(suspect.kind), -rows


def _finding(suspect: Suspect, rows: int, survey: Survey, within: str | None) -> Finding:
    keys = _keys(suspect, survey)
    if suspect.condition is None:
        return Finding(suspect.column, suspect.kind, rows, None, suspect.claim, None, keys)
    text = f"{counted(rows, 'row')} ({share(rows, survey.rows)}) {'has' if rows == 1 else 'have'} {suspect.claim}"
    selection = both(within, suspect.condition)
    rule = f"not ({suspect.condition})"
    return Finding(
        suspect.column, suspect.kind, rows, selection, text, suspect.exhibit, keys, rule, suspect.placeholders
    )


def _keys(suspect: Suspect, survey: Survey) -> dict[str, Any]:
    """The suspect's own columns come first, and then a few others, to show what else its rows have in common."""
    first = suspect.keys.get("columns", [suspect.column])
    others = (name for name, _ in zip(survey.columns, range(_PANELS), strict=False))
    columns = list(dict.fromkeys([*first, *others]))[:_PANELS]
    return {
        "sort": [{"column": suspect.column, "order": "ascending"}],
        "zoom": [0, 100],
        **suspect.keys,
        "columns": columns,
    }
