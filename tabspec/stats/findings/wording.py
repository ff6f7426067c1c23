"""Values as a reader is told them, and as an expression has to write them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tabspec.data.model.batch import Column
from tabspec.data.model.precision import as_written
from tabspec.errors import quote
from tabspec.spec.expression import spell_column
from tabspec.stats.findings.survey import SurveyedColumn
from tabspec.stats.round_numbers import round_values
from tabspec.stats.spelling import spell_values

_FIRST_DATE, _LAST_DATE = np.array(["0001-01-01", "9999-12-31T23:59:59.999999"], "datetime64[us]").view(np.int64)


def told(column: SurveyedColumn, value: Any, digits: int = 6) -> str:
    """A value for a reader. A whole number keeps all its digits, and a year has no comma."""
    if column.kind == "date":
        return _date(int(value) // 1_000_000 * 1_000_000)
    number = as_written(value, column.field.precision).item()
    if number % 1 and abs(number) < 10**digits:
        number = float(f"{number:.{digits}g}")
    elif abs(number) < 1e16 or isinstance(number, int):
        number = round(number)
    else:
        return f"{number:.{digits}g}"
    return (f"{number:,}" if abs(number) >= 10_000 else str(number)).removesuffix(".0")


def told_range(column: SurveyedColumn, low: Any, high: Any) -> str:
    """ "3 to 8", or just "3"."""
    for digits in (6, 12, 17):
        first, last = told(column, low, digits), told(column, high, digits)
        if first != last:
            return f"{first} to {last}"
    return told(column, low)


def share(part: float, whole: float) -> str:
    """A percentage that reads 0% or 100% only if it is."""
    percent = 100 * part / whole
    if 99.5 <= percent < 100:
        return "over 99%"
    return np.format_float_positional(percent, 2 if percent < 99.5 else 3, fractional=False, trim="-") + "%"


def in_words(items: Sequence[str], most: int = 4, last_joint: str = "and") -> str:
    """ "a, b and c", or "a, b, c, d and 7 more"."""
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} {last_joint} {items[-1]}"


def literal(column: SurveyedColumn, value: Any) -> str:
    """A label, a number or a date that an expression reads as exactly that value of the column."""
    if isinstance(value, str):
        return quote(value, limit=len(value))
    if column.kind == "date":
        return f'"{_date(min(max(int(value), _FIRST_DATE), _LAST_DATE))}"'
    number = as_written(value, column.field.precision).item()
    return str(int(number)) if number % 1 == 0 and abs(number) < 1e15 else repr(number)


def is_among(column: SurveyedColumn, values: Sequence[Any], negated: bool = False) -> str:
    name, literals = spell_column(column.name), [literal(column, value) for value in values]
    if len(literals) == 1:
        return f"{name} {'!=' if negated else '=='} {literals[0]}"
    return f"{name} {'not in' if negated else 'in'} [{', '.join(literals)}]"


def round_between(column: SurveyedColumn, inner: Any, outer: Any) -> Any:
    """A round value between two, and nearer to the first. If there is no room for one, the first."""
    low, high = sorted(float(inner) + (float(outer) - float(inner)) * part for part in (0.1, 0.6))
    if not math.isfinite(low + high):
        return inner
    if column.kind == "date":
        middle = np.datetime64(int((low + high) / 2), "us")
        starts = (int(middle.astype(f"datetime64[{unit}]").astype("datetime64[us]").view(np.int64)) for unit in "YMDhs")
        return next((start for start in starts if low <= start <= high), inner)
    choices = round_values(low, high, 1) or round_values(low, high, 4) or [inner]
    stored = np.array(choices[0]).astype(column.field.precision or float).item()
    return stored if min(inner, outer) < stored < max(inner, outer) else inner


def _date(microseconds: int) -> str:
    return spell_values(Column("date", np.array([microseconds], "datetime64[us]")))[0]
