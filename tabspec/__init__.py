"""A whole table in one picture. Importing tabspec also gives `altair.Chart` a method for each view."""

import altair as _alt

from tabspec.api import compile, prepare, rows, summarize
from tabspec.errors import DataError, SpecError, TabspecError, TabspecWarning
from tabspec.explorer import explore
from tabspec.export import save
from tabspec.shortcuts import coverage, minimap, parallel, pixels, ranking, splom, stream, tableplot
from tabspec.summary import Summary
from tabspec.views import VIEWS as _VIEWS

__all__ = [
    "DataError",
    "SpecError",
    "Summary",
    "TabspecError",
    "TabspecWarning",
    "compile",
    "coverage",
    "explore",
    "minimap",
    "parallel",
    "pixels",
    "prepare",
    "ranking",
    "rows",
    "save",
    "splom",
    "stream",
    "summarize",
    "tableplot",
]

for _view in _VIEWS:
    setattr(_alt.Chart, _view, globals()[_view])
