"""The minimap's numbers, against pandas' value_counts of the same columns. Run: python benchmarks/minimap.py"""

import tempfile
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from harness import CATEGORIES, arguments, compare, diamonds, heading, in_process, report

import tabspec


def value_counts(frame, columns):
    """Unsorted, which spares pandas the work of putting the values in order and picking the frequent ones."""
    return [frame[name].value_counts(sort=False, dropna=False) for name in columns]


def weight_sums(frame, columns):
    return [frame.groupby(name, sort=False, dropna=False, observed=True)["weight"].sum() for name in columns]


def from_parquet(case, rows):
    """Whole processes, and their peak memory, on a column in which no value repeats."""
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/distinct.parquet"
        pq.write_table(pa.table({"x": np.random.default_rng(2).random(rows)}), path, use_dictionary=False)
        ours, our_peak = in_process(f"import tabspec; tabspec.summarize({path!r}, view='minimap')")
        theirs, peak = in_process(f"import pandas; pandas.read_parquet({path!r})['x'].value_counts(sort=False)")
    report(f"{case} ({our_peak:,.0f} MB at most)", ours, f"pandas value_counts ({peak:,.0f} MB)", theirs)


def main():
    options = arguments(__doc__).parse_args()
    frame = diamonds(options.rows)
    every, tied = list(frame), ["carat", "depth", "table", "x", "y", "z"]
    frame["weight"] = np.random.default_rng(1).random(len(frame)) + 0.5
    heading(f"Minimap of {options.rows:,} rows")
    for case, columns, more in (
        ("10 columns", every, {}),
        ("6 numbers with few values", tied, {}),
        ("3 categories", CATEGORIES, {}),
        ("1 nearly unique number", ["price"], {}),
        ("10 columns, zoomed to 40-60%", every, {"zoom": [40, 60]}),
        ("10 columns, weighted", every, {"weight": "weight"}),
    ):
        name, peer = ("pandas groupby", weight_sums) if "weight" in more else ("pandas value_counts", value_counts)
        ours = partial(tabspec.summarize, frame, view="minimap", columns=columns, **more)
        compare(options, f"minimap, {case}", ours, name, partial(peer, frame, columns))
    if options.only in (case := "minimap, distinct numbers from Parquet"):
        from_parquet(case, options.rows)


if __name__ == "__main__":
    main()
