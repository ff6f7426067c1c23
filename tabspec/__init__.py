"""A whole table in one picture. Importing tabspec also gives `altair.Chart` a method for each view."""

import importlib as _importlib
from typing import TYPE_CHECKING

from tabspec import chart_methods as _chart_methods
from tabspec.errors import DataError, SpecError, TabspecError, TabspecWarning

# A module is imported when one of its names is first used, so that a command loads only what it needs.
# A new name goes in three places: here for type checkers and editors, in `_MODULES`, and in `__all__`.
if TYPE_CHECKING:
    from tabspec.api import compile, findings, prepare, rows, summarize
    from tabspec.explorer import explore
    from tabspec.export import save
    from tabspec.reporting import report
    from tabspec.shortcuts import coverage, minimap, parallel, pixels, ranking, splom, stream, tableplot
    from tabspec.summary import Summary

_MODULES = {
    "tabspec.api": ("compile", "findings", "prepare", "rows", "summarize"),
    "tabspec.explorer": ("explore",),
    "tabspec.export": ("save",),
    "tabspec.reporting": ("report",),
    "tabspec.shortcuts": ("coverage", "minimap", "parallel", "pixels", "ranking", "splom", "stream", "tableplot"),
    "tabspec.summary": ("Summary",),
}

__all__ = [
    "DataError",
    "SpecError",
    "Summary",
    "TabspecError",
    "TabspecWarning",
    "compile",
    "coverage",
    "explore",
    "findings",
    "minimap",
    "parallel",
    "pixels",
    "prepare",
    "ranking",
    "report",
    "rows",
    "save",
    "splom",
    "stream",
    "summarize",
    "tableplot",
]

if not TYPE_CHECKING:  # A type checker would take any misspelt name for one that this function gives.

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(_importlib.import_module(module), name)
                return globals()[name]
        raise AttributeError(f"module 'tabspec' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__} - {"TYPE_CHECKING"})


_chart_methods.install("tabspec.shortcuts", _MODULES["tabspec.shortcuts"])
