"""Records as a pandas frame."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pyarrow as pa

from tabspec.records.arrow import Records

if TYPE_CHECKING:
    import pandas as pd


def to_frame(records: Records) -> pd.DataFrame:
    """Indexed by position. Integers and booleans take pandas' nullable types where they have gaps."""
    import pandas as pd

    table = records.table()
    columns = {name: _values(table[name]) for name in table.column_names[1:]}
    frame = pd.DataFrame(columns, pd.RangeIndex(table.num_rows))
    frame.index = pd.Index(table.column(0).to_numpy(), copy=True)
    return frame


def _values(column: pa.ChunkedArray) -> Any:
    import pandas as pd

    nullable = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype(), pa.bool_(): pd.BooleanDtype()}
    return column.to_pandas(types_mapper=nullable.get if column.null_count else None)
