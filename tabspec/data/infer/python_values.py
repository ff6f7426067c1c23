"""Columns of Python objects, whose kind shows only in their values.

Values of one kind are taken as they are. Where kinds are mixed, the rules for text files decide, so that a column
gives the same numbers whether it was read by pandas or by tabspec.
"""

from __future__ import annotations

from collections.abc import Mapping, Set
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal, InvalidOperation
from enum import IntEnum
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tabspec.data.arrow.convert import BOOLEAN, from_arrow
from tabspec.data.infer.convert import convert
from tabspec.data.infer.decision import Decision, decide
from tabspec.data.infer.evidence import Evidence, examine
from tabspec.data.infer.rules import Notation, Rules
from tabspec.data.model.batch import Array, Column, Field
from tabspec.data.model.concat import blank
from tabspec.data.model.labels import encode, spell, text_array
from tabspec.data.model.source import Request
from tabspec.data.model.zones import is_utc
from tabspec.spec.reading import Kind

_NESTED = (list, tuple, Set, Mapping, np.ndarray, bytes, bytearray, memoryview)
_SAMPLE = 4096


class _Role(IntEnum):
    GAP = 0
    TEXT = 1
    BOOLEAN = 2
    NUMBER = 3
    DATE = 4


_ROLES_BY_CLASS = (
    ((bool, np.bool_), _Role.BOOLEAN),
    ((Real, Decimal, timedelta), _Role.NUMBER),
    ((date, np.datetime64, pd.Period), _Role.DATE),
)
_ROLES_BY_INFERENCE = {"string": _Role.TEXT, "floating": _Role.NUMBER, "integer": _Role.NUMBER}
_ROLES_BY_KIND = {"number": _Role.NUMBER, "date": _Role.DATE}


def is_nested(values: Array) -> bool:
    """Whether most known values are lists, records or bytes, going by a sample."""
    sample = _sample(values)
    known = sample[~_gaps(sample)]
    if not len(known):
        known = _sample(values[~_gaps(values)])
    classes = list(map(type, known))
    return 2 * sum(classes.count(found) for found in set(classes) if issubclass(found, _NESTED)) > len(known)


def _gaps(values: Array) -> Array:
    try:
        return pd.isna(values)
    except InvalidOperation:  # A signalling NaN refuses to be compared, even with itself.
        quiet = (None if isinstance(value, Decimal) and value.is_nan() else value for value in values)
        return pd.isna(np.fromiter(quiet, object, len(values)))


