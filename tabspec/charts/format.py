"""Numbers as people read them: short, round, and never rounded to nothing. Every view writes its numbers with these."""

import math
from collections.abc import Sequence
from decimal import Decimal

from tabspec.stats.round_numbers import decimal
from tabspec.stats.rowbins.scales import half_span

_SUFFIXES = ((12, "T"), (9, "B"), (6, "M"), (3, "k"))


def percent(share: float) -> str:
    """A share that reads 0% or 100% only if it is."""
    if 0 < share < 1e-6 * (1 - 1e-9):
        return "<0.0001%"
    if 0.9995 <= share < 1 - 1e-13:
        return ">99.9%"
    return _plain(float(f"{100 * share:.{3 if share >= 0.1 else 2}g}")) + "%"


def amount(value: float) -> str:
    """A count of rows, which may be a fraction or a weight."""
    if value >= 1e15 or 0 < value < 1e-4:
        return f"{value:.3g}"
    return _plain(round(value, 1) if value >= 10 else float(f"{value:.3g}"))


def is_like_a_year(value: float) -> bool:
    """Neither 1.98k nor 1,980 would be read as one."""
    return 1000 <= value < 2200


def compact(values: Sequence[float]) -> list[str]:
    """Labels for the round values of one axis, in the shortest form that loses no digit: 0, 5k, 10k."""
    largest = max(map(abs, values), default=0)
    if largest >= 1e15 or 0 < largest < 1e-4:
        return [_exponent(value) for value in values]
    power, suffix = next((pair for pair in _SUFFIXES if largest >= 10 ** pair[0]), (0, ""))
    if is_like_a_year(min(values, default=0)) and is_like_a_year(largest):
        return [_plain(value).replace(",", "") for value in values]
    full = [_plain(value) for value in values]
    if power == 3 and any(0 < abs(value) < 1000 for value in values):  # 500 reads better than 0.5k.
        return full
    short = [_plain(float(decimal(value).scaleb(-power))) + suffix if value else "0" for value in values]
    return min(full, short, key=lambda labels: max(map(len, labels), default=0))


def number(value: float, digits: int = 6) -> str:
    """One value, to so many significant digits. An integer keeps all of its own."""
    if isinstance(value, int):
        return f"{Decimal(value):,f}".replace("-", "−")
    value = float(f"{value:.{digits}g}")
    return _plain(value) if 1e-4 <= abs(value) < 1e15 else _exponent(value)


def aligned_forms(values: Sequence[float | None], are_exact: bool = True) -> list[list[str]]:
    """Ever shorter ways to write a column of numbers with their decimal points in line. None is left empty.

    Unless they `are_exact` values of the data, they start from four digits of the largest.
    """
    known = [value for value in values if value is not None]
    largest = max(map(abs, known), default=0)
    forms = [["" if value is None else number(float(value), digits) for value in values] for digits in (4, 3, 2)]
    if not 1e-4 <= (largest or 1) < 1e20:
        return forms

    spread = max(max(known) - min(known), largest * 1e-12) if len(set(known)) > 1 else largest
    for_four_digits = 3 - _magnitude(largest)
    to_tell_apart = 1 - _magnitude(spread)
    for_cents = 2 if largest < 1e6 else 0
    most = max(for_four_digits, to_tell_apart, for_cents) if are_exact else max(0, for_four_digits)
    exact = (n for n in range(most) if are_exact and all(round(value, n) == value for value in known))
    grouping = "" if all(is_like_a_year(value) and value % 1 == 0 for value in known) else ","
    # A Decimal, since formatting an integer as a float would round one beyond 2**53.
    fixed = [
        ["" if value is None else f"{Decimal(value):{grouping}.{n}f}".replace("-", "−") for value in values]
        for n in range(next(exact, most), -1, -1)
        if round(largest, n) or not largest
    ]
    rough = [compact([0.0, float(f"{value or 0:.2g}")])[1] for value in values]
    return [*fixed, rough]


def _magnitude(value: float) -> int:
    return math.floor(math.log10(value or 1))


def number_code(value: str, digits: int) -> str:
    """Like `number`, as an expression for a tooltip."""
    return f"isValid({value}) ? format({value}, ',.{digits}~g') : 'none'"


def percent_code(share: str) -> str:
    """Like `percent`, as an expression for a tooltip."""
    return f"{share} >= 0.9995 && {share} < 1 - 1e-13 ? '>99.9%' : format({share}, '.3~p')"


def digits_within(low: float, high: float, least: int = 4) -> int:
    """The significant digits that give `least` digits of a range's width, as 1e9 + noise needs."""
    span = half_span(low, high)
    extra = math.log10(max(abs(low), abs(high))) - math.log10(2 * min(span, 1e307)) if span > 0 else 15
    return int(min(max(least + extra, least), 15))


def duration_unit(seconds: float) -> tuple[str, float]:
    """The unit in which to write durations of up to so long, and its length in seconds."""
    units = (("years", 365.25 * 86_400), ("days", 86_400), ("hours", 3600), ("minutes", 60))
    return next((unit for unit in units if seconds >= 3 * unit[1]), ("seconds", 1))


def _plain(value: float) -> str:
    return f"{decimal(value + 0.0).normalize():,f}".replace("-", "−")


def _exponent(value: float) -> str:
    return f"{decimal(value).normalize():e}".replace("+", "").replace("-", "−") if value else "0"
