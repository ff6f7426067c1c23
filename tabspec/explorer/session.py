"""What stands behind the page and the widget: a table that is read once, and the spec that is on screen."""

import base64
import json
import logging
import os
import re
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tabspec.charts.text import visible
from tabspec.charts.theme import DARK_MODE
from tabspec.data.engines.progress import job
from tabspec.data.model.table import Table
from tabspec.data.sources.open import Sources
from tabspec.errors import TabspecError, collected_warnings
from tabspec.explorer.families import families
from tabspec.explorer.keys import Values, controls, editable, edited, settled, tidied
from tabspec.explorer.messages import Message, Refused, checked
from tabspec.explorer.sizing import fit, sized
from tabspec.explorer.tables import read_once
from tabspec.explorer.worker import Worker
from tabspec.export import encode, vega_lite
from tabspec.pipeline import compute, open_and_bind, shaped_tables
from tabspec.spec.loading import Spec, load_spec
from tabspec.spec.options import Options, RowBinOptions
from tabspec.spec.parallel import ParallelOptions
from tabspec.spec.paths import shortest, with_paths
from tabspec.spec.schema import view_keys
from tabspec.spec.tableplot import TableplotOptions
from tabspec.spec.yaml_text import dump_yaml
from tabspec.stats.rowbins.sample import sample_bin
from tabspec.stats.views import parallel, splom
from tabspec.stats.views.coverage import Coverage
from tabspec.stats.views.parallel import Parallel
from tabspec.stats.views.splom import Splom
from tabspec.stats.views.tableplot import Tableplot
from tabspec.views import VIEWS, Result

_RESULTS_KEPT = 24
_PNG_SCALE = 2
_LEARNT_FROM_DATA = ("about", "censuses", "columns", "sort", "sort_note")


@dataclass(frozen=True)
class _Picture:
    values: Values
    """The spec, as it is to be copied."""
    spec: Spec
    options: Options
    result: Result
    warnings: list[str]


