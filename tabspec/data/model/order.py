"""The order of a category's levels."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.model.batch import Array, Column

_NATURAL_UP_TO = 10_000
_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?$"
_DIGITS = 32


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
    if len(labels) < 2:
        return np.arange(len(labels))
    plain = np.asarray(pc.sort_indices(labels), np.intp)
    if not np.isnan(label_numbers(labels[:100])).any():
        numbers = label_numbers(labels)
        if not np.isnan(numbers).any():  # Signs and decimals count only when every label is a number.
            return plain[np.argsort(numbers[plain], kind="stable")]
    if len(labels) > _NATURAL_UP_TO:
        return plain
    return plain[np.asarray(pc.sort_indices(_natural_keys(labels).take(plain)))]


def _natural_keys(labels: pa.Array) -> pa.Array:
    """Texts whose plain order is the natural one: without case, and with each run of digits padded to one length."""
    folded = pc.replace_substring(pc.utf8_lower(labels), "ß", "ss")
    padded = pc.replace_substring_regex(folded, "[0-9]+", "\x01" + "0" * _DIGITS + r"\0")
    return pc.replace_substring_regex(padded, f"\x010*([0-9]{{{_DIGITS}}})", "\x01\\1")


def natural_signs(first: Column, second: Column) -> Array:
    """For each row of two categories: -1, 0 or 1 as the first label is before, at or after the second.

    A batch does not know all the labels of its column, so signs and decimals count whenever these two are numbers.
    """

    def signs(key: Callable[[pa.Array], pa.Array]) -> pa.Array:
        a, b = (key(side.dictionary).take(pa.array(side.values, mask=side.missing())) for side in (first, second))
        return pc.subtract(pc.greater(a, b).cast(pa.int8()), pc.less(a, b).cast(pa.int8()))

    by_number = signs(lambda labels: pa.array(label_numbers(labels), from_pandas=True))
    natural = pc.coalesce(by_number, signs(_natural_keys))
    return np.asarray(pc.if_else(pc.equal(natural, 0), signs(lambda labels: labels), natural).fill_null(0))
