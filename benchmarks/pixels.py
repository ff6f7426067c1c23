"""The numbers of the pixel display, against a sort and a groupby in pandas. Run: python benchmarks/pixels.py"""

from functools import partial

import numpy as np
from harness import CATEGORIES, NUMBERS, arguments, compare, diamonds, heading

import tabspec


def sort_and_group(frame, key, bins):
    """Each bin's means, and the counts of its levels. Only the key is sorted, and ties stay as they fall."""
    of_row = np.empty(len(frame), np.int64)
    of_row[np.argsort(-frame[key].to_numpy())] = np.arange(len(frame)) * bins // len(frame)
    counts = [frame.groupby([of_row, name], observed=True, dropna=False).size() for name in CATEGORIES]
    return frame[NUMBERS].groupby(of_row).mean(), counts


def main():
    options = arguments(__doc__).parse_args()
    frame = diamonds(options.rows)
    heading(f"Pixels of {options.rows:,} rows and 10 columns, in 4,096 bins")
    for case, key in (("a nearly unique key", "price"), ("a tied key", "carat")):
        ours = partial(tabspec.summarize, frame, view="pixels", sort=key)
        compare(options, f"pixels, {case}", ours, "pandas sort and groupby", partial(sort_and_group, frame, key, 4096))


if __name__ == "__main__":
    main()
