"""`spread: quartiles` on a table in memory, against Polars' sort and group-by with quantiles."""

import numpy as np
import pandas as pd
import polars as pl
from harness import arguments, diamonds, heading, medians, report

import tabspec

SHARES = [0.25, 0.5, 0.75]
BINS = 100


def statistics(frame):
    """The aggregations of a bin's numbers, and the names of the categories."""
    numbers = [name for name, dtype in frame.schema.items() if dtype.is_numeric()]
    each = pl.col(numbers)
    aggregations = [
        each.mean(),
        each.std(ddof=0).name.suffix("_sd"),
        each.null_count().name.suffix("_missing"),
        each.quantile(SHARES, "equiprobable").name.suffix("_quartiles"),
    ]
    return aggregations, [name for name in frame.columns if name not in numbers]


def sorted_and_grouped(frame, key):
    """The same statistics, but for ties: Polars cuts a run wherever its sort left the rows."""
    aggregations, categories = statistics(frame)
    place = pl.int_range(pl.len(), dtype=pl.Int64) * BINS // len(frame)
    binned = frame.sort(key, descending=True, nulls_last=True).with_columns(bin=place.set_sorted()).lazy()
    shares = [binned.group_by("bin", name).len() for name in categories]
    return pl.collect_all([binned.group_by("bin").agg(aggregations), *shares])


def sorted_and_sliced(frame, key):
    """The same again, with a slice for each bin in place of the group-by."""
    aggregations, categories = statistics(frame)
    ordered = frame.sort(key, descending=True, nulls_last=True)
    bins = [part.lazy() for part in ordered.iter_slices(-(-len(frame) // BINS))]
    shares = [part.group_by(name).len() for part in bins for name in categories]
    return pl.collect_all([*(part.select(aggregations) for part in bins), *shares])


def distinct_numbers(rows):
    """Ten columns without ties, every other one with a long tail."""
    rng = np.random.default_rng(0)
    return pd.DataFrame({f"x{i}": rng.lognormal(size=rows) if i % 2 else rng.normal(size=rows) for i in range(10)})


def main():
    options = arguments(__doc__).parse_args()
    cases = {
        "diamonds, tied key (carat)": (diamonds, "carat"),
        "diamonds, nearly unique key (price)": (diamonds, "price"),
        "ten numbers without ties": (distinct_numbers, "x0"),
    }
    heading(f"Quartiles of {options.rows:,} rows by 10 columns in memory", "polars")
    for case, (make, key) in cases.items():
        if options.only in case:
            measure(options, case, make(options.rows), key)


def measure(options, case, frame, key):
    other = pl.from_pandas(frame)
    ours, grouped, sliced = medians(
        options.repeat,
        lambda: tabspec.summarize(frame, sort=key, bins=BINS, spread="quartiles"),
        lambda: sorted_and_grouped(other, key),
        lambda: sorted_and_sliced(other, key),
    )
    report(case, ours, "Polars, group-by" if grouped < sliced else "Polars, slices", min(grouped, sliced))


if __name__ == "__main__":
    main()
