"""The bands and means of parallel coordinates, against numpy and pandas doing the same."""

from itertools import pairwise

import numpy as np
from harness import NUMBERS, arguments, compare, diamonds, heading

import tabspec

BINS = 12


def codes(column):
    """Each row's class, from 1. Missing is 0."""
    if column.dtype == "category":
        return column.cat.codes.to_numpy().astype(int) + 1
    values, low, high = column.to_numpy(), column.min(), column.max()
    return np.where(np.isnan(values), 0, np.minimum((values - low) * (BINS / (high - low)) + 1, BINS)).astype(int)


def with_bincount(frame, color):
    group = 0 if color is None else codes(frame[color]) * (BINS + 1) ** 2
    bands = [np.bincount(group + left * (BINS + 1) + right) for left, right in pairwise(codes(frame[n]) for n in frame)]
    grouped = frame if color is None else frame.groupby(color, observed=True, dropna=False)
    return bands, grouped[NUMBERS].mean()


def main():
    options = arguments(__doc__).parse_args()
    frame = diamonds(options.rows)
    heading(f"Parallel coordinates of {options.rows:,} rows")
    for case, color in (("parallel, 10 columns", None), ("parallel, 10 columns, by cut", "cut")):
        compare(
            options,
            case,
            lambda color=color: tabspec.summarize(frame, view="parallel", color=color),
            "numpy bincount, pandas mean",
            lambda color=color: with_bincount(frame, color),
        )


if __name__ == "__main__":
    main()
