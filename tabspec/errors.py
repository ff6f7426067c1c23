"""The errors and the warning that users see, and the wording they share."""

import contextlib
import difflib
import json
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import FrameType

_NOT_THE_CALLERS = (str(Path(__file__).parent), contextlib.__file__)  # Our context managers run within the second.
_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


class TabspecError(Exception):
    """The base of every error that tabspec raises on purpose. Its message is written to be shown to a user.

    >>> try:
    ...     tabspec.tableplot({"dataset": "cars"}, bins=0)
    ... except tabspec.TabspecError as error:
    ...     print(error)
    bins: must be at least 1, not 0.
    """


class SpecError(TabspecError):
    """A spec or a keyword is wrong. The message has one line per mistake.

    >>> tabspec.tableplot({"dataset": "cars"}, sort="Horsepowr")
    Traceback (most recent call last):
    tabspec.errors.SpecError: sort: no column "Horsepowr". Did you mean "Horsepower"?
    """


class DataError(TabspecError):
    """The data cannot be read, or cannot be drawn as asked.

    >>> tabspec.tableplot("absent.csv")
    Traceback (most recent call last):
    tabspec.errors.DataError: absent.csv: no such file.
    """


class TabspecWarning(UserWarning):
    """There is a result, but also something to know about it. Python's `warnings` can make that an error.

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=tabspec.TabspecWarning):
    ...     tabspec.tableplot({"dataset": "cars"}, filter="Origin != 'usa'")
    Traceback (most recent call last):
    tabspec.errors.TabspecWarning: cars: filter: "Origin" has no label "usa". Did you mean "USA"?
    """


def warn(message: str) -> None:
    """Issue a TabspecWarning that points at the caller's own line."""
    if (collected := _collected.get()) is not None:
        collected.append(message)
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(_NOT_THE_CALLERS):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, TabspecWarning, stacklevel=level)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather this thread's warnings in a list. `warnings.catch_warnings` would take those of the whole process."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


@contextmanager
def noted_warnings() -> Iterator[list[str]]:
    """Like `collected_warnings`, but each is also issued at the end, once. It may explain an error that follows."""
    messages: list[str] = []
    try:
        with collected_warnings() as messages:
            yield messages
    finally:
        for message in dict.fromkeys(messages):
            warn(message)


def quote(text: object, limit: int = 80) -> str:
    """A user's text for a message: in quotes, short, and with no control character to reach a terminal."""
    text = str(text)
    quoted = json.dumps(text if len(text) <= limit else text[: limit - 1] + "…", ensure_ascii=False)
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in quoted)


def listing(items: Iterable[object], limit: int = 12) -> str:
    """Quoted items with commas, cut short after `limit`."""
    items = list(items)
    shown = ", ".join(quote(item) for item in items[:limit])
    return shown if len(items) <= limit else f"{shown} and {len(items) - limit:,} more"


def suggest(word: object, choices: Iterable[str], noun: str = "choices") -> str:
    """A sentence that names the closest choice, or else all of them."""
    choices = list(choices)
    folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(str(word)[:200].casefold(), folded, n=1)
    if close:
        return f"Did you mean {quote(folded[close[0]])}?"
    return f"The {noun} are {listing(choices)}." if choices else f"There are no {noun}."


def counted(number: float, noun: str) -> str:
    """ "1 row", "53,940 rows"."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def needs_extra(purpose: str, extra: str) -> str:
    """The message for an optional dependency that is not installed."""
    return f'{purpose} needs the "{extra}" extra. In the tabspec folder, run: pip install ".[{extra}]"'


def reason_of(error: BaseException) -> str:
    """The first line of another library's exception. That may hold bytes of a damaged file, so it is quoted."""
    return quote(str(error).strip().partition("\n")[0] or type(error).__name__, 160)
