"""The command that counts the rows which fail a spec's rules: `check`."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Any

import click

from tabspec.cli.common import Inputs, Settings, load, on_cluster, overridable, print_out, say
from tabspec.errors import DataError, counted, quote

if TYPE_CHECKING:
    from tabspec.checking import CheckedRule
    from tabspec.data.sources.open import Sources
    from tabspec.records.commands import RowsCommand
    from tabspec.spec.loading import Spec

_A_RULE_FAILS = 3
_LONGEST_CONDITION = 100

RuleLine = dict[str, Any]
"""One rule of one spec, as --format json gives it."""


@click.command()
@click.argument("specs", metavar="SPEC...", nargs=-1, required=True)
@click.option("--format", "form", type=click.Choice(["text", "json"]), default="text", show_default=True)
@overridable
@on_cluster
def check(specs: tuple[str, ...], form: str, data: str | None, settings: Settings, scheduler: str | None) -> None:
    """Count the rows that fail each rule of each SPEC.

    The exit status is 3 if a rule fails, and 1 if a spec cannot be checked, whatever the others find.
    """
    from tabspec.data.sources.open import Sources, identity
    from tabspec.records.commands import RowsCommand

    attempts = Inputs(specs)
    loaded: list[tuple[str, Spec]] = []
    for given in specs:
        with attempts.attempt(given):
            loaded.append((given, load(given, data, settings)))

    found: list[RuleLine] = []
    # Neighbours share their table, which standard input could not give twice.
    for _, group in groupby(loaded, key=lambda pair: identity(pair[1].source("data"))):
        with Sources(scheduler) as sources:
            for given, spec in group:
                with attempts.attempt(given):
                    way = RowsCommand(spec, given, settings, data, scheduler)
                    lines = [_line(given, rule, way) for rule in _checked(spec, sources)]
                    if form == "text":
                        print_out(("\n" if found else "") + _report(given, spec, lines))
                    _warn_of_unknown(lines)
                    found += lines
    if form == "json":
        print_out(json.dumps(found, indent=2) + "\n")
    attempts.finish("checked")
    if any(line["failing"] for line in found):
        sys.exit(_A_RULE_FAILS)


def _checked(spec: Spec, sources: Sources) -> list[CheckedRule]:
    """A check of nothing is an error, since a build would take its silence for a pass."""
    from tabspec.checking import check_rules

    rules = check_rules(spec, sources)
    if not rules:
        raise spec.origin.error((), "no rules to check. Add some, as in rules: {adult: age >= 18}.")
    if not rules[0].count.rows:
        key, cause = ("filter", "leaves") if spec.values.get("filter") else ("data", "has")
        raise DataError(str(spec.origin.error((key,), f"{cause} no rows, so nothing was checked.")))
    return rules


def _warn_of_unknown(lines: Sequence[RuleLine]) -> None:
    for line in lines:
        if line["unknown"] == line["rows"]:
            say(f"warning: {line['spec']}: {quote(line['rule'])} is unknown in every row, so it has checked nothing.")


def _line(given: str, rule: CheckedRule, way: RowsCommand) -> RuleLine:
    command = way.failing(rule.name) if rule.count.failing else None
    return {"spec": given, "rule": rule.name, "condition": rule.text, **asdict(rule.count), "command": command}


def _report(given: str, spec: Spec, lines: Sequence[RuleLine]) -> str:
    commands = [line["command"] for line in lines if line["failing"]]
    verdict = "no rule fails"
    if commands:
        verdict = f"{len(commands)} of {counted(len(lines), 'rule')} {'fails' if len(commands) == 1 else 'fail'}"
    if spec.values.get("filter"):
        verdict += f" (filter: {_condition(spec.values['filter'])})"
    if spec.values.get("versus"):
        verdict += " in the first of the two tables"
    text = [f"{given}: {verdict}", *(f"  {row}" for row in _table(lines))]
    if commands:
        text += ["To list the failing rows:", *(f"  {command}" for command in commands)]
    return "\n".join(text) + "\n"


def _table(lines: Sequence[RuleLine]) -> list[str]:
    names = ["rule", *(_printable(line["rule"]) for line in lines)]
    width = max(map(len, names))
    columns = [[name.ljust(width) for name in names]]
    for key in ("rows", "failing", "unknown"):
        cells = [key, *(f"{line[key]:,}" for line in lines)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) for cell in cells])
    columns.append(["condition", *(_condition(line["condition"]) for line in lines)])
    return ["  ".join(row) for row in zip(*columns, strict=True)]


def _condition(text: str) -> str:
    line = _printable(" ".join(part.strip() for part in text.splitlines()))
    return line if len(line) <= _LONGEST_CONDITION else line[: _LONGEST_CONDITION - 1] + "…"


def _printable(text: str) -> str:
    """With escapes for the characters that a terminal would act on, or hide."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
