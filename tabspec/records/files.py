"""Records as CSV that is safe to open in a spreadsheet, or as Parquet that is exact."""

from collections.abc import Iterator, Sequence
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.model.zones import wall_times
from tabspec.records.arrow import Records
from tabspec.tidy import as_plain_text

_CELLS_AT_A_TIME = 500_000
_TEXT = pa.large_string()
_MAY_BE_A_FORMULA = r"^[^\p{L}\p{N}]"
_NEEDS_QUOTES = r'[",;\t\r\n]|^\s|\s$|^$'
_SECOND_DIGITS = {"s": 0, "ms": 3, "us": 6, "ns": 9}


def write_parquet(records: Records, file: BinaryIO) -> None:
    import pyarrow.parquet as pq

    with pq.ParquetWriter(file, records.schema) as writer:
        for table in records.tables:
            writer.write_table(table)


def csv_chunks(records: Records) -> Iterator[bytes]:
    """UTF-8 text in whole lines, the names first. A missing value is an empty field, and an empty text is `""`."""
    names = records.schema.names
    yield (",".join(_text_fields(pa.array(names, _TEXT)).to_pylist()) + "\n").encode()
    for table in records.tables:
        for batch in table.to_batches(max(1, _CELLS_AT_A_TIME // len(names))):
            if batch.num_rows:
                yield _lines([_fields(batch[name], records.ticks.get(name)) for name in names])


def _lines(columns: Sequence[pa.Array]) -> bytes:
    lines = pc.binary_join_element_wise(*columns, pa.scalar(",", _TEXT), null_handling="replace")
    as_one_list = pa.LargeListArray.from_arrays([0, len(lines)], lines)
    return pc.binary_join(as_one_list, pa.scalar("\n", _TEXT))[0].as_buffer().to_pybytes() + b"\n"


def _fields(values: pa.Array, tick: str | None) -> pa.Array:
    if pa.types.is_dictionary(values.type):
        return _fields(values.dictionary, None).take(values.indices)
    texts = as_texts(values, tick)
    return _text_fields(texts) if _is_text(values.type) else texts


def _is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def as_texts(values: pa.Array, tick: str | None) -> pa.Array:
    """Each value in full, and null where it is missing. `tick` is the column's among `Records.ticks`."""
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if pa.types.is_timestamp(values.type):
        return _date_fields(values, tick or values.type.unit)
    if pa.types.is_duration(values.type):
        return _seconds(values)
    return values.cast(_TEXT)


def _text_fields(texts: pa.Array) -> pa.Array:
    doubtful = pc.match_substring_regex(texts, _MAY_BE_A_FORMULA).fill_null(False)
    if doubtful.true_count:
        plain = [as_plain_text(text) for text in texts.filter(doubtful).to_pylist()]
        texts = pc.replace_with_mask(texts, doubtful, pa.array(plain, _TEXT))
    special = pc.match_substring_regex(texts, _NEEDS_QUOTES)
    if not special.true_count:
        return texts
    return pc.if_else(special, _joined('"', pc.replace_substring(texts, '"', '""'), '"'), texts)


def _date_fields(moments: pa.Array, tick: str) -> pa.Array:
    """ISO dates, with as much of the time as the column needs. A zoned time is its own clock's, with the offset."""
    zone = moments.type.tz
    instants = moments.to_numpy(zero_copy_only=False)
    if zone is None:
        return _iso(instants, tick)
    gaps = np.isnat(instants)
    instants = np.where(gaps, np.zeros(1, instants.dtype), instants)
    # ISO has no place for the odd seconds of an old local time, so they are left in the time itself.
    minutes = (wall_times(instants, zone) - instants).astype("timedelta64[m]")
    distinct, which = np.unique(minutes.view(np.int64), return_inverse=True)
    offsets = [f"{'-' if ahead < 0 else '+'}{abs(ahead) // 60:02}:{abs(ahead) % 60:02}" for ahead in distinct.tolist()]
    return _joined(_iso(instants + minutes, tick), pa.array(offsets, _TEXT).take(pa.array(which, mask=gaps)))


def _iso(moments: np.ndarray, tick: str) -> pa.Array:
    return pa.array(moments.astype(f"datetime64[{tick}]"), from_pandas=True).cast(_TEXT)


def _seconds(durations: pa.Array) -> pa.Array:
    """Exact seconds, which is how a filter counts a duration."""
    digits = _SECOND_DIGITS[durations.type.unit]
    ticks = durations.cast(pa.int64())
    if not digits:
        return ticks.cast(_TEXT)
    padded = pc.utf8_lpad(pc.abs(ticks).cast(_TEXT), digits + 1, "0")
    decimals = _joined(pc.utf8_slice_codeunits(padded, 0, -digits), ".", pc.utf8_slice_codeunits(padded, -digits))
    trimmed = pc.utf8_rtrim(pc.utf8_rtrim(decimals, "0"), ".")
    return pc.if_else(pc.less(ticks, 0), _joined("-", trimmed), trimmed)


def _joined(*parts: pa.Array | str) -> pa.Array:
    texts = [pa.scalar(part, _TEXT) if isinstance(part, str) else part for part in (*parts, "")]
    return pc.binary_join_element_wise(*texts)
