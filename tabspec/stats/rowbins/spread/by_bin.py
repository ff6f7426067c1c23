"""The statistics of `spread` that a plan asks for, for the bins of each line."""

from collections.abc import Mapping, Sequence

from tabspec.data.model.batch import Array
from tabspec.data.model.table import Table
from tabspec.spec.tableplot import EXTREMES, QUARTILES
from tabspec.stats.aggregate.moments import Moments
from tabspec.stats.rowbins.segments import Segments
from tabspec.stats.rowbins.spread.extremes import SegmentExtremes
from tabspec.stats.rowbins.spread.mixtures import Mixtures
from tabspec.stats.rowbins.spread.quartiles import find_quartiles

BinSpread = Mapping[str, Array]
"""Some of EXTREMES and QUARTILES, each with its value in every bin. That is NaN in a bin without a known value."""


def find_spreads(
    table: Table,
    segments: Segments,
    mixtures: Mixtures,
    wanted: Mapping[str, Sequence[str]],
    summed: Mapping[str, tuple[Moments, SegmentExtremes]],
) -> list[dict[str, BinSpread]]:
    """For each line, the spread of each number. `wanted` has the names of its statistics, and it gets no others."""
    found = {name: dict(zip(EXTREMES, summed[name][1].by_bin(mixtures), strict=True)) for name in wanted}
    quartered = {name: summed[name] for name in wanted if QUARTILES[0] in wanted[name]}
    for name, quartiles in find_quartiles(table, segments, mixtures, quartered).items():
        found[name] |= zip(QUARTILES, quartiles, strict=True)
    return [
        {name: {statistic: found[name][statistic][bins] for statistic in wanted[name]} for name in wanted}
        for bins in map(slice, mixtures.first_bin, mixtures.first_bin[1:])
    ]
