"""Calls of vl_convert, which a command can have answered by a process that starts while the data is read.

vl_convert needs most of a second to load Vega, and holds the GIL all that time, so a thread would gain nothing.
"""

import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from tabspec.errors import TabspecError
from tabspec.renderer import serve

RendererCall = tuple[str, tuple[Any, ...], dict[str, Any]]
"""The name of a function of vl_convert, its arguments and its keywords."""

# To draw a text, it has to load Vega-Lite, Vega and the fonts.
_A_TEXT = {"data": {"values": [{}]}, "mark": {"type": "text", "text": "a"}}
FIRST_DRAWING: RendererCall = ("vegalite_to_svg", (_A_TEXT,), {})

_PIPE_BROKEN = (OSError, EOFError, pickle.UnpicklingError)


class _Process:
    def __init__(self, first: RendererCall) -> None:
        program = [sys.executable, "-P", serve.__file__]
        self._process: Any = subprocess.Popen(program, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._first = first
        self._first_answer: Any = None
        self._works: bool | None = None
        with suppress(OSError):  # It shows when the answer is read.
            self._send(first)

    def works(self) -> bool:
        """Whether it has started properly. This waits for the answer to the first call."""
        if self._works is None:
            self._works = False
            with suppress(*_PIPE_BROKEN):
                for line in self._process.stdout:
                    if line.endswith(serve.GREETING):
                        break
                self._first_answer = pickle.load(self._process.stdout)
                self._works = True
        return self._works

    def answer(self, call: RendererCall) -> Any:
        """The function's result, or the exception that it raised."""
        if call == self._first:
            return self._first_answer
        try:
            self._send(call)
            return pickle.load(self._process.stdout)
        except _PIPE_BROKEN:
            self._works = False
            return TabspecError("the renderer stopped, perhaps for want of memory. Draw less at once, or write HTML.")

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        self._process.stdout.close()
        with suppress(OSError):  # Part of a call may still be waiting to be sent.
            self._process.stdin.close()

    def _send(self, call: RendererCall) -> None:
        pickle.dump(call, self._process.stdin)
        self._process.stdin.flush()


_process: ContextVar[_Process | None] = ContextVar("renderer", default=None)


def convert(name: str, *arguments: Any, **keywords: Any) -> Any:
    """Call the function of vl_convert that has this name."""
    process = _process.get()
    if process is None or not process.works():
        import vl_convert

        return getattr(vl_convert, name)(*arguments, **keywords)
    answer = process.answer((name, arguments, keywords))
    if isinstance(answer, Exception):
        raise answer
    return answer


@contextmanager
def started_early(first: RendererCall | None) -> Iterator[None]:
    """Have another process begin on the `first` call now, and answer this thread's calls within the block.

    With no `first` call, or if the process does not start, they are answered here as usual.
    """
    process = None
    if first is not None and sys.executable and not getattr(sys, "frozen", False):
        with suppress(OSError):
            process = _Process(first)
    token = _process.set(process)
    try:
        yield
    finally:
        _process.reset(token)
        if process is not None:
            process.end()
