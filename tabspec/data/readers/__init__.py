"""Files as sources."""

from pathlib import Path

from tabspec.data.source import Source
from tabspec.errors import DataError
from tabspec.spec.reading import DataOptions


def open_files(options: DataOptions) -> Source:
    """The table in a file, folder or glob, or on standard input."""
    from tabspec.data.memory import open_memory

    assert options.path is not None
    path = Path(options.base) / Path(options.path).expanduser()
    if not path.exists():
        raise DataError(f"{path}: no such file.")
    if path.suffix == ".parquet":
        from tabspec.data.parquet import open_parquet

        return open_parquet([path], None, str(path))
    if path.suffix == ".json":
        import json

        return open_memory(json.loads(path.read_bytes()), str(path))
    import pyarrow.csv

    convert = pyarrow.csv.ConvertOptions(strings_can_be_null=True)
    return open_memory(pyarrow.csv.read_csv(path, convert_options=convert), str(path))