class Session:
    """Requests are answered in turn, in a thread. Each has all its page's state, so pages are independent."""

    def __init__(self, spec: Spec) -> None:
        """Read the table and work out the first picture here, so that a bad spec or bad data raises at once."""
        self._worker = Worker()
        self._results: OrderedDict[str, tuple[Options, Result, list[str]]] = OrderedDict()
        self._start = with_paths(spec, shortest)
        self._start.pop("$schema", None)
        if ("data",) in spec.objects:
            del self._start["data"]
        self._located = with_paths(spec, os.path.abspath)  # A notebook may change its folder later.
        with ExitStack() as stack, job():
            self._sources = stack.enter_context(Sources())
            with collected_warnings() as self._notes:
                self._tables = read_once(spec, self._sources, self._worker.check)
            first = self._picture(self._start, Spec(spec.values, spec.origin, {**self._tables}))
            with collected_warnings():
                VIEWS[spec.view].draw(first.result, first.options)
                self._fields = dict(self._table(first).fields)
            self._stack = stack.pop_all()
        self._shown = edited(self._start, self._start)

    @property
    def spec(self) -> Values:
        """Of the picture that was drawn last. A table in memory has no `data` key."""
        return deepcopy(self._shown)

    @property
    def yaml(self) -> str:
        return dump_yaml(self._shown)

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
        lane = message["page"], message["op"], message.get("format")
        self._worker.submit(lane, message["number"], lambda: self._answer(message)).add_done_callback(done)

    def stop(self) -> None:
        """Abandon the work in hand, without waiting for it."""
        self._worker.stop()

    def close(self) -> None:
        self._worker.close()
        self._stack.close()

    def _answer(self, message: Message) -> Message:
        try:
            with job(shown=False), collected_warnings():
                if message["op"] == "open":
                    return self._open()
                values = edited(self._start, message["keys"])
                load_spec(values)
                values = tidied(values, self._start)
                running = load_spec(edited(self._located, editable(values)))
                picture = self._picture(values, Spec(running.values, objects={**self._tables}))
                steps = {"draw": self._draw, "rows": self._rows, "focus": self._focus, "export": self._export}
                return steps[message["op"]](picture, message)
        except CancelledError:
            raise
        except TabspecError as error:
            return {"error": str(error)}
        except MemoryError:
            return {"error": "out of memory. Choose fewer columns, bins or levels."}
        except Exception as error:  # The page must get an answer, and the session must outlive a bug.
            logging.getLogger("tabspec").exception("The explorer could not answer.")
            return {"error": f"tabspec failed on this request, which is a bug: {error!r}"}

    def _picture(self, values: Values, spec: Spec) -> _Picture:
        """Recent results are kept, so going back, resizing and changing a scale take no pass."""
        nodes = view_keys(spec.view)
        counted = {key: value for key, value in editable(values).items() if not nodes[key].get("x-drawing")}
        if re.search('"(range|quartiles)"', json.dumps(values.get("spread"))):  # These take a pass, and sd does not.
            counted["spread"] = values["spread"]
        key = json.dumps(counted)
        if key not in self._results:
            with collected_warnings() as warnings:
                self._results[key] = *compute(spec, self._sources), warnings
            if len(self._results) > _RESULTS_KEPT:
                self._results.popitem(last=False)
        self._results.move_to_end(key)
        counted_with, result, warnings = self._results[key]
        learnt = {name: getattr(counted_with, name) for name in _LEARNT_FROM_DATA if hasattr(counted_with, name)}
        options = replace(open_and_bind(spec, self._sources)[1], **learnt)
        return _Picture(values, spec, options, result, warnings)

    def _table(self, picture: _Picture) -> Table:
        return shaped_tables(picture.spec, self._sources)[1][0]

    def _open(self) -> Message:
        return {
            "name": Path(self._tables["data",].name).name,
            "columns": [{"name": name, "kind": field.kind} for name, field in self._fields.items()],
            "controls": controls(),
            "dark": DARK_MODE,
            "start": editable(self._start),
            "keys": editable(self._shown),
        }

    def _draw(self, picture: _Picture, message: Message) -> Message:
        view, options, result = picture.spec.view, picture.options, picture.result
        keys = settled(view, options)
        keys["filter"] = picture.values.get("filter")  # Without that of a chart, which the page cannot edit.
        view_has_picked = not options.columns_given or keys.get("column_order")
        if view_has_picked and not isinstance(result, Tableplot):
            keys["columns"] = [name for name in result.describe(options).index if name in options.columns]
        answer: Message = {"keys": editable(picture.values), "settled": keys, "yaml": dump_yaml(picture.values)}
        ranges = {column: (first, last) for column, first, last in message["brush"]}
        if isinstance(result, Tableplot) and isinstance(options, TableplotOptions):
            answer["bins"] = [plot.bins.bins for plot in result.plots]
            answer["families"] = families(result, options, self._fields)
        elif isinstance(result, Splom):
            result = replace(splom.brushed(self._table(picture), result, ranges) if ranges else result, hosted=True)
        elif isinstance(result, Parallel) and isinstance(options, ParallelOptions):
            result = parallel.brushed(self._table(picture), result, options, ranges)
        elif isinstance(result, Coverage):
            answer["classes"] = [list(map(visible, dimension.labels)) for dimension in result.dimensions]
        panels = len(keys["columns"]) + (len(options.rules) if isinstance(result, Tableplot) else 0)
        options = sized(view, options, panels, *message["size"])
        with collected_warnings() as warnings:
            answer["chart"] = vega_lite(VIEWS[view].draw(result, options))
        answer["fit"] = fit(view, options, answer["chart"])
        answer["warnings"] = list(dict.fromkeys([*self._notes, *picture.warnings, *warnings]))
        self._worker.check()
        self._shown = picture.values
        return answer

    def _rows(self, picture: _Picture, message: Message) -> Message:
        options, result = picture.options, picture.result
        plots = result.plots if isinstance(result, Tableplot) else ()
        if not isinstance(options, RowBinOptions) or message["plot"] >= max(len(plots), 1):
            raise Refused("this picture has no such bin.")
        level = plots[message["plot"]].level if plots else None
        rows = sample_bin(self._table(picture), options, message["bin"], level)
        return {
            "columns": [{"label": options.label(name), "kind": self._fields[name].kind} for name in options.columns],
            "rows": [vars(row) for row in rows],
            "missing": options.missing_label,
            "compared": getattr(options, "versus", None) is not None,
        }

    def _focus(self, picture: _Picture, message: Message) -> Message:
        """A condition for each class on the path, so that the page can leave out those that its filter has."""
        if not isinstance(picture.result, Coverage):
            raise Refused("only the coverage view has cells to focus on.")
        conditions, before = [], ""
        for depth in range(len(message["path"])):
            if (whole := picture.result.condition(message["path"][: depth + 1])) is None:
                return {"error": "no filter can spell this class. Choose another, or write a filter by hand."}
            conditions.append(whole.removeprefix(before))
            before = f"{whole} and "
        return {"conditions": conditions}

    def _export(self, picture: _Picture, message: Message) -> Message:
        chart = VIEWS[picture.spec.view].draw(picture.result, picture.options)
        return {"base64": base64.b64encode(encode(chart, message["format"], _PNG_SCALE)).decode()}
