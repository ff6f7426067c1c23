"""Columns of Python objects, whose kind shows only in their values."""

from collections.abc import Mapping, Set
from datetime import date, timedelta
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd
import pyarrow as pa

from tabspec.data.arrow import BOOLEAN, from_arrow
from tabspec.data.batch import Array, Column, Field
from tabspec.data.held import Conversion
from tabspec.data.labels import encode, spell, text_array
from tabspec.data.source import Request
from tabspec.errors import counted, quote, warn

_NESTED = (list, tuple, Set, Mapping, np.ndarray, bytes, bytearray, memoryview)
_SAMPLE = 2048
_STRAY_SHARE = 0.05


def is_nested(values: Array) -> bool:
    """Whether most known values are lists, records or bytes, going by a sample."""
    sample = _sample(values)
    known = sample[~pd.isna(sample)]
    if not len(known):
        known = values[~pd.isna(values)][:_SAMPLE]
    return 2 * sum(isinstance(value, _NESTED) for value in known) > len(known)


def _sample(values: Array) -> Array:
    return values[:: max(1, len(values) // _SAMPLE)]


def convert_objects(values: Array, source: str, name: str, request: Request) -> Conversion:
    values, rows = _distinct_objects(values)
    if pd.api.types.infer_dtype(values, skipna=True) == "string" and rows is None:
        return Conversion(Field("category"), lambda span: encode(text_array(values[span])))
    field, column, strays = _typed(values, name, request)
    if strays.any():
        count = strays.sum() if rows is None else strays[rows].sum()
        warn(
            f"{source}: {quote(name)} has {counted(count, 'value')} that are not a {field.kind}, such as {quote(values[strays][0])}."
        )
    return Conversion.of(field, column) if rows is None else Conversion(field, lambda span: column[rows[span]])


def _distinct_objects(values: Array) -> tuple[Array, Array | None]:
    sample = _sample(values)
    if len(values) < 4 * _SAMPLE or len(set(map(id, sample))) > len(sample) // 2:
        return values, None
    rows, addresses = pd.factorize(np.frombuffer(values.tobytes(), np.intp), size_hint=_SAMPLE)
    example = np.empty(len(addresses), np.intp)
    example[rows] = np.arange(len(rows))
    return values[example], rows


def _typed(values: Array, name: str, request: Request) -> tuple[Field, Column, Array]:
    gaps = pd.isna(values)
    none = np.zeros(len(values), bool)
    known = np.where(gaps, None, values)
    if pd.api.types.infer_dtype(values, skipna=True) == "boolean":
        return BOOLEAN, from_arrow(pa.array(known, pa.bool_())), none
    for kind, classes in (("number", (Real, Decimal, timedelta)), ("date", (date,))):
        fits = np.array([isinstance(value, classes) for value in values], bool) & ~gaps
        strays = ~fits & ~gaps
        if strays.sum() <= _STRAY_SHARE * fits.sum():
            return Field(kind), from_arrow(pa.array(np.where(fits, values, None))), strays
    return Field("category"), encode(text_array(None if value is None else spell(value) for value in known)), none
