"""What stands behind the page and the widget: a table that is read once, the spec on screen, and the rows picked."""

from __future__ import annotations

import base64
import logging
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack
from copy import deepcopy
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tabspec.charts.theme import DARK_MODE
from tabspec.data.model.recent import Recent
from tabspec.data.sources.open import Sources
from tabspec.errors import TabspecError, collected_warnings
from tabspec.explorer.answers import drawn, focus_conditions
from tabspec.explorer.downloads import Download, Downloads
from tabspec.explorer.findings import TableFindings
from tabspec.explorer.frames import Frames
from tabspec.explorer.grid import grid_page, in_order
from tabspec.explorer.hint import example_filter
from tabspec.explorer.keys import Values, controls, editable, edited
from tabspec.explorer.messages import Message, Refused, checked
from tabspec.explorer.parts import picked_in
from tabspec.explorer.parts.picked import Picked
from tabspec.explorer.picture import Pictures
from tabspec.explorer.worker import Worker
from tabspec.export import encode
from tabspec.progress import job
from tabspec.records.picture import PART
from tabspec.spec.loading import Spec
from tabspec.spec.yaml_text import dump_yaml
from tabspec.views import VIEWS

if TYPE_CHECKING:
    import pandas as pd

_SELECTIONS_KEPT = 8
_PNG_SCALE = 2
_SELECTING = ("grid", "unselect")


