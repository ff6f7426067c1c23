"""`summarize` on a table in memory, against Polars. Each gets its own kind of frame.

Polars is timed twice: as a sort and group-by, and in the quickest form that was found for each case.
"""

from functools import partial

import numpy as np
import polars as pl
from harness import CATEGORIES, NUMBERS, arguments, diamonds, heading, medians, report

import tabspec

BINS = 100


def grouped(frame, by, weight=None):
    """The mean, spread and missing values of each number, and the shares of each category."""
    if weight is None:
        size = pl.len()
        means = [pl.col(NUMBERS).mean().name.suffix("_mean"), pl.col(NUMBERS).std(ddof=0).name.suffix("_sd")]
    else:
        size = pl.col(weight).sum()
        means = [(pl.col(name) ** k * pl.col(weight)).sum().alias(f"{name}_{k}") for name in NUMBERS for k in (1, 2)]
    rows = frame.lazy()
    numbers = rows.group_by(by).agg(size, *means, pl.col(NUMBERS).null_count().name.suffix("_missing"))
    # Crossing the categories is quicker for codes, and slower for text.
    crossed = [[name] for name in CATEGORIES] if frame.schema["cut"] == pl.String else [CATEGORIES]
    return pl.collect_all([numbers, *(rows.group_by(by, *names).agg(size) for names in crossed)])


def sorted_bins(frame, keys, weight=None):
    """The same statistics as ours, but for ties: a run is cut wherever the sort left its rows."""
    if weight is None:
        place = pl.int_range(pl.len(), dtype=pl.Int64) * BINS // len(frame)
    else:
        w = pl.col(weight)
        place = ((w.cum_sum() - w) / w.sum() * BINS).cast(pl.Int64)
    ordered = frame.lazy().sort(keys, descending=True, nulls_last=True)
    return grouped(ordered.with_columns(bin=place).collect(), "bin", weight)


def edges_of(frame, key, weight):
    shares = np.arange(1, BINS) / BINS
    if weight is None:
        return pl.Series(frame[key].quantile(shares.tolist()))
    ordered = frame.select(key, weight).sort(key)
    reached = ordered[weight].cum_sum()
    return ordered[key].gather(reached.search_sorted(pl.Series(shares * reached[-1])))


def bins_between_edges(frame, keys, weight=None):
    """No row is moved. The bins are equal only if the key has hardly any ties, since a run goes to one bin whole."""
    (key,) = keys
    return grouped(frame.with_columns(bin=edges_of(frame, key, weight).search_sorted(frame[key])), "bin", weight)


def runs_alone(frame, keys, weight=None):
    """For a key that is known to have few values. Sharing those among the bins takes no time, and is left out."""
    return grouped(frame, *keys, weight)


def main():
    options = arguments(__doc__).parse_args()
    table, rng = diamonds(options.rows), np.random.default_rng(1)

    def with_zeros():
        return table.assign(x=np.where(table["x"] > 0, table["x"] + rng.random(len(table)) / 100, 0))

    def heavy_tailed():
        return table.assign(price=rng.standard_cauchy(len(table)) ** 3)

    def weighted():
        return table.assign(weight=rng.lognormal(size=len(table)))

    def with_text():
        return table.astype(dict.fromkeys(CATEGORIES, "string[pyarrow]"))

    cases = {
        "tied key (carat)": (lambda: table, ["carat"], None, runs_alone),
        "nearly unique key (price)": (lambda: table, ["price"], None, bins_between_edges),
        "nearly unique key with zeros (x)": (with_zeros, ["x"], None, bins_between_edges),
        "heavy-tailed key": (heavy_tailed, ["price"], None, bins_between_edges),
        "weights": (weighted, ["price"], "weight", bins_between_edges),
        "text columns": (with_text, ["price"], None, bins_between_edges),
        "two keys (carat, price)": (lambda: table, ["carat", "price"], None, None),
    }
    heading(f"{options.rows:,} rows by 10 columns in memory", "polars")
    for case, (make, keys, weight, quickest) in cases.items():
        if options.only in case:
            measure(options, case, make(), keys, weight, quickest)


def measure(options, case, frame, keys, weight, quickest):
    other = pl.from_pandas(frame)
    peers = {"Polars, sort and group-by": sorted_bins, "Polars, fitted to the key": quickest}
    peers = {name: partial(peer, other, keys, weight) for name, peer in peers.items() if peer}
    ours, *theirs = medians(
        options.repeat, partial(tabspec.summarize, frame, sort=keys, weight=weight), *peers.values()
    )
    for name, seconds in zip(peers, theirs, strict=True):
        report(case, ours, name, seconds)


if __name__ == "__main__":
    main()
