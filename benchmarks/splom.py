"""The scatterplot matrix's counts and lines, against numpy doing the same."""

from itertools import combinations

import numpy as np
from harness import NUMBERS, arguments, compare, diamonds, heading

import tabspec

BINS = 20


def with_bincount(frame):
    """Each column is binned once, and each pair counted and fitted over the rows that have both."""
    values = {name: frame[name].to_numpy() for name in frame}
    known = {name: ~np.isnan(own) for name, own in values.items()}
    codes = {}
    for name, own in values.items():
        low, high = np.nanmin(own), np.nanmax(own)
        codes[name] = np.where(known[name], np.minimum((own - low) * (BINS / (high - low)), BINS - 1), BINS).astype(int)
    results = []
    for x, y in combinations(values, 2):
        both = known[x] & known[y]
        across, up = (values[name] if both.all() else values[name][both] for name in (x, y))
        centred = across - across.mean()
        results.append((np.bincount(codes[x] * (BINS + 1) + codes[y]), centred @ up / (centred @ centred)))
    return results


def with_histogram2d(frame):
    x, y = frame.dropna().T.to_numpy()
    return np.histogram2d(x, y, BINS), np.polyfit(x, y, 1)


def main():
    options = arguments(__doc__).parse_args()
    numbers = diamonds(options.rows)[NUMBERS]
    # Independent columns fill too many joint cells to keep, so every pair is counted from the rows.
    rng = np.random.default_rng(1)
    unrelated = numbers.assign(**{name: rng.random(options.rows) for name in NUMBERS[2:]})
    heading(f"Scatterplot matrix of {options.rows:,} rows")
    for case, frame, peer, theirs in (
        ("splom, 7 columns", numbers, "numpy bincount and dot", with_bincount),
        ("splom, 7 unrelated columns", unrelated, "numpy bincount and dot", with_bincount),
        ("splom, 2 columns", numbers[["depth", "price"]], "numpy histogram2d and polyfit", with_histogram2d),
    ):
        compare(options, case, lambda f=frame: tabspec.summarize(f, view="splom"), peer, lambda f=frame, g=theirs: g(f))


if __name__ == "__main__":
    main()
