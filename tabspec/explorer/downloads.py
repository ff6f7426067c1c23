"""All rows of a selection as a file: streamed by the server, or sent whole to a notebook."""

import base64
import io
import secrets
from collections.abc import Iterator
from dataclasses import dataclass, replace

from tabspec.errors import DataError, collected_warnings, counted
from tabspec.records.arrow import Records
from tabspec.records.files import csv_chunks
from tabspec.records.selection import Selection

MOST_SORTED_CELLS = 10_000_000
"""Sorted rows are gathered in memory first. More than this are streamed in the order of the source."""
MOST_INLINE_BYTES = 20_000_000
"""A notebook's connection carries a file as one message."""

_TICKETS_KEPT = 16


def keeps_order(selection: Selection) -> bool:
    return selection.count * len(selection.columns) <= MOST_SORTED_CELLS


@dataclass(frozen=True)
class Download:
    selection: Selection
    format: str

    @property
    def name(self) -> str:
        return f"rows.{self.format}"

    def chunks(self) -> Iterator[bytes]:
        """Nothing is read before the first is asked for. Any thread may ask."""
        selection = self.selection if keeps_order(self.selection) else replace(self.selection, keys=())
        with collected_warnings():  # The picture has shown them.
            records = selection.stream()
        yield from csv_chunks(records) if self.format == "csv" else _parquet_chunks(records)

    def inline(self) -> str:
        """The whole file in base64."""
        file = bytearray()
        for chunk in self.chunks():
            file += chunk
            if len(file) > MOST_INLINE_BYTES:
                raise DataError(
                    f"{counted(self.selection.count, 'row')} make more than {MOST_INLINE_BYTES / 1e6:g} MB, which is "
                    "too much to download through a notebook. The widget's .rows() gives them all as a frame, "
                    'as in explorer.rows().to_csv("rows.csv").'
                )
        return base64.b64encode(file).decode()


class Downloads:
    """Those that pages have lately asked for. A browser fetches one by its ticket, and so can stream it to disk."""

    def __init__(self) -> None:
        self._by_ticket: dict[str, Download] = {}

    def add(self, download: Download) -> str:
        ticket = secrets.token_urlsafe(12)
        recent = list(self._by_ticket.items())[1 - _TICKETS_KEPT :]
        self._by_ticket = dict([*recent, (ticket, download)])
        return ticket

    def get(self, ticket: str) -> Download | None:
        return self._by_ticket.get(ticket)


def _parquet_chunks(records: Records) -> Iterator[bytes]:
    import pyarrow.parquet as pq

    written = io.BytesIO()

    def drained() -> bytes:
        chunk = written.getvalue()
        written.seek(0)
        written.truncate()
        return chunk

    # Arrow counts the bytes that it has written itself, and never seeks.
    with pq.ParquetWriter(written, records.schema) as writer:
        for table in records.tables:
            writer.write_table(table)
            yield drained()
    yield drained()
