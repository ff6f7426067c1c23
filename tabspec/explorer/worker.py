"""One thread of a session's work, on which a newer request takes the place of an older one."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

Check = Callable[[], None]

current_check: ContextVar[Check] = ContextVar("check", default=lambda: None)
"""The `check` of the worker whose thread this is. Work in any other thread is never abandoned."""


class Worker:
    """Requests go in lanes. Only the one with the highest number in its lane is still wanted."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(1, "tabspec-explorer")
        self._lock = threading.Lock()
        self._newest: dict[Hashable, tuple[int, Future[Any]]] = {}
        self._running: tuple[Hashable, int] | None = None
        self._closed = False

    def submit(self, lane: Hashable, number: int, work: Callable[[], T]) -> Future[T]:
        """The future is cancelled, or raises CancelledError, if the request is overtaken."""
        with self._lock:
            newest, unwanted = self._newest.get(lane, (-1, Future()))
            if self._closed or number <= newest:
                future = unwanted = Future[T]()
            else:
                future = self._pool.submit(self._run, lane, number, work)
                self._newest[lane] = number, future
        unwanted.cancel()
        return future

    def check(self) -> None:
        """Abandon the work in hand if it has been overtaken. Any thread of that work may call this."""
        with self._lock:
            if self._closed or (self._running and self._newest[self._running[0]][0] != self._running[1]):
                raise CancelledError

    def stop(self) -> None:
        """Abandon all work, without waiting for it. A signal handler may call this."""
        self._closed = True

    def close(self) -> None:
        self.stop()
        self._pool.shutdown(cancel_futures=True)

    def _run(self, lane: Hashable, number: int, work: Callable[[], T]) -> T:
        self._running = lane, number
        current_check.set(self.check)
        try:
            self.check()
            return work()
        finally:
            self._running = None
