"""The order of a category's levels."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.batch import Array

_NATURAL_UP_TO = 10_000
_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?$"
_DIGITS = re.compile(r"([0-9]+)")


def label_numbers(labels: pa.Array) -> Array:
    """Each label as a number, or NaN where it is not one."""
    numeric = pc.if_else(pc.match_substring_regex(labels, _NUMBER), labels, None)
    return numeric.cast(pa.float64()).to_numpy(zero_copy_only=False)


def level_order(labels: pa.Array, declared: Sequence[str] | None = None) -> Array:
    """The positions that put distinct labels in order: the declared ones first, the rest in natural order."""
    if not declared:
        return _natural_order(labels)
    ranks = np.asarray(pc.index_in(labels, pa.array(declared, labels.type)).fill_null(-1))
    listed, others = np.flatnonzero(ranks >= 0), np.flatnonzero(ranks < 0)
    return np.concatenate([listed[np.argsort(ranks[listed])], others[_natural_order(labels.take(others))]])


def _natural_order(labels: pa.Array) -> Array:
    plain = np.asarray(pc.sort_indices(labels), np.intp)
    if not np.isnan(label_numbers(labels[:100])).any():
        numbers = label_numbers(labels)
        if not np.isnan(numbers).any():  # Signs and decimals count only when every label is a number.
            return plain[np.argsort(numbers[plain], kind="stable")]
    if len(labels) > _NATURAL_UP_TO:
        return plain
    keys = [_natural_key(label) for label in labels.to_pylist()]
    return np.array(sorted(plain, key=keys.__getitem__), np.intp)


def _natural_key(label: str) -> list[tuple[int, str]]:
    pieces = _DIGITS.split(label.casefold())
    return [(len(piece.lstrip("0")), piece.lstrip("0")) if i % 2 else (0, piece) for i, piece in enumerate(pieces)]
