"""Columns that tell rows apart and measure nothing: row numbers, codes of persons, names and free text.

A file is often in some order, so its row numbers can explain much. But a reader learns nothing from them.
"""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.model.batch import Array

_IDENTIFYING_NAME = re.compile(
    r"(?i:rownames?|row[ _.]?(number|num|no|nr)?|unnamed: \d+|__index_level_\d+__)"
    r"|(?i:(.*[\W_])?(id|nr|uuid|guid|identifier|id[\W_].*))"
    r"|.*[a-z](Id|ID)"
    r"|(?i:(?!.*(a|b|c|k|o|u|w|ov|lip|gr|val|sol)id$).+id)"  # schoolid, but not paid.
    r"|(?i:subject|patient|respondent|person|individual|firm)"
)
_MEASURING_NAME = re.compile(
    r"(?i:(.*[\W_])?(year|yr|quarter|month|week|day|hour|date|time|timestamp|age)s?([\W_].*)?)"
)

_FEW_VALUES = 12  # So few are groups, whatever they are called.
_PROSE_LENGTH = 40
_PROSE_LEVELS = 50
_CODE_DIGITS = 8
_YEARS = (1500, 2100)


def has_identifying_name(name: str) -> bool:
    return bool(_IDENTIFYING_NAME.fullmatch(name))


def names_rows(name: str, labels: pa.Array, rows: float) -> bool:
    """Whether a category is an identifier or free text, from its distinct labels in so many rows."""
    if len(labels) <= _FEW_VALUES:
        return len(labels) == rows > 2
    is_prose = len(labels) > _PROSE_LEVELS and pc.mean(pc.utf8_length(labels)).as_py() > _PROSE_LENGTH
    return is_prose or len(labels) > rows / 2 or has_identifying_name(name)


def is_serial_number(name: str, distinct: Array, rows: float, table_rows: int) -> bool:
    """Whether a number is an identifier, from its rising distinct values in so many rows of a table."""
    if len(distinct) < 3 or (distinct != np.floor(distinct)).any():
        return False
    never_repeats = len(distinct) >= 0.98 * rows  # A delivery may have a few rows twice.
    if has_identifying_name(name):
        return never_repeats or len(distinct) > _FEW_VALUES
    low, first, third, high = np.quantile(distinct / 2, [0, 0.25, 0.75, 1]) * 2
    if not never_repeats or low < 0 or _MEASURING_NAME.fullmatch(name) or _YEARS[0] <= low <= high <= _YEARS[1]:
        return False
    span = high - low + 1
    counts_rows = span <= 1.1 * table_rows and abs(third - first - span / 2) < 0.1 * span + 1
    # Measurements that lie this close together would repeat by chance.
    expected_repeats = (len(distinct) / 2) ** 2 / 2 / (third - first + 1)
    is_unlikely = expected_repeats > 5 + 5 * (rows - len(distinct))
    is_code = len(distinct) > _FEW_VALUES and len(f"{low:.0f}") == len(f"{high:.0f}") >= _CODE_DIGITS
    return bool(counts_rows or is_unlikely or is_code)
