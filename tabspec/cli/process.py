"""Savings that cannot be undone, and so are made only in a process that ends with the command."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tabspec.errors import DataError

if TYPE_CHECKING:
    from tabspec.spec.loading import Spec

_OWN_PROCESS = "tabspec.own_process"


def claim(context: click.Context, words: list[str]) -> None:
    """Note whether Python was started for these words. In a notebook or a test, the command is only a guest."""
    if words and sys.orig_argv[-len(words) :] == words and not sys.flags.inspect:
        context.meta[_OWN_PROCESS] = True
        atexit.register(gc.freeze)  # On its way out, Python would search every object for cycles, several times.
        # As numpy is imported, OpenBLAS starts threads that would spin for a tenth of a second, waiting for work.
        os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "18")


@contextmanager
def importing() -> Iterator[None]:
    """Modules make many objects and no garbage, so the collector neither runs in the block nor looks at them later."""
    if not is_own_process():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def is_own_process() -> bool:
    return _OWN_PROCESS in click.get_current_context().meta


def spare_pandas(specs: Iterable[Spec]) -> None:
    """Keep pyarrow from importing pandas, if the specs read only text files.

    pyarrow imports it to make its first array, in case that is made from a Series. Told that there is none, it never
    again knows pandas' values, such as NA. Other readers hand it those, and the reader of text does not.
    """
    if is_own_process() and "pandas" not in sys.modules and all(map(_reads_only_text, specs)):
        _hide_pandas_from_arrow()


def _hide_pandas_from_arrow() -> None:
    import pyarrow as pa

    finder = _NoPandas()
    sys.meta_path.insert(0, finder)
    try:
        pa.array([0])
    finally:
        sys.meta_path.remove(finder)


class _NoPandas:
    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name=name)


def _reads_only_text(spec: Spec) -> bool:
    """Whether a spec reads one file, which is delimited text."""
    from tabspec.data.sources.files.bytes import Blob
    from tabspec.data.sources.files.formats import DELIMITED, format_of
    from tabspec.spec.reading import DataOptions

    data = spec.source("data")
    has_map_file = any(isinstance(recipe.get("map"), str) for recipe in spec.values.get("derive", {}).values())
    if not isinstance(data, DataOptions) or data.path in (None, "-") or has_map_file or spec.source("versus", "data"):
        return False
    try:
        path = Path(data.base, Path(str(data.path)).expanduser())
        return path.is_file() and format_of(Blob.of_file(path, str(path))) is DELIMITED
    except (DataError, OSError, RuntimeError, ValueError):  # It is reported when the file is opened.
        return False
