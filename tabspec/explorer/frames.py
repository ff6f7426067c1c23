"""A selection as the pandas frame that `tabspec.rows` would give."""

from __future__ import annotations

import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from tabspec.explorer.picture import Pictures
from tabspec.records.selection import Selection
from tabspec.spec.loading import Spec

if TYPE_CHECKING:
    import pandas as pd


class Frames:
    def __init__(self, spec: Spec, pictures: Pictures) -> None:
        self._pictures = pictures
        self._spec = pictures.first.spec
        data = spec.source("data")
        if (pandas := sys.modules.get("pandas")) and isinstance(data, pandas.DataFrame):
            # A frame gives its own values by position, so its rows must stay put if the caller sorts or drops some.
            self._spec = replace(self._spec, objects={**self._spec.objects, ("data",): data.copy(deep=False)})

    def of(self, selection: Selection) -> pd.DataFrame:
        from tabspec.records.frame import frame_of_rows

        def with_columns(columns: Any) -> Selection:
            return selection if columns is None else replace(selection, columns=columns)

        return frame_of_rows(self._spec, self._pictures.sources, with_columns, None, None)
