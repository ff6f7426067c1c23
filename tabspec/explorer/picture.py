"""The pictures of a session: from the keys that a page has set to a view's result."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from tabspec.data.model.recent import Recent
from tabspec.data.model.table import Table
from tabspec.data.sources.open import Sources
from tabspec.errors import collected_warnings
from tabspec.explorer.keys import Values, editable, edited, tidied
from tabspec.explorer.tables import read_once
from tabspec.pipeline import compute, open_and_bind, shaped_tables
from tabspec.spec.loading import Spec, load_spec
from tabspec.spec.options import Options
from tabspec.spec.paths import shortest, with_paths
from tabspec.spec.schema import view_keys
from tabspec.views import Result

_RESULTS_KEPT = 24
_LEARNT_FROM_DATA = ("about", "censuses", "columns", "sort", "sort_note")


@dataclass(frozen=True)
class PagePicture:
    values: Values
    """The spec, as it is to be copied."""
    spec: Spec
    options: Options
    """As the spec has them. The result also has each bin's extremes, which only `on_screen` shows."""
    result: Result
    warnings: list[str]
    sources: Sources

    @cached_property
    def tables(self) -> list[Table]:
        """As the view saw them, with all their columns. A comparison has two."""
        return shaped_tables(self.spec, self.sources)[1]

    @property
    def on_screen(self) -> Options:
        """An extreme is one record's value, so it is in no chart that leaves the explorer."""
        extremes: dict[str, Any] = {"with_extremes": True} if hasattr(self.options, "with_extremes") else {}
        return replace(self.options, **extremes)


class Pictures:
    """Reads the table, and works out the picture of the spec itself as `first`."""

    def __init__(self, spec: Spec, sources: Sources) -> None:
        self.sources = sources
        self.start = with_paths(spec, shortest)
        self.start.pop("$schema", None)
        if ("data",) in spec.objects:
            del self.start["data"]
        self._located = with_paths(spec, os.path.abspath)  # A notebook may change its folder later.
        self._results: Recent[tuple[Options, Result, list[str]]] = Recent(_RESULTS_KEPT)
        with collected_warnings() as self.warnings:
            self._tables = read_once(spec, sources)
        self.table = self._tables["data",]
        self.first = self._picture(self.start, Spec(spec.values, spec.origin, {**self._tables}))

    def of(self, keys: Values) -> PagePicture:
        values = edited(self.start, keys)
        load_spec(values)
        values = tidied(values, self.start)
        return self._picture(values, self.spec_of(editable(values)))

    def spec_of(self, keys: Values) -> Spec:
        """The spec with these editable keys, on the tables that have been read."""
        return Spec(load_spec(edited(self._located, keys)).values, objects={**self._tables})

    def _picture(self, values: Values, spec: Spec) -> PagePicture:
        """Recent results are kept, so going back, resizing and changing a scale take no pass."""

        def computed() -> tuple[Options, Result, list[str]]:
            with collected_warnings() as warnings:
                return *compute(spec, self.sources, with_extremes=True), warnings

        nodes = view_keys(spec.view)
        counted = {key: value for key, value in editable(values).items() if not nodes[key].get("x-drawing")}
        counted_with, result, warnings = self._results.get(counted, computed)
        learnt = {name: getattr(counted_with, name) for name in _LEARNT_FROM_DATA if hasattr(counted_with, name)}
        options = replace(open_and_bind(spec, self.sources)[1], **learnt)
        return PagePicture(values, spec, options, result, warnings, self.sources)
