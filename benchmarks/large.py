"""A table streamed from Parquet, against DuckDB; and a zoom on a prepared table, against Polars.

The Parquet files are made once and kept in --cache. 100M rows take about 1.6 GB there.
"""

import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from binning import polars_bins
from harness import CATEGORIES, NUMBERS, arguments, compare, diamonds, heading, in_process, report

import tabspec

ROW_GROUP = 1_000_000
ZOOM = (40, 45)

TABSPEC = "import tabspec; tabspec.summarize({path!r}, sort='price')"
DUCKDB = "import duckdb; duckdb.connect(config={config!r}).execute({query!r}).fetchall()"


def parquet_file(rows, cache):
    """Diamonds as most tools would write them: plain text columns, Snappy, a million rows to a row group."""
    path = cache / f"diamonds-{rows}.parquet"
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        draft, schema = path.with_suffix(".part"), row_group(1, 0).schema
        with pq.ParquetWriter(draft, schema) as writer:
            for seed, start in enumerate(range(0, rows, ROW_GROUP)):
                writer.write_table(row_group(min(ROW_GROUP, rows - start), seed))
        draft.rename(path)
    return path


def row_group(rows, seed):
    table = pa.Table.from_pandas(diamonds(rows, seed), preserve_index=False)
    return table.cast(pa.schema((name, "string" if name in CATEGORIES else "float64") for name in table.column_names))


def duckdb_query(path):
    """The same statistics in one sort, but for ties: ntile cuts a run wherever the sort left its rows."""
    numbers = ", ".join(f"avg({name}), stddev_pop({name}), count({name})" for name in (f'"{name}"' for name in NUMBERS))
    levels = ", ".join(f"histogram({name})" for name in CATEGORIES)
    file = str(path).replace("'", "''")
    binned = f"select *, ntile(100) over (order by price desc nulls last) as bin from read_parquet('{file}')"
    return f"select bin, count(*), {numbers}, {levels} from ({binned}) group by bin"


def streamed(options):
    """Each run is a process of its own, start-up included, so that its peak memory is its own."""
    peaks, seconds = [], []
    for rows in (options.rows // 10, options.rows):
        path = parquet_file(rows, options.cache)
        with tempfile.TemporaryDirectory(dir=options.cache) as spill:
            config = {"temp_directory": spill} | ({"memory_limit": options.memory} if options.memory else {})
            programs = TABSPEC.format(path=str(path)), DUCKDB.format(config=config, query=duckdb_query(path))
            ours, theirs = zip(*([in_process(p) for p in programs] for _ in range(options.repeat)), strict=True)
        seconds.append(median(time for time, _ in ours))
        report(f"Parquet, {rows:,} rows", seconds[-1], "DuckDB", median(time for time, _ in theirs))
        mine, other = (max(peak for _, peak in runs) for runs in (ours, theirs))
        peaks.append(f"Peak memory at {rows:,} rows: tabspec {mine:,.0f} MB, DuckDB {other:,.0f} MB.")
    return [*peaks, f"Ten times the rows take tabspec {seconds[1] / seconds[0]:.1f}x the time."]


def sorted_window(frame, key, first, rows):
    # Not lazily: Polars would turn the sort and slice into a top-k, which is several times slower for this window.
    return frame.sort(key, descending=True, nulls_last=True).slice(first, rows)


def gathered_window(frame, key, first, rows):
    """The quickest way that was found in Polars: sort the key alone, and gather only the window."""
    return frame[frame[key].arg_sort(descending=True, nulls_last=True).slice(first, rows)]


def polars_zoom(window, frame, key):
    first, last = (len(frame) * percent // 100 for percent in ZOOM)
    return polars_bins(window(frame, key, first, last - first).set_sorted(key, descending=True), [key])


def zoomed(options):
    frame = diamonds(options.rows // 10)
    other = pl.from_pandas(frame)
    peers = {"Polars, sort and slice": sorted_window, "Polars, arg_sort and gather": gathered_window}
    with tempfile.TemporaryDirectory() as folder:
        prepared = tabspec.prepare(frame, Path(folder, "diamonds.tabspec"))
        for key in ("price", "carat"):
            for peer, window in peers.items():
                compare(
                    options,
                    f"prepared file, zoom to 5% of {len(frame):,} rows by {key}",
                    partial(tabspec.summarize, prepared, sort=key, zoom=list(ZOOM)),
                    peer,
                    partial(polars_zoom, window, other, key),
                )


def main():
    parser = arguments(__doc__, rows=100_000_000)
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "tabspec-benchmarks"))
    parser.add_argument("--memory", help="DuckDB's memory limit, such as 10GB; by default 80%% of the machine's")
    parser.set_defaults(repeat=3)
    options = parser.parse_args()
    heading("Large tables of 10 columns", "duckdb", "polars")
    notes = streamed(options) if options.only in "Parquet" else []
    if options.only != "Parquet":
        zoomed(options)
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
