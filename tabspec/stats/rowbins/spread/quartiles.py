"""The passes that find the quartiles of several numbers."""

from collections.abc import Iterator, Mapping
from functools import partial

from tabspec.data.engines.threads import ordered_map
from tabspec.data.model.batch import Array, Batch
from tabspec.data.model.table import Table
from tabspec.errors import DataError
from tabspec.stats.aggregate.moments import Moments
from tabspec.stats.rowbins.segments import Segments
from tabspec.stats.rowbins.spread.extremes import SegmentExtremes
from tabspec.stats.rowbins.spread.mixtures import Mixtures
from tabspec.stats.rowbins.spread.search import Changed, Closeup, CloseupResult, OpenRows, QuartileSearch, joined

_COLUMNS_AT_ONCE = 16
_SIZE_OF_A_PASS = 1 << 22  # Cells and fetched rows, over all its columns. The others wait for the next pass.


def find_quartiles(
    table: Table, segments: Segments, mixtures: Mixtures, summed: Mapping[str, tuple[Moments, SegmentExtremes]]
) -> dict[str, Array]:
    """For each number, a row for each quartile and a column for each bin of each line."""
    rows = sum(line.rows for line in mixtures.lines)
    waiting = list(summed)
    searches: dict[str, QuartileSearch] = {}
    quartiles = {}
    while waiting or searches:
        while waiting and len(searches) < _COLUMNS_AT_ONCE:
            name = waiting.pop(0)
            searches[name] = QuartileSearch(mixtures, *summed[name], rows)
        if closeups := dict(_for_one_pass(searches)):
            summarise = partial(_summarise, segments=segments, closeups=closeups)
            found = table.total([*segments.needs, *closeups], summarise, _merge)
            try:
                list(ordered_map(lambda item: searches[item[0]].learn(item[1]), found.items()))
            except Changed:
                raise DataError(f"{table.name}: changed while it was being read.") from None
        for name in [name for name, search in searches.items() if search.closeup is None]:
            quartiles[name] = searches.pop(name).quartiles
    return quartiles


def _for_one_pass(searches: Mapping[str, QuartileSearch]) -> Iterator[tuple[str, Closeup]]:
    size = 0
    for name, search in searches.items():
        if search.closeup is not None and size < _SIZE_OF_A_PASS:
            size += search.closeup.size
            yield name, search.closeup


def _summarise(batch: Batch, segments: Segments, closeups: Mapping[str, Closeup]) -> dict[str, CloseupResult]:
    batch = segments.near(batch)
    of_row = segments.of(batch)
    return {name: closeup.at(OpenRows(batch[name], of_row, batch.weights)) for name, closeup in closeups.items()}


def _merge(first: Mapping[str, CloseupResult], second: Mapping[str, CloseupResult]) -> dict[str, CloseupResult]:
    return {name: joined(found, second[name]) for name, found in first.items()}
