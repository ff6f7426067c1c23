"""Columns that hold one value, or none."""

from tabspec.errors import counted, quote
from tabspec.stats.findings.finding import Suspect
from tabspec.stats.findings.survey import SurveyedColumn


def constant(column: SurveyedColumn) -> list[Suspect]:
    if column.distinct > 1 or column.known + column.missing < 2:
        return []
    if column.ends is None:
        return [Suspect(column.name, "constant", None, f"All {counted(column.missing, 'row')} are missing.")]
    value = quote(column.ends[0]) if column.kind == "category" else column.ends[0]
    if column.missing:
        claim = f"The only value is {value}, in {counted(column.known, 'row')}. It is missing in {column.missing:,}."
    else:
        claim = f"All {counted(column.known, 'row')} have {value}."
    return [Suspect(column.name, "constant", None, claim, is_doubtful=column.missing > 0)]
