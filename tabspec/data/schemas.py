"""Arrow tables as sources."""

import pyarrow as pa

from tabspec.data.arrow import field_of, from_arrow
from tabspec.data.held import Conversion, HeldSource


def convert_arrow(array: pa.Array | pa.ChunkedArray) -> Conversion:
    field = field_of(array.type)
    assert field is not None
    return Conversion(field, lambda span: from_arrow(array[span]))


def open_arrow(table: pa.Table, name: str) -> HeldSource:
    columns = zip(table.column_names, table.columns, strict=True)
    return HeldSource(
        name, table.num_rows, [(key, field_of(a.type) and (lambda *_, a=a: convert_arrow(a))) for key, a in columns]
    )
