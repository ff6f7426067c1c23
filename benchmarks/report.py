"""The report, with its HTML made, beside skrub's TableReport. skrub is for this script alone: pip install skrub"""

import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from harness import arguments, compare, diamonds, heading, in_process, medians

import tabspec

FROM_PARQUET = """
from tabspec.cli import main
main(["report", {table!r}, "-o", {page!r}], standalone_mode=False)
"""


def ours(frame):
    return tabspec.report(frame).html


def skrubs(frame):
    from skrub import TableReport

    return TableReport(frame, verbose=0).html()


def main():
    options = arguments(__doc__).parse_args()
    frame = diamonds(options.rows)
    size = f"{options.rows:,} rows by 10"
    if find_spec("skrub") is None:
        (seconds,) = medians(options.repeat, partial(ours, frame))
        print(f"\nThe report of {size} in memory: {seconds:.1f} s. To compare it, run: pip install skrub")
    else:
        heading("The report", "skrub")
        compare(options, f"{size} in memory", partial(ours, frame), "TableReport", partial(skrubs, frame))

    if options.only in "Parquet":
        with tempfile.TemporaryDirectory() as folder:
            frame.to_parquet(table := Path(folder) / "table.parquet")
            program = FROM_PARQUET.format(table=str(table), page=str(table.with_suffix(".html")))
            seconds, megabytes = in_process(program)
        print(f"\n`tabspec report` of {size} in Parquet, start-up included: {seconds:.1f} s, {megabytes:.0f} MB.")


if __name__ == "__main__":
    main()
