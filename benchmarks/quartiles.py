"""`spread: quartiles` on a table in memory, against Polars' sort and group-by with quantiles."""

import numpy as np
import pandas as pd
import polars as pl
from harness import arguments, diamonds, heading, medians, report

import tabspec

SHARES = [0.25, 0.5, 0.75]
BINS = 100


def grouped(binned):
    """The same statistics, but for ties: Polars cuts a run wherever its sort left the rows."""
    numbers = [name for name, dtype in binned.schema.items() if dtype.is_numeric() and name != "bin"]
    categories = [name for name, dtype in binned.schema.items() if not dtype.is_numeric()]
    each = pl.col(numbers)
    statistics = [
        each.mean(),
        each.std(ddof=0).name.suffix("_sd"),
        each.null_count().name.suffix("_missing"),
        *(each.quantile(share, "equiprobable").name.suffix(f"_{share}") for share in SHARES),
    ]
    shares = [binned.group_by("bin", name).len() for name in categories]
    return binned.group_by("bin").agg(statistics), shares


def bin_of_place(rows):
    return (pl.int_range(rows, eager=True) * BINS // rows).cast(pl.UInt8).alias("bin")


def sorting_rows(frame, key):
    ordered = frame.sort(key, descending=True, nulls_last=True)
    return grouped(ordered.with_columns(bin_of_place(len(frame)).set_sorted()))


def sorting_the_key(frame, key):
    """The other columns stay where they are."""
    order = frame[key].arg_sort(descending=True, nulls_last=True)
    bins = np.empty(len(frame), np.uint8)
    bins[order.to_numpy()] = bin_of_place(len(frame)).to_numpy()
    return grouped(frame.with_columns(bin=bins))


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
    ours, *theirs = medians(
        options.repeat,
        lambda: tabspec.summarize(frame, sort=key, bins=BINS, spread="quartiles"),
        lambda: sorting_rows(other, key),
        lambda: sorting_the_key(other, key),
    )
    report(case, ours, "Polars, the quicker of two ways", min(theirs))


if __name__ == "__main__":
    main()
