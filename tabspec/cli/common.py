"""What the commands share: their messages, their common options, and the way from an INPUT to a spec."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tabspec.errors import SpecError, TabspecError

if TYPE_CHECKING:
    from tabspec.spec.loading import Spec

Settings = dict[tuple[str, ...], Any]


def say(message: object) -> None:
    click.echo(message, err=True)


def print_out(content: str | bytes) -> None:
    """To standard output, as UTF-8 whatever the locale."""
    click.echo(content.encode() if isinstance(content, str) else content, nl=False)


def parse_settings(_context: click.Context, _parameter: click.Parameter, texts: Sequence[str]) -> Settings:
    if not texts:
        return {}
    from tabspec.spec.overrides import parse_setting

    try:
        return dict(map(parse_setting, texts))
    except SpecError as error:
        raise click.BadParameter(str(error)) from None


def overridable(command: Callable[..., None]) -> Callable[..., None]:
    data = click.option("--data", metavar="FILE", help="Use this table in place of the spec's; - is standard input.")
    hint = "Override a key of the spec. VALUE is YAML, and a dot reaches a nested key: scales.price=log."
    return data(
        click.option("--set", "settings", metavar="KEY=VALUE", multiple=True, callback=parse_settings, help=hint)(
            command
        )
    )


on_cluster = click.option("--scheduler", metavar="ADDRESS", help="Read Parquet or CSV files on this Dask cluster.")


def with_hint_of_set(error: click.NoSuchOption) -> click.UsageError:
    """A flag such as --filter is a natural guess for a key of the spec. Say how that key is given."""
    from tabspec.spec.schema import view_keys, view_names

    key = error.option_name.removeprefix("--").replace("-", "_")
    takes_set = error.ctx is not None and any("--set" in option.opts for option in error.ctx.command.params)
    if takes_set and any(key in view_keys(view) for view in view_names()):
        return click.UsageError(f"{error.message} For that key of a spec, write --set '{key}=VALUE'.", error.ctx)
    return error


def load(given: str, data: str | None, settings: Settings) -> Spec:
    from tabspec.spec.loading import SPEC_SUFFIXES, load_spec
    from tabspec.spec.overrides import data_overrides

    if given.lower().endswith(SPEC_SUFFIXES):
        return load_spec(given, data_overrides(Path(given), data) | settings)
    if data is not None:
        raise click.UsageError(f"--data goes with a spec, and {given} is not one: a spec's name ends in .yaml or .yml.")
    return load_spec({"data": given}, settings)


def output_name(given: str) -> str:
    """What an input's output is called."""
    from tabspec.data.sources.files.bytes import PACKING_SUFFIXES

    path = Path(given.split("*")[0] or ".").resolve()
    packed = path.suffix.lower() in PACKING_SUFFIXES
    return "stdin" if given == "-" else Path(path.stem).stem if packed else path.stem


@dataclass
class Inputs:
    """Goes on past a failing input, and reports at the end."""

    inputs: Sequence[str]
    errors: dict[str, str] = field(default_factory=dict)

    @contextmanager
    def attempt(self, given: str) -> Iterator[None]:
        try:
            yield
        except TabspecError as error:
            self.errors[given] = str(error)

    def finish(self, done: str) -> None:
        total, failed = len(self.inputs), [given for given in self.inputs if given in self.errors]
        for given in failed:
            error = self.errors[given]
            say(error if total == 1 or error.startswith(str(Path(given))) else f"{given}: {error}")
        if total > 1:
            failures = f", {len(failed)} failed: {', '.join(failed)}" if failed else ""
            say(f"{total - len(failed)} of {total} {done}{failures}")
        if failed:
            sys.exit(1)
