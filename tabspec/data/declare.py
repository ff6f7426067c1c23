"""A spec's `types`, `levels` and `missing`, applied to a table that already has types."""

from tabspec.data.batch import Field
from tabspec.data.source import Request
from tabspec.data.steps import Computed
from tabspec.data.table import Table


def declare(table: Table, request: Request) -> Table:
    """The table as the request declares it."""
    for name, levels in request.levels.items():
        if name in table.fields and table.fields[name].kind == "category":
            table = Computed(table, name, Field("category", levels), [name], lambda batch, name=name: batch[name])
    return table
