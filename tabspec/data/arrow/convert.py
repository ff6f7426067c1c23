"""Arrow types and arrays as fields and columns."""

import json
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.arrow.wrong_bytes import with_escapes
from tabspec.data.model.batch import BOOLEAN_LEVELS, DURATION, Array, Column, Field, date_field
from tabspec.data.model.labels import (
    category,
    codes_and_texts,
    codes_of,
    encode,
    picked,
    sharing_labels,
    spell,
    text_array,
)
from tabspec.data.model.precision import BY_BITS
from tabspec.data.model.zones import is_known
from tabspec.errors import warn
from tabspec.spec.reading import Holds

BOOLEAN = Field("category", BOOLEAN_LEVELS).holding("booleans")

_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_NAT = np.iinfo(np.int64).min
_FURTHEST_SECOND = 9 * 10**12
"""Nearly as far from 1970 as microseconds reach."""
_INFINITIES = (2**31 - 1, 2**31, 2**63 - 1)
"""Databases store an infinite date as the largest number there is."""
EXTENSIONS = {
    "pandas.period": Field("date"),
    "pandas.interval": Field("category"),
    "arrow.uuid": Field("category"),
    "arrow.bool8": BOOLEAN,
}


@cache
def boolean_labels() -> pa.Array:
    """Made on first use, because making any array has Arrow import pandas."""
    return pa.array(BOOLEAN_LEVELS)


def is_text(arrow_type: pa.DataType) -> bool:
    return arrow_type in (pa.string(), pa.large_string(), pa.string_view())


def field_of(arrow_type: pa.DataType) -> Field | None:
    """The field for an Arrow type, or None for one that cannot be drawn: lists, records, bytes."""
    types = pa.types
    if isinstance(arrow_type, pa.BaseExtensionType):
        return EXTENSIONS.get(arrow_type.extension_name) or field_of(arrow_type.storage_type)
    if types.is_run_end_encoded(arrow_type):
        return field_of(arrow_type.value_type)
    if types.is_dictionary(arrow_type):
        inner = field_of(arrow_type.value_type)
        return inner and Field("category", inner.levels).holding(type_holds(arrow_type))
    if types.is_boolean(arrow_type):
        return BOOLEAN
    if is_text(arrow_type) or types.is_time(arrow_type):
        return Field("category")
    if types.is_timestamp(arrow_type) or types.is_date(arrow_type):
        return date_field(zone_of(arrow_type))
    if types.is_duration(arrow_type) or arrow_type == pa.month_day_nano_interval():
        return DURATION
    if types.is_floating(arrow_type):
        return Field("number", precision=BY_BITS.get(arrow_type.bit_width))
    if types.is_integer(arrow_type) or types.is_decimal(arrow_type) or types.is_null(arrow_type):
        return Field("number")
    return None


def zone_of(arrow_type: pa.DataType) -> str | None:
    """A timestamp's zone. Its instants are stored in UTC, which so stands in for a zone that is not known here."""
    zone = getattr(arrow_type, "tz", None)
    return zone if zone is None or is_known(zone) else "UTC"


def type_holds(arrow_type: pa.DataType) -> Holds:
    """What the labels stand for that `spelled` makes of a type's values."""
    types = pa.types
    if types.is_dictionary(arrow_type) or types.is_run_end_encoded(arrow_type):
        return type_holds(arrow_type.value_type)
    if types.is_integer(arrow_type) or types.is_floating(arrow_type) or types.is_decimal(arrow_type):
        return "numbers"
    return "booleans" if field_of(arrow_type) == BOOLEAN else "text"


def from_arrow(array: pa.Array | pa.ChunkedArray) -> Column:
    """An array whose type `field_of` accepts, as a column. It shares the array's memory where it can."""
    if isinstance(array, pa.ChunkedArray):
        if array.num_chunks > 1 and pa.types.is_dictionary(array.type):
            pieces = sharing_labels(list(map(Decoder(), array.chunks)))
            return Column("category", np.concatenate([piece.values for piece in pieces]), pieces[0].labels)
        array = array.chunk(0) if array.num_chunks == 1 else _whole(array)
    kind, types = array.type, pa.types
    if isinstance(kind, pa.BaseExtensionType):
        return _extension(array)
    if types.is_run_end_encoded(kind):
        return from_arrow(pc.run_end_decode(array))
    if types.is_dictionary(kind):
        return category(codes_of(array.indices), spelled(array.dictionary))
    if is_text(kind):
        return encode(array)
    if types.is_boolean(kind):
        return Column("category", codes_of(array.cast(pa.int8())), boolean_labels())
    if types.is_time(kind):
        return replace(as_category(array), original=array)
    if types.is_date32(kind):
        return replace(_dates(array), original=array)
    if types.is_timestamp(kind) or types.is_date(kind):
        return _dates(array)
    if types.is_integer(kind):
        if not array.null_count:
            return Column("number", array.to_numpy())
        return Column("number", array.fill_null(0).to_numpy(), absent=_nulls(array))
    is_rounded = types.is_decimal(kind) or types.is_duration(kind)
    return Column("number", _floats(array), original=array if is_rounded else None)


