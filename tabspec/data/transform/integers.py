"""Arithmetic that keeps integers exact. As floats, 2**60 and 2**60 + 1 are the same number.

It is done in 64 bits where the ranges of the operands show that the result fits, and else in Python's own integers.
Those are slow, and live only inside an expression, as in `id * id % 7`.
"""

import ast
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from tabspec.data.model.batch import Array, Column

Range = tuple[int, int]

_MOST_BITS = 256  # Beyond this a result is left to floats, so that 9 ** 9 ** 9 ends.


def _same(values: Array) -> Array:
    return values


def _round(values: Array, digits: Array | None = None) -> Array:
    """Halves go to the even multiple, as they do for floats."""
    if digits is None or digits[0] >= 0:
        return values
    unit = 10 ** -int(digits[0])
    below, rest = values // unit, values % unit
    return (below + (rest + below % 2 > unit // 2).astype(values.dtype)) * unit


def _widest(*ranges: Range) -> Range:
    """The range of a result that is no further from 0 than its operands."""
    size = max(max(-low, high) for low, high in ranges)
    return -size if min(low for low, _ in ranges) < 0 else 0, size


def _product_range(first: Range, second: Range) -> Range:
    corners = [one * other for one in first for other in second]
    return min(corners), max(corners)


def _power_range(base: Range, exponent: Range) -> Range | None:
    low, size = _widest(base)
    if exponent[0] < 0 or size.bit_length() * exponent[1] > 2 * _MOST_BITS:
        return None
    largest = max(size, 1) ** exponent[1]
    return -largest if low else 0, largest


def _round_range(values: Range, digits: Range = (0, 0)) -> Range | None:
    if digits[0] != digits[1] or digits[0] < -_MOST_BITS:
        return None
    unit = 10 ** max(-digits[0], 0)
    return values[0] - unit, max(values[1], 0) + unit


# Each operation, and the range of its result from those of its operands. No range means that it takes floats.
_OPERATIONS: dict[object, tuple[Callable[..., Array], Callable[..., Range | None]]] = {
    ast.Add: (np.add, lambda a, b: (a[0] + b[0], a[1] + b[1])),
    ast.Sub: (np.subtract, lambda a, b: (a[0] - b[1], a[1] - b[0])),
    ast.Mult: (np.multiply, _product_range),
    ast.FloorDiv: (np.floor_divide, _widest),
    ast.Mod: (np.mod, _widest),
    ast.Pow: (np.power, _power_range),
    ast.USub: (np.negative, lambda a: (-a[1], -a[0])),
    ast.UAdd: (_same, _widest),
    "min": (lambda *values: reduce(np.minimum, values), _widest),
    "max": (lambda *values: reduce(np.maximum, values), _widest),
    "round": (_round, _round_range),
    "abs": (np.abs, _widest),
    "floor": (_same, _widest),
    "ceil": (_same, _widest),
    "floor of quotient": (np.floor_divide, _widest),
    "ceil of quotient": (lambda a, b: a // b + (a % b != 0).astype(a.dtype), _widest),
}
_DIVISIONS = (ast.FloorDiv, ast.Mod, "floor of quotient", "ceil of quotient")


def calculate(name: object, operands: Sequence[Column]) -> Column | None:
    """The exact result, or None unless the operands and the result are all integers."""
    if name not in _OPERATIONS or not all(map(_is_integer, operands)):
        return None
    function, range_of = _OPERATIONS[name]
    arrays = [_filled(operand) for operand in operands]
    ranges = [_range(array) for array in arrays]
    result = range_of(*ranges)
    if result is None or _widest(result)[1].bit_length() > _MOST_BITS:
        return None
    gaps = [operand.absent for operand in operands if operand.absent is not None]
    if name in _DIVISIONS and not arrays[1].all():
        gaps.append(arrays[1] == 0)
        arrays[1] = np.where(gaps[-1], 1, arrays[1])
    kind = _type_for([*ranges, result])
    values = function(*(array.astype(kind, copy=False) for array in arrays))
    return _column(values, gaps)


def choose(first: Array, unknown: Array, yes: Column, no: Column) -> Column | None:
    """`yes` in the rows that `first` marks, and else `no`. None unless both are integers."""
    if not (_is_integer(yes) and _is_integer(no)):
        return None
    arrays = [_filled(yes), _filled(no)]
    kind = _type_for([_range(array) for array in arrays])
    values = np.where(first, *(array.astype(kind, copy=False) for array in arrays))
    return _column(values, [unknown, np.where(first, yes.missing(), no.missing())])


def narrowed(column: Column) -> Column:
    """A result as a table holds it: in 64 bits, or as floats if it does not fit in those."""
    if column.values.dtype != object:
        return column
    values = _filled(column)
    kind = _type_for([_range(values)])
    return (
        Column("number", column.floats().astype(float))
        if kind is object
        else Column("number", values.astype(kind), absent=column.absent)
    )


def is_among(values: Array, numbers: Sequence[float]) -> Array:
    """Like `numpy.isin`, which would compare integers as floats if one of the numbers were a float."""
    if values.dtype.kind == "f":
        return np.isin(values, np.array(numbers, float))
    whole = [int(number) for number in numbers if number % 1 == 0]
    if values.dtype != object:
        limits = np.iinfo(values.dtype)
        whole = [number for number in whole if limits.min <= number <= limits.max]
    return is_in(values, np.array(whole, values.dtype))


def _is_integer(column: Column) -> bool:
    return column.values.dtype.kind in "iuO"


def _filled(column: Column) -> Array:
    """The values with 1 for those that are missing, where anything may be stored."""
    return column.values if column.absent is None else np.where(column.absent, 1, column.values)


def _range(values: Array) -> Range:
    return (int(values.min()), int(values.max())) if len(values) else (0, 0)


def _type_for(ranges: Sequence[Range]) -> Any:
    low, high = min(low for low, _ in ranges), max(high for _, high in ranges)
    return next(
        (kind for kind in (np.int64, np.uint64) if np.iinfo(kind).min <= low and high <= np.iinfo(kind).max), object
    )


def _column(values: Array, gaps: Sequence[Array]) -> Column:
    absent = reduce(np.logical_or, gaps, np.zeros(len(values), bool)) if gaps else None
    return Column("number", values, absent=absent if absent is not None and absent.any() else None)


def is_in(values: Array, others: Array) -> Array:
    """np.isin, whose look-up table overflows in numpy 2.0 for integers of 2**63 and more."""
    return np.isin(values, others, kind="sort")
