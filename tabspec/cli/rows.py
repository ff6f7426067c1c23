"""The command that gives the rows themselves: `rows`."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

import click

from tabspec import api
from tabspec.atomic import replacing
from tabspec.cli.common import Settings, load, on_cluster, overridable, say
from tabspec.data.engines.progress import job
from tabspec.data.sources.open import Sources
from tabspec.errors import TabspecError, counted
from tabspec.spec.loading import SPEC_SUFFIXES

_CSV_SUFFIXES = (".csv",)
_PARQUET_SUFFIXES = (".parquet", ".pq")


@click.command()
@click.argument("given", metavar="INPUT")
@click.option("-o", "--output", metavar="OUT", default="-", help="A .csv or .parquet file. By default, print CSV.")
@click.option("--limit", type=click.IntRange(0), metavar="N", help="Only the first N rows.")
@overridable
@on_cluster
def rows(
    given: str, output: str, limit: int | None, data: str | None, settings: Settings, scheduler: str | None
) -> None:
    """Write the rows behind the picture, each after its position in the source.

    A spec's rows are in the order of its picture, unless --set sort=null. They have all columns, unless
    --set columns=[...].
    """
    from tabspec.records.files import csv_chunks, write_parquet
    from tabspec.records.picture import select

    target = None if output == "-" else Path(output)
    is_parquet = target is not None and _is_parquet(target)
    is_spec = given.lower().endswith(SPEC_SUFFIXES)
    columns = settings.get(("columns",))
    spec = load(given, data, {key: value for key, value in settings.items() if key != ("columns",) or not is_spec})
    if target is not None:
        api.refuse_overwriting(spec, target)
    default_key = (is_spec or "zoom" in spec.values) and ("sort",) not in settings

    # A progress bar would run through rows that are printed on the same terminal.
    with Sources(scheduler) as sources, job(shown=target is not None or not sys.stdout.isatty()):
        selection = select(spec, sources, columns, default_key=default_key)
        if target is None:
            _print(csv_chunks(selection.stream(limit)))
            return
        with replacing(target) as draft, draft.open("wb") as file:
            records = selection.stream(limit)
            if is_parquet:
                write_parquet(records, file)
            else:
                file.writelines(csv_chunks(records))
    say(f"wrote {target}: {counted(records.rows, 'row')}")


def _is_parquet(target: Path) -> bool:
    suffix = target.suffix.lower()
    is_pipe_or_folder = target.exists() and not target.is_file()
    if suffix not in (*_CSV_SUFFIXES, *_PARQUET_SUFFIXES) and not is_pipe_or_folder:
        raise click.UsageError(f"rows are written as .csv or .parquet, and {target} is neither.")
    return suffix in _PARQUET_SUFFIXES


def _print(chunks: Iterable[bytes]) -> None:
    for chunk in chunks:
        try:
            sys.stdout.buffer.write(chunk)
            sys.stdout.buffer.flush()
        except OSError as error:
            # Python flushes once more as it exits, and would complain of the same thing.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):  # A reader such as `head` has had enough.
                return
            raise TabspecError(f"standard output: cannot be written: {error.strerror or error}.") from error
