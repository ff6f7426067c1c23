"""Wide tables: how the time grows from 40 columns to 400, and 2,000 columns written to files."""

import tempfile
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
from harness import arguments, in_process, machine, medians

import tabspec

ANSWERS = ["never", "rarely", "sometimes", "often", "always"]
OUTPUTS = {
    "JSON": "'wide.json'",
    "HTML": "'wide.html'",
    "a PNG for each page": "'wide.png', pages=True",
    "one PNG": "'wide.png'",
    "one PDF": "'wide.pdf'",
}


def survey(columns, rows, seed=0):
    """Every third column is a category. Names and numbers differ with the seed, so that no run finds them cached."""
    rng = np.random.default_rng(seed)
    table = {}
    for position in range(columns):
        name = f"wave{seed}_question_{position:04}"
        if position % 3 == 2:
            table[name] = pd.Categorical.from_codes(rng.integers(0, len(ANSWERS), rows), ANSWERS)
        else:
            table[name] = rng.normal(rng.uniform(0, 100), rng.uniform(1, 30), rows)
    return pd.DataFrame(table)


def growth(options):
    seeds = count()

    def building(columns):
        tables = [survey(columns, options.rows, next(seeds)) for _ in range(options.repeat + 1)]
        return lambda: tabspec.tableplot(tables.pop()).to_dict(validate=False)

    narrow, wide = medians(options.repeat, building(40), building(400))
    print("| case | 40 columns | 400 columns | ratio |\n| --- | ---: | ---: | ---: |")
    print(f"| from a frame to Vega-Lite | {narrow:.2f} s | {wide:.2f} s | {wide / narrow:.1f}x |\n", flush=True)


def main(folder):
    options = arguments(__doc__, rows=5_000).parse_args()
    print(f"\nWide tables of {options.rows:,} rows. {machine('altair', 'vl-convert-python')}\n")
    if options.only in "growth":
        growth(options)
    survey(2000, options.rows).to_parquet(folder / "wide.parquet")
    start = f"import os, tabspec; os.chdir({str(folder)!r}); chart = tabspec.tableplot('wide.parquet')"
    for name, target in OUTPUTS.items():
        if options.only in name:
            seconds, megabytes = in_process(f"{start}; tabspec.save(chart, {target})")
            print(f"2,000 columns, Parquet to {name}: {seconds:.0f} s, {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