class Session:
    """Requests are answered in turn, in a thread. Each has all its page's state, so pages are independent.

    Findings have a thread of their own, so that no picture waits for them.
    """

    def __init__(self, spec: Spec) -> None:
        """Read the table and work out the first picture here, so that a bad spec or bad data raises at once."""
        self._worker = Worker()
        self._finder = Worker()
        with ExitStack() as stack, job():
            self._pictures = Pictures(spec, stack.enter_context(Sources()))
            first = self._pictures.first
            with collected_warnings():
                VIEWS[spec.view].draw(first.result, first.options)
                self._fields = dict(first.tables[0].fields)
                self._example = example_filter(first.tables[0], first.options.candidates)
            self._stack = stack.pop_all()
        self.downloads = Downloads()
        self._findings = TableFindings(self._pictures)
        self._frames = Frames(spec, self._pictures)
        self._picks: Recent[Picked] = Recent(_SELECTIONS_KEPT)
        self._python_numbers = count()
        self._shown = edited(self._pictures.start, self._pictures.start)
        self._brush: list[list[int]] = []
        self._selecting = threading.Lock()
        self._last_selecting: Message | None = None

    @property
    def spec(self) -> Values:
        """Of the picture that was drawn last. A table in memory has no `data` key."""
        return deepcopy(self._shown)

    @property
    def yaml(self) -> str:
        return dump_yaml(self._shown)

    def rows(self) -> pd.DataFrame:
        """Those of the open grid, or else those under the brush, or else all of the picture."""

        def frame() -> pd.DataFrame:
            wanted = self._last_selecting
            if wanted is None or wanted["op"] == "unselect":
                wanted = {"keys": editable(self._shown), "part": {"brush": self._brush}, "order": None}
            with job(shown=False), collected_warnings():
                return self._frames.of(self._picked(wanted).selection)

        try:
            return self._worker.submit("python", next(self._python_numbers), frame).result()
        except CancelledError:
            raise TabspecError("the explorer is closed, and has freed its table.") from None
        finally:  # After an interrupt, this overtakes the work.
            self._worker.submit("python", next(self._python_numbers), lambda: None)

    def ask(self, message: Any, reply: Callable[[Message], object]) -> None:
        """Call `reply` once, from any thread: with the answer, an `error`, or `stale` if it was overtaken."""

        def done(future: Future[Message]) -> None:
            try:
                reply(future.result())
            except CancelledError:
                reply({"stale": True})

        try:
            message = checked(message)
        except Refused as error:
            reply({"error": str(error), "refused": True})
            return
        self._note_selection(message)
        op = message["op"]
        lane = message["page"], "grid" if op in _SELECTING else op, message.get("format")
        worker = self._finder if op == "findings" else self._worker
        worker.submit(lane, message["number"], lambda: self._answer(message)).add_done_callback(done)

    def stop(self) -> None:
        """Abandon the work in hand, without waiting for it."""
        self._worker.stop()
        self._finder.stop()

    def close(self) -> None:
        self.stop()
        self._worker.close()
        self._finder.close()
        self._stack.close()

    def _note_selection(self, message: Message) -> None:
        """It counts from when it is asked for. A grid is forgotten once another page, such as a reloaded one, draws."""
        with self._selecting:
            last = self._last_selecting
            is_same_page = last is not None and last["page"] == message["page"]
            if message["op"] == "draw" and not is_same_page:
                self._last_selecting = None
            elif message["op"] in _SELECTING and not (last and is_same_page and last["number"] > message["number"]):
                self._last_selecting = message

    def _answer(self, message: Message) -> Message:
        steps: dict[str, Callable[[Message], Message]] = {
            "open": self._open,
            "draw": self._draw,
            "grid": self._grid,
            "rows": self._first_rows,
            "unselect": lambda _: {},
            "download": self._download,
            "findings": lambda _: self._findings.listed(),
            "focus": lambda _: focus_conditions(self._pictures.of(message["keys"]), message["path"]),
            "export": self._export,
        }
        try:
            with job(shown=False), collected_warnings():
                return steps[message["op"]](message)
        except CancelledError:
            raise
        except TabspecError as error:
            return {"error": str(error)}
        except MemoryError:
            return {"error": "out of memory. Choose fewer columns, bins or levels."}
        except Exception as error:  # The page must get an answer, and the session must outlive a bug.
            logging.getLogger("tabspec").exception("The explorer could not answer.")
            return {"error": f"tabspec failed on this request, which is a bug: {error!r}"}

    def _open(self, _message: Message) -> Message:
        return {
            "name": Path(self._pictures.table.name).name,
            "columns": [{"name": name, "kind": field.kind} for name, field in self._fields.items()],
            "controls": controls(),
            "dark": DARK_MODE,
            "example": self._example,
            "start": editable(self._pictures.start),
            "keys": editable(self._shown),
        }

    def _draw(self, message: Message) -> Message:
        picture = self._pictures.of(message["keys"])
        answer = drawn(picture, self._fields, message["size"], message["brush"])
        answer["warnings"] = list(dict.fromkeys([*self._pictures.warnings, *answer["warnings"]]))
        self._worker.check()
        self._shown = picture.values
        self._brush = message["brush"]
        return answer

    def _picked(self, message: Message) -> Picked:
        """Recent selections are kept, so that turning a page or sorting does not look for their rows again."""
        keys, part, order = message["keys"], message["part"], message["order"]

        def found() -> Picked:
            if "finding" in part:
                return self._findings.picked(part["finding"])
            return picked_in(self._pictures.of(keys), part)

        picked = self._picks.get([keys, part, None], found)
        return self._picks.get(
            [keys, part, order], lambda: replace(picked, selection=in_order(picked.selection, order))
        )

    def _grid(self, message: Message) -> Message:
        pictures = self._pictures
        return grid_page(self._picked(message), message["offset"], pictures.first.options, pictures.table.left_out)

    def _first_rows(self, message: Message) -> Message:
        """The first page of a bin, in the columns on show. The page uses the grid, but a program may still ask."""
        picture = self._pictures.of(message["keys"])
        picked = picked_in(picture, {"plot": message["plot"], "bin": message["bin"]})
        shown = replace(picked.selection, columns=[*picture.options.columns, PART])
        answer = grid_page(replace(picked, selection=shown), 0, picture.options, ())
        answer["columns"].pop()
        for row in answer["rows"]:
            row["part"] = float(row["values"].pop())
            row["copies"] = 1
        return answer | {"compared": len(picture.tables) > 1}

    def _download(self, message: Message) -> Message:
        download = Download(self._picked(message).selection, message["format"])
        if message["inline"]:
            return {"name": download.name, "base64": download.inline()}
        return {"name": download.name, "ticket": self.downloads.add(download)}

    def _export(self, message: Message) -> Message:
        picture = self._pictures.of(message["keys"])
        chart = VIEWS[picture.spec.view].draw(picture.result, picture.options)
        return {"base64": base64.b64encode(encode(chart, message["format"], _PNG_SCALE)).decode()}
