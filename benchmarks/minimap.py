"""The minimap's numbers, against pandas' value_counts of the same columns. Run: python benchmarks/minimap.py"""

from functools import partial

import numpy as np
from harness import CATEGORIES, arguments, compare, diamonds, heading

import tabspec


def value_counts(frame, columns):
    """Unsorted, which spares pandas the work of putting the values in order and picking the frequent ones."""
    return [frame[name].value_counts(sort=False, dropna=False) for name in columns]


def weight_sums(frame, columns):
    return [frame.groupby(name, sort=False, dropna=False, observed=True)["weight"].sum() for name in columns]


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


if __name__ == "__main__":
    main()
