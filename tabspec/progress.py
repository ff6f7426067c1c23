"""A progress bar for work that turns out to be slow."""

import sys
import threading
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from importlib.util import find_spec
from time import monotonic
from typing import Any, TypeVar

T = TypeVar("T")

DELAY = 1.0
"""Seconds of work before a bar appears."""

_KNOWN_LENGTH = "{desc} {percentage:3.0f}%|{bar}|"
_UNKNOWN_LENGTH = "{desc} {elapsed}"
_ERASE_LINE = "\r\x1b[K"


@dataclass
class _Job:
    """Passes that follow one another, with one clock."""

    shown: bool
    start: float
    busy: bool = False
    passes: Counter[str] = field(default_factory=Counter)


_current: ContextVar[_Job | None] = ContextVar("job", default=None)


@contextmanager
def job(shown: bool = True) -> Iterator[None]:
    """Count the delay over all the passes in the block. With `shown=False`, as in a server, none has a bar.

    A block inside another goes on with the outer one's clock, and stays hidden if that is.
    """
    outer = _current.get()
    token = _current.set(outer if outer is not None and shown else _Job(shown, monotonic()))
    try:
        yield
    finally:
        _current.reset(token)


def tracked(items: Iterable[T], total: int | None, label: str) -> Generator[T, None, None]:
    """The items, with a bar on standard error once the work is slow and somebody is watching."""
    with meter(total, label) as advance:
        for item in items:
            advance(1)
            yield item


@contextmanager
def meter(total: int | None, label: str) -> Iterator[Callable[[int], None]]:
    """The bar of `tracked`, as a function to call with each amount of work done. Only the outermost one shows."""
    work = _current.get() or _Job(True, monotonic())
    if work.busy or not work.shown or not _watched():
        yield lambda _: None
        return
    bar: Any = None
    done = 0

    def advance(amount: int) -> None:
        nonlocal bar, done
        done += amount
        if bar is not None:
            bar.update(amount)
        elif done != total and monotonic() - work.start >= DELAY:
            bar = _new_bar(_caption(label, work.passes[label]), done, total)

    work.busy = True
    work.passes[label] += 1
    try:
        yield advance
    except KeyboardInterrupt:
        if not _in_notebook():
            sys.stderr.write(_ERASE_LINE)  # tqdm cannot erase a bar that it was in the middle of drawing.
        raise
    finally:
        work.busy = False
        if bar is not None:
            bar.total = bar.n  # A notebook keeps an unfinished bar on the page.
            bar.close()


def _watched() -> bool:
    if threading.current_thread() is not threading.main_thread() or sys.stderr is None:
        return False
    return _in_notebook() or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _caption(label: str, number: int) -> str:
    label = "".join(char if char.isprintable() else " " for char in label)
    label = label if len(label) <= 48 else f"{label[:16]}…{label[-31:]}"
    return label if number == 1 else f"{label}, pass {number}"


def _new_bar(label: str, done: int, total: int | None) -> Any:
    layout = _KNOWN_LENGTH if total else _UNKNOWN_LENGTH
    options: dict[str, Any] = {"desc": label, "initial": done, "total": total, "leave": False, "bar_format": layout}
    if _in_notebook() and find_spec("ipywidgets"):
        from tqdm.notebook import tqdm_notebook

        return tqdm_notebook(**options)
    from tqdm import tqdm

    return tqdm(file=sys.stderr, **options)
