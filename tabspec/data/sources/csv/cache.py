"""Delimited files parsed once, in threads, into a cache."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.engines.threads import Part, PartedTable, ordered_map
from tabspec.data.infer.convert import convert, is_converted, labels_of
from tabspec.data.infer.decision import Decision
from tabspec.data.infer.traits import Texts
from tabspec.data.model.batch import BATCH_ROWS, Array, Batch, Field
from tabspec.data.model.labels import codes_of, recoded
from tabspec.data.model.table import Bounds
from tabspec.data.sources.csv.blocks import Block, File, blocks_of
from tabspec.data.sources.csv.parse import ParsePlan, parse
from tabspec.data.sources.csv.scan import Scan
from tabspec.data.sources.csv.spill import FEW_LABELS, Cached, ColumnCache
from tabspec.progress import tracked


class CachedTable(PartedTable):
    def __init__(
        self,
        name: str,
        fields: Mapping[str, Field],
        cache: ColumnCache,
        rows: Sequence[int],
        columns: Mapping[str, Sequence[Cached]],
    ) -> None:
        self.name, self.fields = name, fields
        self._cache, self._rows, self._columns = cache, rows, columns

    def parts(self, columns: Sequence[str], bounds: Bounds) -> Sequence[Part]:
        return [partial(self._batches, block, columns) for block, rows in enumerate(self._rows) if rows]

    def _batches(self, block: int, names: Sequence[str]) -> Iterator[Batch]:
        columns = {name: self._cache.get(self._columns[name][block]) for name in names}
        return Batch(self._rows[block], columns).chunks(BATCH_ROWS)


def parse_into(
    cache: ColumnCache, files: Sequence[File], plan: ParsePlan, name: str
) -> tuple[Scan, list[int], dict[str, list[Cached]]]:
    """The scan of the files, the rows in each block, and each block of each column as parsing left it."""

    def work(block: Block) -> tuple[Scan, int, list[Cached]]:
        parsed = parse(block, plan)
        return Scan.of(block, parsed, plan), parsed.rows, [cache.put(column) for column in parsed.columns.values()]

    scan, rows, columns = Scan(), [], {column: list[Cached]() for column in plan.rules}
    for found, count, cached in tracked(ordered_map(work, blocks_of(files)), _block_count(files), f"Reading {name}"):
        scan = scan.merge(found)
        rows.append(count)
        for blocks, block in zip(columns.values(), cached, strict=True):
            blocks.append(block)
    return scan, rows, columns


def _block_count(files: Sequence[File]) -> int | None:
    sizes = [file.blob.size for file in files]
    if None in sizes:
        return None
    return sum(-(-(size or 0) // file.block_bytes) for size, file in zip(sizes, files, strict=True))


def finished(cache: ColumnCache, blocks: Sequence[Cached], decision: Decision) -> list[Cached]:
    """The blocks of a column, converted as was decided. A category with few labels gets one list of them."""
    shared = _shared_labels(blocks, decision)

    def finish(cached: Cached) -> Cached:
        if is_converted(cached.kind, cached.values.dtype, cached.zone, decision):
            return cached
        raw = cache.get(cached)
        if shared is None:
            column = convert(raw, decision)
        else:
            texts, positions, labels = shared
            column = recoded(raw, positions[pc.index_in(raw.dictionary, texts).to_numpy()], labels)
        if column is raw:
            return cached
        cache.release(cached)
        return cache.put(column)

    return list(ordered_map(finish, blocks) if len(blocks) > 1 else map(finish, blocks))


def _shared_labels(blocks: Sequence[Cached], decision: Decision) -> tuple[pa.Array, Array, pa.Array] | None:
    """All distinct texts, the position of each among the labels, and the labels."""
    lists = [cached.labels for cached in blocks if cached.labels is not None and len(cached.labels) <= FEW_LABELS]
    if decision.field.kind != "category" or not blocks or len(lists) < len(blocks):
        return None
    texts = pc.unique(pa.chunked_array(lists))
    if len(texts) > 4 * FEW_LABELS:
        return None
    labels = pc.dictionary_encode(labels_of(Texts(texts, decision.rules), decision))
    return texts, codes_of(labels.indices), labels.dictionary
