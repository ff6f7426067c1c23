"""A zoom to 5% of a prepared file, against Polars with the frame in memory."""

import tempfile
from functools import partial
from pathlib import Path

import polars as pl
from binning import bins_between_edges, runs_alone, sorted_bins
from harness import arguments, diamonds, heading, medians, report

import tabspec
from tabspec.data.model.recent import Recent
from tabspec.data.model.source import Request

ZOOM = (40, 45)
CASES = {"nearly unique key": ("price", bins_between_edges), "tied key": ("carat", runs_alone)}


def sort_and_slice(frame, key):
    first, last = (len(frame) * percent // 100 for percent in ZOOM)
    # Not lazily: Polars would turn the sort and slice into a top-k, which is several times slower for this window.
    window = frame.sort(key, descending=True, nulls_last=True).slice(first, last - first)
    return sorted_bins(window.set_sorted(key, descending=True), [key])


def quantiles_and_filter(frame, key, binned):
    """The quickest way that was found: no sort. A run of ties at either end is taken whole."""
    high, low = frame[key].quantile([1 - percent / 100 for percent in ZOOM])
    return binned(frame.filter(pl.col(key).is_between(low, high)), [key])


def zoom(prepared, key):
    return tabspec.summarize(prepared, sort=key, zoom=list(ZOOM))


def first_zoom(prepared, key):
    """A prepared table remembers the range and the first counts of a key. Here it has forgotten them."""
    prepared.table(Request(())).memo = Recent(2)
    return zoom(prepared, key)


def main():
    options = arguments(__doc__).parse_args()
    frame = diamonds(options.rows)
    other = pl.from_pandas(frame)
    heading(f"A zoom to 5% of {options.rows:,} prepared rows by 10 columns", "polars")
    with tempfile.TemporaryDirectory() as folder:
        prepared = tabspec.prepare(frame, Path(folder, "diamonds.tabspec"))
        for case, (key, binned) in CASES.items():
            if options.only in case:
                again, by_sort, first, by_filter = medians(
                    options.repeat,
                    partial(zoom, prepared, key),
                    partial(sort_and_slice, other, key),
                    partial(first_zoom, prepared, key),
                    partial(quantiles_and_filter, other, key, binned),
                )
                report(f"{case}, sorted by before", again, "Polars, sort and slice", by_sort)
                report(f"{case}, sorted by before", again, "Polars, quantiles and filter", by_filter)
                report(f"{case}, new", first, "Polars, sort and slice", by_sort)


if __name__ == "__main__":
    main()