def _sample(values: Array) -> Array:
    return values[:: max(1, len(values) // _SAMPLE) | 1]


def type_values(objects: Objects, rules: Rules, source: str, name: str) -> tuple[Field, Column]:
    """A whole column, of a frame, a JSON file or a sheet."""
    reading = settle(objects.contents(rules, whole=True), rules, source, name)
    return reading.field, objects.column(reading)


def rules_for(name: str, request: Request) -> Rules:
    return Rules.of(name, request, Notation(decimal="."))


@dataclass(frozen=True)
class Contents:
    """What some rows of a column hold."""

    roles: frozenset[int]
    evidence: Evidence
    number_classes: frozenset[type] = frozenset()

    def merge(self, later: Contents) -> Contents:
        classes = self.number_classes | later.number_classes
        return Contents(self.roles | later.roles, self.evidence.merge(later.evidence), classes)

    def described(self, field: Field, zone: str | None) -> Field:
        """A field with what these values show of it."""
        durations = [issubclass(found, timedelta | np.timedelta64) for found in self.number_classes]
        is_duration = field.kind == "number" and bool(durations) and all(durations)
        return replace(field, about=replace(field.about, is_duration=is_duration, in_utc=is_utc(zone)))


@dataclass(frozen=True)
class Reading:
    """How a column of objects is read."""

    field: Field
    zone: str | None = None
    decision: Decision | None = None
    """For the text among numbers or dates."""


def settle(contents: Contents, rules: Rules, source: str, name: str) -> Reading:
    """The reading of a whole column, with a warning if some values do not fit it."""
    kinds = [kind for kind, role in _ROLES_BY_KIND.items() if role in contents.roles]
    if not contents.roles:
        return Reading(Field("number"))
    if not kinds or rules.kind not in (None, *kinds):  # `declare` converts labels to whatever was declared.
        labels = Field("category").holding("numbers" if contents.roles == {_Role.NUMBER} else "text")
        return Reading(BOOLEAN if contents.roles == {_Role.BOOLEAN} else labels)
    decision = decide(contents.evidence, rules, source, name).announced()
    if len(contents.roles) == 1:
        field = Field("number" if _Role.NUMBER in contents.roles else "date", about=decision.field.about)
        return Reading(contents.described(field, decision.zone), decision.zone)
    if decision.field.kind == "category":
        return Reading(Field("category"))
    return Reading(contents.described(decision.field, decision.zone), decision.zone, decision)


class Objects:
    """Some rows of a column. An object that fills many rows, as text read by pandas does, is looked at once."""

    def __init__(self, values: Array) -> None:
        self._values, self._rows = values, None
        sample = _sample(values)
        if len(values) > _SAMPLE and 2 * len(set(map(id, sample))) < len(sample):
            self._rows, addresses = pd.factorize(np.frombuffer(values.tobytes(), np.intp), size_hint=_SAMPLE)
            example = np.empty(len(addresses), np.intp)
            example[self._rows] = np.arange(len(values))
            self._values = values[example]
        self._inferred = pd.api.types.infer_dtype(self._values, skipna=True)
        self._native: dict[str, Column] = {}

    @property
    def is_text(self) -> bool:
        return self._inferred == "string"

    def text(self, span: slice) -> Column:
        """Some rows of a column that is all text."""
        if self._rows is None:
            return encode(text_array(self._values[span]))
        return self._distinct_text[self._rows[span]]

    def contents(self, rules: Rules, whole: bool = False) -> Contents:
        """If these rows are not the `whole` column, others may turn out to be of another kind."""
        counts = np.bincount(self._roles, minlength=len(_Role))
        roles = frozenset(int(role) for role in np.flatnonzero(counts) if role != _Role.GAP)
        kind: Kind = "date" if counts[_Role.DATE] > counts[_Role.NUMBER] else "number"
        if whole and not counts[_ROLES_BY_KIND[kind]]:
            return Contents(roles, Evidence())
        words = examine(self._labels(self._roles != _ROLES_BY_KIND[kind]), rules)
        evidence = replace(words.merge(examine(self._natives(kind), rules)), rows=words.rows)
        return Contents(roles, evidence, self._number_classes())

    def column(self, reading: Reading) -> Column:
        kind = reading.field.kind
        if kind == "category":
            return self.text(slice(None)) if self.is_text else self._labels(self._roles != _Role.GAP)
        column = replace(self._natives(kind), zone=reading.zone)
        if reading.decision is None:
            return column
        words = convert(self._labels(self._roles != _ROLES_BY_KIND[kind]), reading.decision)
        is_word = ~words.missing()
        if kind == "date":
            return replace(column, values=np.where(is_word, words.values, column.values))
        if np.result_type(column.values, words.values).kind == "f":
            return Column(kind, np.where(is_word, words.floats(), column.floats()))
        return Column(kind, np.where(is_word, words.values, column.values), absent=column.missing() & ~is_word)

    @cached_property
    def _distinct_text(self) -> Column:
        return encode(text_array(self._values))

    @cached_property
    def _roles(self) -> Array:
        known = ~_gaps(self._values)
        if self._inferred in _ROLES_BY_INFERENCE:
            return known * np.int8(_ROLES_BY_INFERENCE[self._inferred])
        positions, classes = pd.factorize(np.fromiter(map(type, self._values), object, len(known)))
        return known * np.array([_role_of(found) for found in classes], np.int8)[positions]

    def _number_classes(self) -> frozenset[type]:
        if self._inferred in ("floating", "integer"):
            return frozenset([Real])
        return frozenset(map(type, self._values[self._roles == _Role.NUMBER]))

    def _expanded(self, column: Column) -> Column:
        return column if self._rows is None else column[self._rows]

    def _labels(self, chosen: Array) -> Column:
        """The chosen values as labels, and the others as missing."""
        at = np.flatnonzero(chosen & (self._roles != _Role.GAP))
        found = encode(text_array(map(spell, self._values[at])))
        codes = np.full(len(self._values), -1, found.values.dtype)
        codes[at] = found.values
        return self._expanded(Column("category", codes, found.labels))

    def _natives(self, kind: Kind) -> Column:
        """The values that are of a kind already, and the others as missing."""
        if kind not in self._native:
            known = self._roles == _ROLES_BY_KIND[kind]
            read = _numbers if kind == "number" else _dates
            column = read(self._values[known], known) if known.any() else blank(kind, len(known))
            self._native[kind] = self._expanded(column)
        return self._native[kind]


def _role_of(found: type) -> _Role:
    return next((role for classes, role in _ROLES_BY_CLASS if issubclass(found, classes)), _Role.TEXT)


def _spread(values: Array, known: Array, gap: object) -> Array:
    full = np.full(len(known), gap, values.dtype)
    full[known] = values
    return full


def _numbers(values: Array, known: Array) -> Column:
    classes = set(map(type, values))
    if any(issubclass(found, timedelta | np.timedelta64) for found in classes):
        return Column("number", _spread(np.fromiter(map(_float, values), np.float64), known, np.nan))
    if all(issubclass(found, Integral) for found in classes):
        lowest, highest = values.min(), values.max()
        for dtype in (np.int64, np.uint64):
            if np.iinfo(dtype).min <= lowest and highest <= np.iinfo(dtype).max:
                return Column("number", _spread(values.astype(dtype), known, 0), absent=None if known.all() else ~known)
    try:
        floats = values.astype(np.float64)
    except OverflowError:
        floats = np.fromiter(map(_float, values), np.float64)
    original = _decimals(values, known) if classes == {Decimal} else None
    return Column("number", _spread(floats, known, np.nan), original=original)


def _decimals(values: Array, known: Array) -> pa.Array | None:
    try:
        return pa.array(_spread(values, known, None))
    except (pa.ArrowException, TypeError):  # Arrow's decimals are finite, and have at most 76 digits.
        return None


def _float(value: Any) -> float:
    if isinstance(value, np.timedelta64):
        return float(value / np.timedelta64(1, "s"))
    try:
        return value.total_seconds() if isinstance(value, timedelta) else float(value)
    except OverflowError:
        return np.inf


def _dates(values: Array, known: Array) -> Column:
    if set(map(type, values)) == {date}:
        found = from_arrow(pa.array(values, pa.date32()))
    else:
        moments = list(map(_moment, values))
        zones = {str(moment.tzinfo) for moment in moments}
        # Arrow takes the zone of the first value for them all, which is right only if they agree.
        found = from_arrow(pa.array(moments, pa.timestamp("us", UTC) if len(zones) > 1 else None))
    ticks = found.values.astype("datetime64[us]", copy=False)
    return Column("date", _spread(ticks, known, "NaT"), zone=found.zone)


def _moment(value: Any) -> datetime:
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, np.datetime64 | pd.Timestamp):
        return pd.Timestamp(value).to_pydatetime(warn=False)
    return value if isinstance(value, datetime) else datetime.combine(value, time())
