"""A tidy table as text for other programs."""

from __future__ import annotations

import json
import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

# What a spreadsheet would run. A plain negative number is not among it.
_FORMULA = re.compile(r"[\t\r]|\s*(?![-+]?\d+(\.\d+)?([eE][-+]?\d+)?\Z)[=+\-@＝＋－＠]")


def tidy_text(frame: pd.DataFrame, form: str) -> str:
    """CSV, in which an apostrophe keeps a label from being run as a formula, or JSON records with exact labels."""
    if form == "json":
        known = frame.notna() & ~frame.isin([float("inf"), float("-inf")])
        records = frame.astype(object).where(known, None).to_dict("records")
        lines = ",\n".join(json.dumps(record, ensure_ascii=False, default=str) for record in records)
        return f"[\n{lines}\n]\n"
    frame = frame.rename(columns=_inert)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind == "O":
            frame.isetitem(position, frame.iloc[:, position].astype(object).map(_inert))  # type: ignore[arg-type]
    return frame.to_csv(index=False, lineterminator="\n")


def _inert(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    value = value.replace("\r\n", "\n").replace("\r", "\n")  # A bare return would not be quoted, and would start a row.
    return as_plain_text(value)


def as_plain_text(text: str) -> str:
    """The text, after an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text
