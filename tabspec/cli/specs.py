"""The commands about specs themselves: `validate`, `init` and `schema`."""

import click

from tabspec.cli.common import Inputs, print_out, say
from tabspec.errors import SpecError, TabspecError


@click.command()
@click.argument("specs", metavar="SPEC...", nargs=-1, required=True)
def validate(specs: tuple[str, ...]) -> None:
    """Check each SPEC, and its column names too if its data is at hand. No rows are summarised."""
    from tabspec.data.sources.open import Sources
    from tabspec.pipeline import check
    from tabspec.spec.loading import load_spec

    attempts = Inputs(specs)
    for given in specs:
        with attempts.attempt(given), Sources() as sources:
            spec, unchecked = load_spec(given), " (it names no file, so column names were not checked)"
            if spec.values.get("relative") and not spec.values.get("versus"):
                raise spec.origin.error(("relative",), "needs a comparison. Add `versus`.")
            if (data := spec.source("data")) is not None and getattr(data, "path", None) != "-":
                try:
                    check(spec, sources)
                    unchecked = ""
                except SpecError:
                    raise
                except TabspecError as error:
                    unchecked = f", but not all its data could be checked: {error}"
            say(f"{given}: valid{unchecked}")
    attempts.finish("valid")


@click.command()
@click.argument("data", metavar="DATA")
def init(data: str) -> None:
    """Print a starter spec for a table."""
    from tabspec.starter import starter_spec

    print_out(starter_spec(data))


@click.command()
def schema() -> None:
    """Print the JSON Schema of a spec."""
    from tabspec.spec.schema import schema_text

    print_out(schema_text())
