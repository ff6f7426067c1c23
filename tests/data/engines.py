"""Reading a source back into plain Python, for the tests of in-memory, stored, prepared and Dask tables."""

import operator
import subprocess
import sys
from pathlib import Path

import numpy as np

from tabspec.data.declare import declare
from tabspec.data.source import Request

ROOT = Path(__file__).parents[2]


def table_of(source, columns=None, **declared):
    request = Request(tuple(source.names if columns is None else columns), **declared)
    return declare(source.table(request), request)


def batches_of(table, columns=None, bounds=()):
    return table.fold(list(table.fields if columns is None else columns), lambda b: [b], operator.add, bounds) or []


def cells(column):
    """Labels, numbers or ISO wall times, with None for missing."""
    if column.kind == "category":
        values = column.lookup(np.array(column.labels.to_pylist(), object), None).tolist()
    elif column.kind == "date":
        values = np.datetime_as_string(column.wall_times(), "auto").tolist()
    else:
        values = column.values.tolist()
    return [None if gap else value for gap, value in zip(column.missing(), values, strict=True)]


def rows_of(table, bounds=()):
    batches = batches_of(table, bounds=bounds)
    assert all(batch[name].kind == field.kind for batch in batches for name, field in table.fields.items())
    assert all(len(batch[name]) == batch.rows for batch in batches for name in table.fields)
    return {name: [cell for batch in batches for cell in cells(batch[name])] for name in table.fields}


def read(source, columns=None, **declared):
    return rows_of(table_of(source, columns, **declared))


def python(script, *arguments, **options):
    """Start a script in a process of its own."""
    return subprocess.Popen([sys.executable, "-c", script, *map(str, arguments)], cwd=ROOT, text=True, **options)
