"""Arrow text with few distinct values, as codes. Its twin is Arrow's own dictionary_encode, which takes any number."""

import numpy as np
import pyarrow as pa

from tabspec.kernel import choice
from tabspec.kernel.arrays import Array

_MOST_LABELS = 127
_OFFSET_TYPES = {pa.string(): np.int32, pa.large_string(): np.int64}


def encode_few(texts: pa.Array) -> tuple[Array, Array] | None:
    """Each row's code, in order of appearance and -1 for null, and the first row of each. None leaves it to Arrow."""
    if choice.loops is None or not isinstance(texts, pa.Array) or texts.type not in _OFFSET_TYPES or not len(texts):
        return None
    valid, offsets, content = texts.buffers()
    offset_type = np.dtype(_OFFSET_TYPES[texts.type])
    codes = np.empty(len(texts), np.int8)
    firsts = np.empty(_MOST_LABELS, np.int64)
    labels = choice.loops.encode_text(
        np.frombuffer(offsets, offset_type, len(texts) + 1, texts.offset * offset_type.itemsize),
        np.frombuffer(content or b"", np.uint8),
        np.frombuffer(valid, np.uint8) if texts.null_count else None,
        texts.offset,
        codes,
        firsts,
    )
    return None if labels is None else (codes, firsts[:labels])
