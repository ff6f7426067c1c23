"""A stream graph's sums, against pandas' groupby."""

import numpy as np
import pandas as pd
from harness import arguments, compare, diamonds, heading

import tabspec


def sums(frame, classes):
    return frame.groupby([classes, "cut"], observed=True, dropna=False)["price"].sum().unstack().cumsum(axis=1)


def main():
    options = arguments(__doc__).parse_args()
    frame = diamonds(options.rows)
    seconds = np.random.default_rng(1).integers(0, 5 * 365 * 86_400, options.rows)
    frame["sold"] = pd.Timestamp("2019-01-01") + pd.to_timedelta(seconds, "s")
    heading(f"Stream graph of {options.rows:,} rows")
    for case, x, classes in (
        ("stream, 60 months by cut", "sold", lambda: frame["sold"].dt.to_period("M")),
        ("stream, steps of a number by cut", "carat", lambda: np.floor(frame["carat"] * 10)),
    ):
        compare(
            options,
            case,
            lambda x=x: tabspec.summarize(frame, view="stream", x=x, value="price", by="cut"),
            "pandas groupby",
            lambda classes=classes: sums(frame, classes()),
        )


if __name__ == "__main__":
    main()
