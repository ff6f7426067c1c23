"""One page of some rows, as text for the grid."""

from collections.abc import Sequence

from tabspec.charts.text import visible
from tabspec.errors import listing, quote
from tabspec.explorer.downloads import keeps_order
from tabspec.explorer.messages import Message, Refused
from tabspec.explorer.parts.picked import Picked
from tabspec.records.files import as_texts
from tabspec.records.selection import Selection
from tabspec.spec.options import Options, SortKey

_PAGE_ROWS = (100, 50, 20)
_PAGE_CELLS = 5000
"""A browser lays out so many at once. A page of a wide table has fewer rows."""


def in_order(selection: Selection, order: Message | None) -> Selection:
    """The rows as the grid's headings have sorted them."""
    if order is None:
        return selection
    if (column := order["column"]) is None:
        return selection.sorted_by([])
    if column not in selection.columns:
        raise Refused(f"the rows have no column {quote(column)}.")
    return selection.sorted_by([SortKey(column, order["descending"])])


def grid_page(picked: Picked, offset: int, options: Options, left_out: Sequence[str]) -> Message:
    """`left_out` are the source's columns that the explorer does not hold."""
    selection = picked.selection
    fields = selection.table.fields
    size = next((rows for rows in _PAGE_ROWS if rows * len(selection.columns) <= _PAGE_CELLS), _PAGE_ROWS[-1])
    last_offset = max(selection.count - 1, 0) // size * size
    offset = min(offset, last_offset)
    records = selection.page(size, offset)
    table = records.table()
    texts = [as_texts(table[name].combine_chunks(), records.ticks.get(name)).to_pylist() for name in selection.columns]

    notes = list(picked.notes)
    if left_out:
        notes.append(f"Without {listing(left_out, 3)}, which the explorer cannot read.")
    if selection.keys and not keeps_order(selection):
        notes.append("So many rows are downloaded in the order of the source.")
    return {
        "count": selection.count,
        "offset": offset,
        "size": size,
        "what": picked.what,
        "notes": notes,
        "menus": picked.menus,
        "inView": picked.column,
        "columns": [
            {"name": name, "label": _heading(name, options, fields[name].about.is_duration), "kind": fields[name].kind}
            for name in selection.columns
        ],
        "rows": [
            {"position": position, "values": [None if text is None else visible(text) for text in values]}
            for position, *values in zip(table.column(0).to_pylist(), *texts, strict=True)
        ],
        "missing": options.missing_label,
    }


def _heading(name: str, options: Options, is_duration: bool) -> str:
    return visible(options.label(name)) + (" (seconds)" if is_duration else "")
