"""An example of a filter, in the table's own columns and values."""

from collections.abc import Sequence

import numpy as np

from tabspec.data.model.batch import Column, Field
from tabspec.data.model.labels import spell
from tabspec.data.model.table import Table
from tabspec.data.transform.expressions import predicate
from tabspec.errors import quote
from tabspec.spec.expression import parse_expression, spell_column
from tabspec.stats.relations.identifiers import has_identifying_name

_COLUMNS = 30
_ROWS = 2000
_LONGEST = 40  # Characters of one condition.


def example_filter(table: Table, preferred: Sequence[str]) -> str:
    """A bound on a number or a date and a label to leave out, from the first rows. `preferred` columns come first."""
    names = list(dict.fromkeys([*preferred, *table.fields]))[:_COLUMNS]
    names.sort(key=has_identifying_name)  # Nobody filters on half of the ids.
    first = next(table.batches(names)).take(slice(_ROWS))
    found: dict[bool, str] = {}
    for name in names:
        is_category = table.fields[name].kind == "category"
        if is_category in found:
            continue
        known = first[name][np.flatnonzero(~first[name].missing())]
        test = len(known) and (_label_test(known) if is_category else _bound(known, table.fields[name]))
        if test and len(condition := f"{spell_column(name)} {test}") <= _LONGEST and condition.isprintable():
            found[is_category] = condition
    if not found:
        return f"not is_missing({spell_column(names[0])})"
    both = " and ".join(text for _, text in sorted(found.items()))
    leaves_rows = predicate(parse_expression(both), table.fields)(first).any()
    return both if leaves_rows else next(iter(found.values()))


def _label_test(known: Column) -> str | None:
    """Against the commonest label, if there are others."""
    codes, counts = np.unique(known.values, return_counts=True)
    if len(codes) < 2:
        return None
    return f"!= {quote(known.dictionary[int(codes[counts.argmax()])].as_py())}"


def _bound(known: Column, field: Field) -> str | None:
    """At about the median, if the values differ."""
    values = np.sort(known.wall_times() if field.kind == "date" else known.values)
    if values[0] == values[-1]:
        return None
    middle = values[len(values) // 2]
    if field.kind == "date":
        return f'>= "{middle.astype("datetime64[D]")}"'
    rounded = float(f"{middle:.2g}")
    return f">= {spell(rounded if values[0] < rounded <= values[-1] else middle.item())}"
