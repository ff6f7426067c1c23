"""The coverage view's counts against pandas' groupby on the same columns. Both sides end with a frame of the cells."""

import numpy as np
import pandas as pd
from harness import arguments, compare, diamonds, heading

import tabspec


def grouped(frame, columns, weight=None):
    """Numbers in four classes of equal width, and missing as a class."""
    keys = [frame[name] if frame[name].dtype == "category" else pd.cut(frame[name], 4, right=False) for name in columns]
    groups = frame.groupby(keys, observed=True, dropna=False)
    return (groups[weight].sum() if weight else groups.size()).reset_index(name="count")


def sparse(rows):
    """Eight independent dimensions of 50 levels, so that nearly every row is a cell of its own."""
    rng, levels = np.random.default_rng(0), [f"level {i}" for i in range(50)]
    return pd.DataFrame({name: pd.Categorical.from_codes(rng.integers(0, 50, rows), levels) for name in "abcdefgh"})


def main():
    options = arguments(__doc__).parse_args()
    heading(f"Coverage of {options.rows:,} rows")

    def case(name, frame, columns, **more):
        def ours():
            return tabspec.summarize(frame, view="coverage", columns=columns, **more).to_frame()

        compare(options, name, ours, "pandas groupby", lambda: grouped(frame, columns, **more))

    frame = diamonds(options.rows)
    case("3 categories", frame, ["cut", "color", "clarity"])
    case("3 categories, 2 numbers", frame, ["cut", "color", "clarity", "carat", "depth"])
    case("3 categories, weighted", frame, ["cut", "color", "clarity"], weight="carat")
    del frame
    case("8 dimensions of 50 levels", sparse(options.rows), list("abcdefgh"))


if __name__ == "__main__":
    main()
