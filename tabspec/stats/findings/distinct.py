"""About how many distinct values there are, when they are too many to hold.

The lowest hashes are kept. If the 4,096th lowest is a hundredth of the way up, there are about 409,600 values. Which
hashes are lowest depends neither on the order of the rows nor on their batches.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from tabspec.data.model.batch import Array
from tabspec.stats.aggregate.tally import Tally

_KEPT = 4096
ERROR = 4 / _KEPT**0.5
"""Four standard errors of the estimate, as a part of it."""

_ODD = np.uint64(0x9E3779B97F4A7C15)
_WORD = 8
_LONGEST = 512  # Bytes of a label that are hashed, besides its length.


@dataclass(frozen=True, eq=False)
class LowestHashes:
    hashes: Array
    """Distinct and rising."""

    @classmethod
    def of_numbers(cls, distinct: Array) -> "LowestHashes":
        """A whole number has one hash, whether it is held as an integer or as a float."""
        bits = distinct.astype(np.float64).view(np.uint64)
        if distinct.dtype.kind != "f":  # Add what a float rounds off.
            bits += (distinct - bits.view(np.float64).astype(distinct.dtype)).view(np.uint64) * _ODD
        return cls._lowest(_scramble(_scramble(bits)))

    @classmethod
    def of_labels(cls, distinct: pa.Array) -> "LowestHashes":
        texts = distinct.cast(pa.large_string())
        _, offsets, data = texts.buffers()
        edges = np.frombuffer(offsets, np.int64)[texts.offset : texts.offset + len(texts) + 1]
        padded = np.append(np.frombuffer(data or b"", np.uint8), np.zeros(_WORD, np.uint8))
        word_at = np.ndarray(len(padded) - _WORD + 1, np.dtype("<u8"), padded, strides=(1,))
        lengths = np.diff(edges)
        hashes = _scramble(lengths.astype(np.uint64))
        for start in range(0, min(int(lengths.max(initial=0)), _LONGEST), _WORD):
            longer = np.flatnonzero(lengths > start)
            beyond_end = _WORD - np.minimum(lengths[longer] - start, _WORD)
            words = word_at[edges[longer] + start] << (8 * beyond_end).astype(np.uint64)
            hashes[longer] = _scramble(hashes[longer] ^ words)
        return cls._lowest(_scramble(hashes))

    @classmethod
    def _lowest(cls, hashes: Array) -> "LowestHashes":
        if len(hashes) > 4 * _KEPT:
            low = hashes[hashes < np.uint64(2**64 * 2 * _KEPT // len(hashes))]
            hashes = low if len(low) >= _KEPT else hashes
        return cls(_distinct(hashes)[:_KEPT])

    def __add__(self, other: "LowestHashes") -> "LowestHashes":
        return LowestHashes(_distinct(np.append(self.hashes, other.hashes))[:_KEPT])

    @property
    def estimate(self) -> int:
        if len(self.hashes) < _KEPT // 2:
            return len(self.hashes)
        return max(round((len(self.hashes) - 1) * 2.0**64 / float(self.hashes[-1])), len(self.hashes))


def _distinct(hashes: Array) -> Array:
    return Tally.of(hashes, None).values


def _scramble(bits: Array) -> Array:
    """In place. No two values get the same result."""
    bits ^= bits >> np.uint64(32)
    bits *= _ODD
    return bits
