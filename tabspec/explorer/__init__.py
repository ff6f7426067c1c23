"""Exploring by hand: one session behind a local page and a notebook widget."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from tabspec.api import spec_for
from tabspec.errors import TabspecError, needs_extra
from tabspec.explorer.keys import with_auto_sort

if TYPE_CHECKING:
    from tabspec.explorer.widget import Explorer


def explore(data: Any, **options: Any) -> Explorer:
    """A notebook widget to zoom, sort and filter a table by hand. It needs the extra `explore`.

    Keywords are the keys to start from. End a cell with the widget to show it, and read its `spec` in a later one.

    >>> explorer = tabspec.explore({"dataset": "cars"}, columns=["Horsepower", "Origin"], bins=20)
    >>> explorer.spec
    {'data': {'dataset': 'cars'}, 'columns': ['Horsepower', 'Origin'], 'bins': 20}
    >>> explorer.close()
    """
    try:
        from tabspec.explorer.widget import Explorer
    except ModuleNotFoundError as error:
        if error.name not in ("anywidget", "ipywidgets", "traitlets"):
            raise
        raise TabspecError(needs_extra("tabspec.explore", "explore")) from None
    spec = spec_for(data, options)
    return Explorer(with_auto_sort(spec) if isinstance(data, str | os.PathLike) else spec)
