"""What parsing has shown so far, in a form that merges, and the decisions that follow from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from tabspec.data.readers.delimited.blocks import Block
from tabspec.data.readers.delimited.parse import Parsed, Plan
from tabspec.data.readers.infer.decision import Decision, decide, needs_text
from tabspec.data.readers.infer.evidence import Evidence, examine


@dataclass(frozen=True)
class Tally:
    """The rows of one file."""

    rows: int = 0
    bare_rows: int = 0
    """Rows of nothing but separators, between rows of data."""
    bare_rows_at_end: int = 0
    last_line: bytes = b""

    def merge(self, later: Tally) -> Tally:
        if not later.rows:
            return Tally(self.rows, self.bare_rows, self.bare_rows_at_end + later.bare_rows_at_end, self.last_line)
        bare_rows = self.bare_rows + self.bare_rows_at_end + later.bare_rows
        return Tally(self.rows + later.rows, bare_rows, later.bare_rows_at_end, later.last_line)


@dataclass(frozen=True)
class Survey:
    evidence: Mapping[str, Evidence] = field(default_factory=dict)
    tallies: Mapping[str, Tally] = field(default_factory=dict)
    """By file name."""

    @staticmethod
    def of(block: Block, parsed: Parsed, plan: Plan) -> Survey:
        evidence = {name: examine(column, plan.rules[name]) for name, column in parsed.columns.items()}
        tally = Tally(parsed.rows, parsed.bare_rows, parsed.bare_rows_at_end, parsed.last_line)
        return Survey(evidence, {block.file.blob.name: tally})

    def merge(self, later: Survey) -> Survey:
        evidence = {name: self.evidence.get(name, Evidence()).merge(new) for name, new in later.evidence.items()}
        tallies = {name: self.tallies.get(name, Tally()).merge(new) for name, new in later.tallies.items()}
        return Survey({**self.evidence, **evidence}, {**self.tallies, **tallies})


def settle(plan: Plan, survey: Callable[[Plan], Survey], source: str) -> tuple[Plan, dict[str, Decision]]:
    """Survey the rows and decide. Gives also a plan under which every block suits the decisions.

    A column is surveyed a second time only if it was taken for numbers or dates and its spelling turns out to matter.
    """
    evidence = {name: Evidence() for name in plan.rules} | dict(survey(plan).evidence)
    again = [name for name, rules in plan.rules.items() if needs_text(evidence[name], rules)]
    if again:
        plan = plan.as_text(again)
        evidence |= survey(plan.only(again)).evidence
    return plan, {name: decide(evidence[name], rules, source, name) for name, rules in plan.rules.items()}
