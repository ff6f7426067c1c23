"""`summarize` on a table in memory, against Polars' sort and group-by. Each gets its own kind of frame."""

import numpy as np
import polars as pl
from harness import CATEGORIES, NUMBERS, arguments, compare, diamonds, heading

import tabspec


def polars_bins(frame, keys, weight=None, bins=100):
    """The same statistics, but for ties: Polars cuts a run wherever its sort left the rows."""
    ordered = frame.lazy().sort(keys, descending=True, nulls_last=True)
    if weight is None:
        place, size = pl.int_range(pl.len(), dtype=pl.Int64) * bins // len(frame), pl.len()
        means = [pl.col(NUMBERS).mean(), pl.col(NUMBERS).std(ddof=0).name.suffix("_sd")]
    else:
        w = pl.col(weight)
        place, size = ((w.cum_sum() - w) / w.sum() * bins).cast(pl.Int64), w.sum()
        means = [(pl.col(name) ** k * w).sum().alias(f"{name}_{k}") for name in NUMBERS for k in (1, 2)]
    binned = ordered.with_columns(bin=place).collect().lazy()
    numbers = binned.group_by("bin").agg(size, *means, pl.col(NUMBERS).null_count().name.suffix("_missing"))
    return pl.collect_all([numbers, *(binned.group_by("bin", name).agg(size) for name in CATEGORIES)])


def main():
    options = arguments(__doc__).parse_args()
    table, rng = diamonds(options.rows), np.random.default_rng(1)
    cases = {
        "tied key (carat)": (lambda: table, ["carat"], None),
        "nearly unique key (price)": (lambda: table, ["price"], None),
        "two keys (carat, price)": (lambda: table, ["carat", "price"], None),
        "heavy-tailed key": (lambda: table.assign(price=rng.standard_cauchy(len(table)) ** 3), ["price"], None),
        "weights": (lambda: table.assign(weight=rng.lognormal(size=len(table))), ["price"], "weight"),
        "text columns": (lambda: table.astype(dict.fromkeys(CATEGORIES, "string[pyarrow]")), ["price"], None),
    }
    heading(f"{options.rows:,} rows by 10 columns in memory", "polars")
    for case, (make, keys, weight) in cases.items():
        if options.only in case:
            measure(options, case, make(), keys, weight)


def measure(options, case, frame, keys, weight):
    other = pl.from_pandas(frame)
    compare(
        options,
        case,
        lambda: tabspec.summarize(frame, sort=keys, weight=weight),
        "Polars",
        lambda: polars_bins(other, keys, weight),
    )


if __name__ == "__main__":
    main()
