"""The `tabspec` command. Exit status: 0, 1 for a bad spec or bad data, 2 for bad usage, 3 for a rule that fails."""

import sys
import warnings
from typing import Any

import click

from tabspec.cli import check, render, report, rows, specs, tables
from tabspec.cli.common import say, with_hint_of_set
from tabspec.cli.process import claim
from tabspec.errors import TabspecError, TabspecWarning
from tabspec.kernel import choice

_KERNEL = choice.description.replace("%", "%%")


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        claim(ctx, args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            usual = warnings.showwarning

            def show(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
                if issubclass(category, TabspecWarning):
                    say(f"warning: {message}")
                else:
                    usual(message, category, *rest, **more)

            warnings.showwarning = show
            warnings.simplefilter("default", TabspecWarning)
            try:
                return super().invoke(ctx)
            except click.NoSuchOption as error:
                raise with_hint_of_set(error) from None
            except TabspecError as error:
                say(error)
            except MemoryError:
                say("out of memory. Choose fewer columns, or read the table from Parquet, which is streamed.")
            except KeyboardInterrupt:
                say("Interrupted.")
                sys.exit(130)
            sys.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="tabspec", message=f"%(prog)s, version %(version)s ({_KERNEL})")
def main() -> None:
    """A whole table in one picture. INPUT is a YAML spec, or a data file that is drawn with the defaults."""


main.add_command(report.report)
main.add_command(render.render)
main.add_command(render.palettes)
main.add_command(specs.validate)
main.add_command(check.check)
main.add_command(specs.init)
main.add_command(specs.schema)
main.add_command(tables.summary)
main.add_command(rows.rows)
main.add_command(tables.prepare)
main.add_command(tables.explore)
