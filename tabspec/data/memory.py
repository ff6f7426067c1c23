"""Whatever table the caller holds in memory, as a source."""

import pyarrow as pa

from tabspec.data.schemas import open_arrow
from tabspec.data.source import Source
from tabspec.errors import DataError


def open_memory(obj: object, name: str = "the data") -> Source:
    import pandas as pd

    from tabspec.data.frames import open_frame

    if isinstance(obj, pd.Series):
        obj = obj.to_frame()
    if isinstance(obj, list | dict):
        obj = pd.DataFrame(obj)
    if isinstance(obj, pd.DataFrame):
        return open_frame(obj, name)
    if hasattr(obj, "__arrow_c_stream__"):
        return open_arrow(pa.table(obj), name)
    raise DataError(f"{name}: a {type(obj).__name__} is not a table.")