def to_arrow(column: Column) -> pa.Array:
    """The values, with nulls for the missing ones. A category gives its labels."""
    values = pa.array(column.values, mask=column.missing())
    if column.kind == "category":
        return column.dictionary.take(values)
    return values.cast(pa.timestamp(values.type.unit, column.zone)) if column.zone else values


class Decoder:
    """`from_arrow` for the successive arrays of one column. While their labels stay the same, they are one object."""

    def __init__(self) -> None:
        self._last: tuple[pa.Array, Column] | None = None
        self._escape: str | None = None
        self._is_told = False

    def __reduce__(self) -> tuple[object, ...]:
        return Decoder, ()

    def __call__(self, array: pa.Array) -> Column:
        if is_text(array.type):
            return self._category(*codes_and_texts(array))
        if pa.types.is_dictionary(array.type):
            return self._category(codes_of(array.indices), array.dictionary)
        return from_arrow(array)

    def untold_escape(self) -> str | None:
        """A label that was not UTF-8. It is given only once."""
        if self._is_told or self._escape is None:
            return None
        self._is_told = True
        return self._escape

    def _category(self, codes: Array, dictionary: pa.Array) -> Column:
        last = self._last  # Read once, since threads share a decoder.
        if last is None or not last[0].equals(dictionary):
            labels, escape = with_escapes(dictionary)  # No reader checks that text is UTF-8.
            self._escape = self._escape or escape
            last = self._last = dictionary, encode(spelled(labels))
        return picked(last[1], codes)


def as_category(array: pa.Array | pa.ChunkedArray) -> Column:
    """An array of any type that can be drawn, with each of its values as a label."""
    if isinstance(array, pa.ChunkedArray) and not pa.types.is_dictionary(array.type):
        array = _whole(array)
    if isinstance(array.type, pa.BaseExtensionType) or pa.types.is_run_end_encoded(array.type):
        return encode(spelled(array))
    return from_arrow(pc.dictionary_encode(array))


def spelled(values: pa.Array) -> pa.Array:
    """Values as the text of their labels."""
    if is_text(values.type):
        return values
    if getattr(values.type, "extension_name", None) == "pandas.interval":
        return _interval_labels(values)
    if getattr(values.type, "extension_name", None) == "pandas.period":
        return text_array(
            None if gap else str(period) for gap, period in zip(_nulls(values), _periods(values), strict=True)
        )
    if pa.types.is_float32(values.type):
        values = values.cast(pa.string()).cast(pa.float64())  # 0.1, not 0.10000000149011612.
    if pa.types.is_timestamp(values.type) or pa.types.is_date(values.type):
        return _date_labels(values)
    if pa.types.is_time64(values.type):
        values = values.cast(pa.time64("us"), safe=False)  # Python's time has no nanoseconds.
    return text_array(None if value is None or value != value else spell(value) for value in values.to_pylist())


def _date_labels(values: pa.Array) -> pa.Array:
    def label(value: pa.Scalar, moment: np.datetime64) -> str | None:
        try:
            return None if np.isnat(moment) else spell(value.as_py())
        except (OverflowError, ValueError):  # Python's years end at 9999.
            return str(np.datetime_as_string(moment, "auto"))

    return text_array(map(label, values, _dates(values).values))


def finite_dates(moments: Array) -> Array:
    """Moments in microseconds or coarser, as microseconds. Infinite ones are missing, as infinite numbers are."""
    furthest = np.datetime64(_FURTHEST_SECOND, "s").astype(moments.dtype).view(np.int64)
    distances = np.abs(moments.view(np.int64))
    is_infinite = distances > furthest
    if is_infinite.any():
        if (is_infinite | np.isnat(moments)).all() and not np.isin(distances, _INFINITIES).any():
            warn("A column's dates are all out of bounds, as if they were in another unit. They count as missing.")
        moments = np.where(is_infinite, np.array("NaT", moments.dtype), moments)
    return moments.astype("datetime64[us]", copy=False)


