"""How many rows fail each of a spec's rules. A rule holds in a row, fails, or is unknown for lack of a value."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from tabspec.data.model.batch import Array, Batch
from tabspec.data.model.table import Table
from tabspec.data.transform.expressions import outcomes
from tabspec.data.transform.terms import FALSE, UNKNOWN
from tabspec.spec.expression import Expression

Judge = Callable[[Batch], Array]
"""Gives a rule's outcome in each row."""


@dataclass(frozen=True)
class RuleCount:
    """Whole rows, whatever their weights."""

    rows: int
    failing: int
    unknown: int

    def __add__(self, other: "RuleCount") -> "RuleCount":
        return RuleCount(self.rows + other.rows, self.failing + other.failing, self.unknown + other.unknown)

    def __sub__(self, other: "RuleCount") -> "RuleCount":
        return RuleCount(self.rows - other.rows, self.failing - other.failing, self.unknown - other.unknown)

    @classmethod
    def of(cls, by_outcome: Array) -> "RuleCount":
        """From the rows that have each outcome."""
        return cls(int(by_outcome.sum()), int(by_outcome[FALSE]), int(by_outcome[UNKNOWN]))


def columns_of(rules: Mapping[str, Expression]) -> list[str]:
    return list(dict.fromkeys(name for rule in rules.values() for name in rule.columns))


def judges_of(table: Table, rules: Mapping[str, Expression]) -> dict[str, Judge]:
    return {name: outcomes(rule, table.fields) for name, rule in rules.items()}


def count_rules(table: Table, rules: Mapping[str, Expression]) -> dict[str, RuleCount]:
    """In one pass. A table without rows has counts of 0."""
    judges = list(judges_of(table, rules).values())
    counts = table.fold(columns_of(rules), partial(count_batch, judges), _add)
    return dict(zip(rules, counts or [RuleCount(0, 0, 0)] * len(rules), strict=True))


def count_batch(judges: Sequence[Judge], batch: Batch) -> list[RuleCount]:
    counts = []
    for judge in judges:
        outcome = judge(batch)
        failing = int(np.count_nonzero(outcome == FALSE))
        counts.append(RuleCount(batch.rows, failing, int(np.count_nonzero(outcome == UNKNOWN))))
    return counts


def _add(first: list[RuleCount], second: list[RuleCount]) -> list[RuleCount]:
    return [one + other for one, other in zip(first, second, strict=True)]
