"""A progress bar for work that turns out to be slow."""

import sys
import threading
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib.util import find_spec
from time import monotonic
from typing import Any, TypeVar

T = TypeVar("T")

DELAY = 1.0
"""Seconds of work before a bar appears."""

_KNOWN_LENGTH = "{desc} {percentage:3.0f}%|{bar}| {remaining} left"
_UNKNOWN_LENGTH = "{desc} {elapsed}"


class _Job:
    """Steps that follow one another, with one clock and one bar."""

    def __init__(self, shown: bool) -> None:
        self.shown, self.busy = shown, False
        self._start = monotonic()
        self._bar: Any = None
        self._step: object = None

    def report(self, step: object, label: str, done: int, total: int | None) -> None:
        if step is self._step:
            self._bar.update(done - self._bar.n)
        elif monotonic() - self._start >= DELAY:
            self.clear()
            self._bar, self._step = _new_bar(label, done, total), step

    def clear(self) -> None:
        if self._bar is not None:
            self._bar.total = self._bar.n  # A notebook keeps an unfinished bar on the page.
            self._bar.close()
        self._bar = self._step = None


_current: ContextVar[_Job | None] = ContextVar("job", default=None)


@contextmanager
def job(shown: bool = True) -> Iterator[None]:
    """Count the delay over all the passes in the block. With `shown=False`, as in a server, none has a bar.

    A block inside another goes on with the outer one's clock, and stays hidden if that is.
    """
    outer = _current.get()
    token = _current.set(outer if outer is not None and shown else _Job(shown))
    try:
        yield
    finally:
        _current.reset(token)


def tracked(items: Iterable[T], total: int | None, label: str) -> Generator[T, None, None]:
    """The items, with a bar on standard error once the work is slow and somebody is watching."""
    work = _current.get() or _Job(True)
    if work.busy or not work.shown or not _watched():
        yield from items
        return
    step, work.busy = object(), True
    label = "".join(char if char.isprintable() else " " for char in label)
    label = label if len(label) <= 48 else f"{label[:16]}…{label[-31:]}"
    try:
        for done, item in enumerate(items, 1):
            if done != total:
                work.report(step, label, done, total)
            yield item
    finally:
        work.busy = False
        work.clear()


def _watched() -> bool:
    if threading.current_thread() is not threading.main_thread() or sys.stderr is None:
        return False
    return _in_notebook() or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _new_bar(label: str, done: int, total: int | None) -> Any:
    layout = _KNOWN_LENGTH if total else _UNKNOWN_LENGTH
    options: dict[str, Any] = {"desc": label, "initial": done, "total": total, "leave": False, "bar_format": layout}
    if _in_notebook() and find_spec("ipywidgets"):
        from tqdm.notebook import tqdm_notebook

        return tqdm_notebook(**options)
    from tqdm import tqdm

    return tqdm(file=sys.stderr, **options)
