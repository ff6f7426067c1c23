"""The commands that work on one table: `summary`, `prepare` and `explore`."""

from pathlib import Path

import click

from tabspec.cli.common import Settings, load, on_cluster, overridable, parse_settings, print_out, say
from tabspec.errors import TabspecError, counted, needs_extra


@click.command()
@click.argument("given", metavar="INPUT")
@click.option("--format", "form", type=click.Choice(["csv", "json"]), default="csv", show_default=True)
@overridable
@on_cluster
def summary(given: str, form: str, data: str | None, settings: Settings, scheduler: str | None) -> None:
    """Print the numbers behind the picture, as a tidy table."""
    from tabspec import api
    from tabspec.data.sources.open import Sources
    from tabspec.tidy import tidy_text

    with Sources(scheduler) as sources:
        print_out(tidy_text(api.summary_of(load(given, data, settings), sources).to_frame(), form))


@click.command()
@click.argument("given", metavar="DATA")
@click.option("-o", "--output", metavar="OUT.tabspec", required=True, type=click.Path(dir_okay=False, path_type=Path))
@click.option("--set", "settings", metavar="KEY=VALUE", multiple=True, callback=parse_settings, help="As for render.")
def prepare(given: str, output: Path, settings: Settings) -> None:
    """Read, type and encode a table once, into a file that every view reads quickly."""
    from tabspec import api

    if output.suffix != ".tabspec":
        raise click.UsageError(f"the name of a prepared file ends in .tabspec, and {output} does not.")
    prepared = api.prepare_spec(load(given, None, settings), {path[0] for path in settings}, output)
    say(f"wrote {output}: {counted(len(prepared.names), 'column')}")


@click.command()
@click.argument("given", metavar="INPUT")
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="By default, a free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@overridable
def explore(given: str, port: int, no_browser: bool, data: str | None, settings: Settings) -> None:
    """Explore a table by hand in a local page, and keep the spec."""
    from tabspec.explorer.keys import with_auto_sort

    try:
        from tabspec.explorer.server import serve
    except ModuleNotFoundError as error:
        if error.name not in ("starlette", "uvicorn"):
            raise
        raise TabspecError(needs_extra("tabspec explore", "explore")) from None
    serve(with_auto_sort(load(given, data, settings)), port, open_browser=not no_browser)
