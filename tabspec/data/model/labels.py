"""Dictionary encoding: text as small codes, and the batches of a column over one list of labels."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime, time
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.model.batch import Array, Column
from tabspec.errors import DataError, listing
from tabspec.kernel.text import encode_few
from tabspec.spec.reading import label_of


def code_type(labels: int) -> np.dtype[Any]:
    """The narrowest signed integer that holds a position among so many labels."""
    return np.min_scalar_type(-labels - 1)


def spell(value: object) -> str:
    """`label_of` for whatever a frame can hold."""
    if isinstance(value, np.floating):
        value = float(str(value))  # A float32 0.1 is "0.1".
    elif isinstance(value, np.bool_):
        value = bool(value)
    if isinstance(value, datetime) and value.tzinfo is None and value.time() == time():
        value = value.date()
    return label_of(value)


def text_array(texts: Iterable[str | None]) -> pa.Array:
    """Strings as Arrow text. Lone surrogates, which stand for bytes that were not decoded, are written as escapes."""
    texts = texts if isinstance(texts, np.ndarray) else list(texts)
    try:
        return pa.array(texts, pa.large_string(), from_pandas=True)
    except UnicodeEncodeError:
        mended = [text.encode(errors="backslashreplace").decode() if isinstance(text, str) else None for text in texts]
        return pa.array(mended, pa.large_string())


def codes_of(indices: pa.Array) -> Array:
    """Dictionary indices as signed integers with -1 for null, without a copy where they are that already."""
    if pa.types.is_unsigned_integer(indices.type):
        indices = indices.cast(pa.int16() if indices.type == pa.uint8() else pa.int32())
    return (indices.fill_null(-1) if indices.null_count else indices).to_numpy()


def codes_and_texts(texts: pa.Array) -> tuple[Array, pa.Array]:
    """The distinct texts in order of appearance, after the position of each row among them."""
    if (few := encode_few(texts)) is not None:
        codes, firsts = few
        rows = pa.Array.from_buffers(pa.int64(), len(firsts), [None, pa.py_buffer(firsts)])
        return codes, texts.take(rows).cast(pa.string())
    try:
        encoded = pc.dictionary_encode(texts)
    except pa.ArrowNotImplementedError:  # Older Arrow cannot hash string views.
        encoded = pc.dictionary_encode(texts.cast(pa.large_string()))
    codes = codes_of(encoded.indices).astype(code_type(len(encoded.dictionary)), copy=False)
    return codes, encoded.dictionary.cast(pa.string())


def encode(texts: pa.Array) -> Column:
    """Arrow text as a category."""
    return Column("category", *codes_and_texts(texts))


def category(codes: Array, texts: pa.Array) -> Column:
    """A category from positions in `texts`, which may hold nulls and repeats. The order of the texts is kept."""
    return picked(encode(texts), codes)


def picked(entries: Column, codes: Array) -> Column:
    """The rows of a freshly encoded category that `codes` point at, -1 being missing."""
    if len(entries.dictionary) == len(entries):  # No null and no repeat, so each entry is its own code.
        return Column("category", codes, entries.labels)
    return recoded(Column("category", codes), entries.values, entries.dictionary)


def recoded(column: Column, positions: Array, labels: pa.Array) -> Column:
    """A category over other labels, in which its own have the given positions."""
    return Column("category", column.lookup(positions.astype(code_type(len(labels)), copy=False), -1), labels)


def joint_labels(columns: Sequence[Column]) -> tuple[pa.Array, list[Array | None]]:
    """The labels of all the columns in order of appearance, and where each column's own are. None means in place."""
    first = columns[0].dictionary
    if all(column.labels is first or column.dictionary.equals(first) for column in columns):
        return first, [None] * len(columns)
    joint = encode(pa.concat_arrays([column.dictionary.cast(pa.large_string()) for column in columns]))
    ends = np.cumsum([len(column.dictionary) for column in columns])
    return joint.dictionary, list(np.split(joint.values, ends[:-1]))


def sharing_labels(columns: Sequence[Column]) -> list[Column]:
    """The same categories, all over one labels object."""
    if not columns:
        return []
    labels, places = joint_labels(columns)
    return [
        Column("category", column.values, labels) if positions is None else recoded(column, positions, labels)
        for column, positions in zip(columns, places, strict=True)
    ]


def column_names(keys: Iterable[object], source: str) -> list[str]:
    """Names of any type as text. The parts of a MultiIndex name are joined with spaces."""
    names = text_array(
        " ".join(filter(None, map(spell, key))) if isinstance(key, tuple) else spell(key) for key in keys
    ).to_pylist()
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise DataError(f"{source}: more than one column is called {listing(repeated)}. Give each a name of its own.")
    return names
