"""The command that gives the rows themselves: `rows`."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tabspec.cli.common import Settings, load, on_cluster, overridable, say
from tabspec.errors import TabspecError, counted

if TYPE_CHECKING:
    from tabspec.records.picture import RowOrder
    from tabspec.spec.loading import Spec

_COLUMNS = ("columns",)
_SORT = ("sort",)
_CSV_SUFFIXES = (".csv",)
_PARQUET_SUFFIXES = (".parquet", ".pq")


@click.command()
@click.argument("given", metavar="INPUT")
@click.option("-o", "--output", metavar="OUT", default="-", help="A .csv or .parquet file. By default, print CSV.")
@click.option("--limit", type=click.IntRange(0), metavar="N", help="Only the first N rows.")
@click.option("--failing", metavar="NAME", help="Only the rows that fail this rule of the spec.")
@overridable
@on_cluster
def rows(
    given: str,
    output: str,
    limit: int | None,
    failing: str | None,
    data: str | None,
    settings: Settings,
    scheduler: str | None,
) -> None:
    """Write the rows behind the picture, each after its position in the source.

    A spec's rows are in the order of its picture, unless --set sort=null. They have all columns, unless
    --set 'columns=[a, b]'.
    """
    from tabspec import api
    from tabspec.atomic import replacing
    from tabspec.data.sources.open import Sources
    from tabspec.progress import job
    from tabspec.records.files import csv_chunks, write_parquet
    from tabspec.records.picture import select

    target = None if output == "-" else Path(output)
    is_parquet = target is not None and _is_parquet(target)
    spec, order = _picture(given, data, settings)
    if target is not None:
        api.refuse_overwriting(spec, target)

    # A progress bar would run through rows that are printed on the same terminal.
    with Sources(scheduler) as sources, job(shown=target is not None or not sys.stdout.isatty()):
        selection = select(spec, sources, settings.get(_COLUMNS), order, failing)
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


def _picture(given: str, data: str | None, settings: Settings) -> tuple[Spec, RowOrder]:
    """The spec whose rows are wanted, and their order. Neither `columns` nor `sort=null` changes which they are."""
    from tabspec.spec.loading import SPEC_SUFFIXES

    is_spec = given.lower().endswith(SPEC_SUFFIXES)
    is_unsorted = _SORT in settings and settings[_SORT] is None
    own = dict(settings)
    if is_spec:
        own.pop(_COLUMNS, None)
    if is_unsorted:
        del own[_SORT]
    spec = load(given, data, own)
    if not is_unsorted:
        return spec, "picture" if is_spec or "zoom" in spec.values else "named"
    if not is_spec and "zoom" in spec.values:
        raise click.UsageError("a zoom needs its key. Put sort and zoom in a spec, and give that with --set sort=null.")
    return spec, "source"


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