def period_starts(periods: Any) -> Array:
    """The first moment of each pandas period. Unlike `to_timestamp`, this reaches beyond 2262 in every pandas."""
    return periods.asfreq("us", "start").asi8.view("datetime64[us]")


def _whole(array: pa.ChunkedArray) -> pa.Array:
    if array.type == pa.string():
        array = array.cast(pa.large_string())  # Together, the chunks may pass 2 GB.
    return pa.concat_arrays(array.chunks) if array.num_chunks else pa.nulls(0, array.type)


def _nulls(array: pa.Array) -> Array:
    return array.is_null().to_numpy(zero_copy_only=False)


def _floats(array: pa.Array) -> Array:
    kind = array.type
    if pa.types.is_null(kind):
        return np.full(len(array), np.nan)
    if pa.types.is_decimal(kind):
        return _decimals(array)
    if pa.types.is_duration(kind):
        return array.view(pa.int64()).to_numpy(zero_copy_only=False) / _PER_SECOND[kind.unit]
    if pa.types.is_interval(kind):
        spans = np.frombuffer(array.buffers()[1], "i4,i4,i8", len(array), 16 * array.offset)
        seconds = (spans["f0"] * 30.0 + spans["f1"]) * 86_400 + spans["f2"] / 1e9  # SQL counts a month as 30 days.
        return np.where(_nulls(array), np.nan, seconds)
    return array.to_numpy(zero_copy_only=False).astype(np.float64, copy=False)


def _decimals(array: pa.Array) -> Array:
    """The nearest floats, so that a decimal 0.3 equals a typed 0.3. Arrow's own cast can be one bit off."""
    kind = array.type
    if len(array) and kind.bit_width == 128 and kind.precision <= 18 and 0 <= kind.scale <= 18:
        digits = np.frombuffer(array.buffers()[1], np.int64, 2 * len(array), 16 * array.offset)[::2]
        if digits.min() > -(2**53) and digits.max() < 2**53:
            return np.where(_nulls(array), np.nan, digits / 10.0**kind.scale)
    return array.cast(pa.string()).cast(pa.float64()).to_numpy(zero_copy_only=False)


def _dates(array: pa.Array) -> Column:
    if pa.types.is_date32(array.type):
        unit, ticks = "D", array.view(pa.int32()).cast(pa.int64())
    else:
        unit, ticks = getattr(array.type, "unit", "ms"), array.view(pa.int64())
    if ticks.null_count:
        ticks = ticks.fill_null(_NAT)
    moments = ticks.to_numpy().view(f"datetime64[{unit}]")
    return Column("date", moments if unit == "ns" else finite_dates(moments), zone=zone_of(array.type))


def _extension(array: pa.Array) -> Column:
    name = array.type.extension_name
    if name == "pandas.period":
        return Column("date", period_starts(_periods(array)))
    if name == "arrow.bool8":
        return from_arrow(array.storage.cast(pa.bool_()))
    return encode(spelled(array)) if name in EXTENSIONS else from_arrow(array.storage)


def _parameter(array: pa.Array, name: str) -> str:
    return json.loads(array.type.__arrow_ext_serialize__())[name]


def _periods(array: pa.Array) -> Any:
    import pandas as pd

    return pd.PeriodIndex.from_ordinals(array.storage.fill_null(_NAT).to_numpy(), freq=_parameter(array, "freq"))


def _interval_labels(array: pa.Array) -> pa.Array:
    import pandas as pd

    left, right = (side.to_pandas() for side in array.storage.flatten())
    codes, distinct = pd.IntervalIndex.from_arrays(left, right, closed=array.type.closed).factorize()
    return text_array(map(spell, distinct)).take(pa.array(codes, mask=codes < 0))


def register_pandas_types(schema: pa.Schema) -> bool:
    """Teach Arrow pandas' periods and intervals if `schema` has any. True if it should then be read again."""
    if not any((field.metadata or {}).get(b"ARROW:extension:name", b"").startswith(b"pandas.") for field in schema):
        return False
    import pandas as pd

    pa.array(pd.PeriodIndex([], freq="D").array)  # pandas registers both when it first converts either.
    return True
