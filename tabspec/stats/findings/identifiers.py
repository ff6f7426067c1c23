"""Columns that tell rows apart and measure nothing."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.errors import counted
from tabspec.stats.findings.distinct import ERROR
from tabspec.stats.findings.distribution import Distribution
from tabspec.stats.findings.finding import Suspect
from tabspec.stats.findings.survey import SurveyedColumn
from tabspec.stats.relations.identifiers import has_identifying_name, is_serial_number

_LEAST_ROWS = 10
_NEARLY_ALL = 0.95
_ALL_BUT_SLIPS = 0.99
_SAMPLE = 4096
_DATE = r"^(\d{4}[-/ ]?[QMW]\d\d?|\d{4}-[01]\d|\d{1,4}[-/. ](\d\d?|[A-Za-z]{3})[-/. ]\d{1,4}([T ].*)?)$"


def identifier(column: SurveyedColumn) -> list[Suspect]:
    if column.kind == "date" or column.known < max(_LEAST_ROWS, column.missing) or not _hardly_repeats(column):
        return []
    if column.levels is not None and _are_dates(column.levels.labels):
        return []
    if column.kind == "number" and not _is_serial(column):
        return []
    rows = counted(column.known, "row") + (" that have one" if column.missing else "")
    repeats = column.known - column.distinct
    if not column.is_exact:
        claim = (
            f"All or nearly all of the {rows} have a value of their own, so it tells rows apart and measures nothing."
        )
    elif repeats:
        verb = "repeats" if repeats == 1 else "repeat"
        claim = f"It looks like an identifier, but {repeats:,} of the {rows} {verb} the value of another."
    else:
        claim = f"Each of the {rows} has a value of its own, so it tells rows apart and measures nothing."
    return [Suspect(column.name, "identifier", None, claim, is_doubtful=not (column.is_exact and repeats))]


def _hardly_repeats(column: SurveyedColumn) -> bool:
    """A few repeats are worth knowing of. Among texts they are usual, unless the name says that it is an identifier."""
    if not column.is_exact:
        return column.distinct >= (1 - ERROR) * column.known
    if has_identifying_name(column.name):
        return column.distinct >= _NEARLY_ALL * column.known
    return column.distinct >= column.known * (_ALL_BUT_SLIPS if column.kind == "number" else 1)


def _are_dates(labels: pa.Array) -> bool:
    """A time series has a date for each row, which a frame may hold as text."""
    return bool(pc.all(pc.match_substring_regex(labels, _DATE)).as_py())


def _is_serial(column: SurveyedColumn) -> bool:
    values = Distribution.of(column)
    if (values.low % 1).any() or (values.high % 1).any():
        return False
    if column.stretches is not None and column.stretches.low.dtype.kind != "f" and values.low[0] > 2**53:
        return True  # Too long for a measurement, and for the floats that would be judged.
    if column.is_exact:
        return is_serial_number(column.name, values.low, column.distinct, column.known + column.missing)
    places = np.searchsorted(np.cumsum(values.weights), np.linspace(1, values.rows, _SAMPLE))
    sample = values.low[places]
    return is_serial_number(column.name, sample, len(sample), column.known + column.missing)
