"""SPSS, Stata and SAS files, with their value labels and declared missing values."""

import shutil
import tempfile
from collections import Counter
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tabspec.data.batch import Field
from tabspec.data.frames import converter
from tabspec.data.held import Conversion, HeldSource
from tabspec.data.labels import category, spell, text_array
from tabspec.data.readers.blob import Blob
from tabspec.data.source import Request, Source
from tabspec.errors import DataError, needs_extra, quote, warn

_CODE_PAGE_ERRORS = ("encoding", "byte sequence", "codec")


def open_labelled(blob: Blob, reader: str, encoding: str | None) -> Source:
    """`reader` is the ending of one of pyreadstat's functions: sav, por, dta, sas7bdat or xport."""
    if blob.path is not None:
        frame, meta = _read(blob.path, blob.name, reader, encoding)
    else:
        with tempfile.TemporaryDirectory() as folder:
            with blob.open() as stream, (Path(folder) / "table").open("wb") as copy:
                shutil.copyfileobj(stream, copy)
            frame, meta = _read(Path(folder) / "table", blob.name, reader, encoding)
    if not len(frame):
        raise DataError(f"{blob.name}: it has no rows.")
    plans = [(key, partial(_conversion, values, _labels(meta, key), meta, blob.name)) for key, values in frame.items()]
    return HeldSource(blob.name, len(frame), plans)


def _read(path: Path, name: str, reader: str, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    try:
        import pyreadstat
    except ImportError:
        raise DataError(needs_extra(f"{name}: reading SPSS, Stata and SAS files", "formats")) from None
    options: dict[str, object] = {} if encoding is None else {"encoding": encoding}
    if reader == "sav":
        options["user_missing"] = True  # They are dropped here, where their labels can be dropped too.
    try:
        frame, meta = getattr(pyreadstat, f"read_{reader}")(str(path), **options)
        catalogs = [path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat")] if reader == "sas7bdat" else []
        for catalog in [catalog for catalog in catalogs if catalog.is_file()][:1]:
            formats = pyreadstat.read_sas7bcat(str(catalog), **options)[1].value_labels
            meta.variable_value_labels = {
                key: formats[form] for key, form in meta.variable_to_label.items() if form in formats
            }
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError, OverflowError) as error:
        misread = encoding is not None or any(word in str(error).lower() for word in _CODE_PAGE_ERRORS)
        advice = "Set encoding under data to the one it was saved in" if misread else "It may be cut short or damaged"
        raise DataError(f"{name}: cannot be read ({quote(error)}). {advice}.") from None
    return frame, meta


def _labels(meta: Any, key: object) -> dict[Any, str]:
    """Value labels in the order of their codes. Stata's .a to .z are missing, and so need none."""
    numeric = meta.readstat_variable_types[key] != "string"
    labels = meta.variable_value_labels.get(key, {})
    return {
        code: labels[code]
        for code in sorted(code for code in labels if isinstance(code, str) != numeric and code == code)
    }


def _conversion(
    values: "pd.Series[Any]", labels: Mapping[Any, str], meta: Any, source: str, name: str, request: Request
) -> Conversion:
    ranges = [(span["lo"], span["hi"]) for span in meta.missing_ranges.get(name, ())]
    declared = request.missing.get(name, ())

    def is_missing(code: Any) -> bool:
        listed = spell(code) in declared or labels.get(code) in declared
        return listed or code == "" or any(low <= code <= high for low, high in ranges)

    codes, distinct = pd.factorize(values, sort=True)
    is_text = meta.readstat_variable_types[name] == "string"
    if (ranges or labels or is_text) and (is_text or values.dtype.kind in "fi" or _are_numbers(distinct)):
        gaps = np.array([*map(is_missing, distinct), True])
        values, codes = values.mask(gaps[codes]), np.where(gaps[codes], -1, codes)
        known = {code: label for code, label in labels.items() if not is_missing(code)}
        present = list(distinct[~gaps[:-1]])
        if _is_category(known, present, is_text, source, name, request):
            spelled = _spellings(sorted({*known, *present}), known)
            column = category(codes, text_array(spelled.get(code) for code in distinct))
            return Conversion.of(Field("category", tuple(dict.fromkeys(spelled.values()))), column)
    plan = converter(values, source)
    assert plan is not None
    return plan(name, request)


def _are_numbers(distinct: "pd.Index[Any]") -> bool:
    return all(isinstance(value, int | float) for value in distinct)


def _is_category(
    labels: Mapping[Any, str], present: list[Any], is_text: bool, source: str, name: str, request: Request
) -> bool:
    """Labels make a category, unless they name only a few values of a quantity, such as 90 for "90 or older"."""
    kind = "category" if name in request.levels else request.types.get(name)
    if not labels or kind is not None:
        return bool(labels) and kind == "category"
    bare = sum(code not in labels for code in present)
    if is_text or bare <= max(10, len(labels)):
        return True
    if used := [code for code in present if code in labels]:
        warn(
            f"{source}: {quote(name)} is read as a number, since few of its values have a label. Those that do, such "
            f"as {spell(used[0])} ({quote(labels[used[0]])}), count as numbers unless they are listed under missing."
        )
    return False


def _spellings(codes: list[Any], labels: Mapping[Any, str]) -> dict[Any, str]:
    """A label for each code. Codes that share one stay apart."""
    texts = {code: labels.get(code, "").strip() or spell(code) for code in codes}
    uses = Counter(texts.values())
    return {code: text if uses[text] == 1 else f"{text} ({spell(code)})" for code, text in texts.items()}
