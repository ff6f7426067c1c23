"""A table streamed from Parquet, against one decoding of the file by pyarrow, and against DuckDB.

The Parquet files are made once and kept in --cache. 100M rows take about 1.6 GB there.
"""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

import pyarrow as pa
import pyarrow.parquet as pq
from harness import CATEGORIES, NUMBERS, arguments, diamonds, heading, in_process, medians, report

import tabspec

ROW_GROUP = 1_000_000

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
        report(f"{rows:,} rows, whole process", seconds[-1], "DuckDB", median(time for time, _ in theirs))
        mine, other = (max(peak for _, peak in runs) for runs in (ours, theirs))
        peaks.append(f"Peak memory at {rows:,} rows: tabspec {mine:,.0f} MB, DuckDB {other:,.0f} MB.")
    return [*peaks, f"Ten times the rows take tabspec {seconds[1] / seconds[0]:.1f}x the time."]


def flat_memory(options):
    """Ten times the rows again, as a folder of links to the larger file."""
    path = parquet_file(options.rows, options.cache)
    with tempfile.TemporaryDirectory(dir=options.cache) as folder:
        for number in range(10):
            os.link(path, Path(folder, f"{number}.parquet"))
        seconds, peak = in_process(TABSPEC.format(path=folder))
    return f"{10 * options.rows:,} rows in ten files: {seconds:.1f} s, {peak:,.0f} MB."


def decode_whole(path):
    return pq.read_table(path, read_dictionary=CATEGORIES)


def decode_in_batches(path):
    """The quickest way that was found: text as dictionaries, a row group to each core, and nothing kept."""

    def decode(group):
        for _ in pq.ParquetFile(path, read_dictionary=CATEGORIES).iter_batches(1 << 18, [group], use_threads=False):
            pass

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(decode, range(pq.ParquetFile(path).num_row_groups)))


def against_decoding(options):
    for rows, peers in ((options.rows // 10, (decode_whole, decode_in_batches)), (options.rows, (decode_in_batches,))):
        path = parquet_file(rows, options.cache)
        for key in ("price", "carat"):
            summarize = partial(tabspec.summarize, path, sort=key)
            ours, *theirs = medians(options.repeat, summarize, *(partial(peer, path) for peer in peers))
            report(f"{rows:,} rows by {key}", ours, "pyarrow, one decoding", min(theirs))


def main():
    parser = arguments(__doc__, rows=100_000_000)
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "tabspec-benchmarks"))
    parser.add_argument("--memory", help="DuckDB's memory limit, such as 10GB; by default 80%% of the machine's")
    parser.set_defaults(repeat=3)
    options = parser.parse_args()
    heading("Large tables of 10 columns", "duckdb")
    if options.only in "decoding":
        against_decoding(options)
    notes = streamed(options) if options.only in "DuckDB" else []
    if options.only in "memory":
        notes.append(flat_memory(options))
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
