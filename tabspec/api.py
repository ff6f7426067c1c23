"""The functions that users call. `shortcuts` gives each view one with its keywords spelled out."""

from __future__ import annotations

import os
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tabspec.data.model.source import Opener, Source
from tabspec.data.sources.files.locate import locate
from tabspec.data.sources.open import Sources, identity
from tabspec.data.transform.wrappers import Selected
from tabspec.errors import DataError, SpecError, TabspecError, quote
from tabspec.pipeline import compute, examine, shaped_tables
from tabspec.progress import job
from tabspec.spec.loading import SPEC_SUFFIXES, Spec, load_spec
from tabspec.summary import Summary

if TYPE_CHECKING:
    import pandas as pd

    from tabspec.charts.altair_chart import Figure
    from tabspec.data.sources.prepared.table import Prepared

_PREPARE_KEYS = ("columns", "types", "levels", "missing", "derive", "filter")


def compile(spec: str | os.PathLike[str] | Mapping[str, Any], data: Any = None, **options: Any) -> Figure:
    """The chart of a spec, which is the path of a YAML file or a dict. Its `view` says which view is drawn.

    `data` and keywords take the place of the spec's own keys, so one spec can draw each month's table.

    >>> spec = {"data": {"dataset": "cars"}, "columns": ["Horsepower", "Origin"], "title": "Cars"}
    >>> chart = tabspec.compile(spec, bins=20)
    >>> same_for_stocks = tabspec.compile(spec, {"dataset": "stocks"}, columns=["price"], title="Stocks")
    """
    from tabspec.chain.looks import inherit_looks

    link = options.pop("link", None)
    return inherit_looks(summary_of(_with_data(spec, data, options)).chart(link=link), data, options)


def summarize(data: Any, **options: Any) -> Summary:
    """The numbers of a view, as a `Summary`, which can draw them again without the data.

    The view is the tableplot, unless `view=` or the spec names another.

    >>> summary = tabspec.summarize({"dataset": "cars"}, view="coverage", columns=["Origin"])
    >>> summary.to_frame()
       Origin  count
    0  Europe     73
    1   Japan     79
    2     USA    254
    """
    return summary_of(spec_for(data, options))


def rows(
    data: Any,
    *,
    sort: Any = None,
    zoom: Any = None,
    filter: str | None = None,
    columns: Any = None,
    limit: int | None = None,
    failing: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """The rows behind a picture, as a pandas frame that is indexed by their position in the source, from 0.

    `data` is a table, a path, an Altair chart, or the path of a spec. A spec gives the rows of its picture, in its
    order, and keywords take the place of its keys.

    `sort` is as in a spec: a bare name is descending, and missing values come last. Rows that tie keep the order of
    the source. So do all rows if there is no `sort`, no `zoom` and no spec.

    `zoom` is a part of the sorted rows, as two percentages from the top. A run of ties that it cuts comes whole.

    `filter` is an expression. If it leaves no rows, the frame is empty and still has its columns.

    `columns` are those to give. By default they are all of the table's and the derived ones, whichever a spec draws.

    `limit` gives only the first so many rows, from a table of any size. Without it, a result that would not fit in
    memory raises a DataError before it is gathered.

    `failing` is the name of one of the `rules`, and keeps the rows in which it is false. Unknown is not failing.

    Other keywords are keys of a spec, such as `rules`, `weight`, `derive`, `types`, `missing` and `split`.

    >>> cars = {"dataset": "cars"}
    >>> tabspec.rows(cars, sort="Horsepower", limit=3, columns=["Name", "Horsepower"])
                            Name  Horsepower
    123       pontiac grand prix         230
    8           pontiac catalina         225
    19   buick estate wagon (sw)         225
    >>> rules = {"thrifty": "Miles_per_Gallon >= 10"}
    >>> tabspec.rows(cars, rules=rules, failing="thrifty", columns=["Name", "Miles_per_Gallon"])
            Name  Miles_per_Gallon
    34  hi 1200d               9.0
    """
    from tabspec.records.frame import frame_of_rows
    from tabspec.records.picture import select

    if limit is not None and (isinstance(limit, bool) or not isinstance(limit, Integral) or limit < 0):
        raise SpecError(f"limit: is a whole number of rows, at least 0, and not {quote(limit)}.")
    is_spec = _names_a_spec(data)
    named = {"sort": sort, "zoom": zoom, "filter": filter, "columns": None if is_spec else columns}
    spec = spec_for(data, {key: value for key, value in named.items() if value is not None} | options)
    with Sources() as sources, job():
        is_picture = is_spec or zoom is not None
        selecting = partial(select, spec, sources, order="picture" if is_picture else "named", failing=failing)
        return frame_of_rows(spec, sources, selecting, columns, None if limit is None else int(limit))


def findings(data: Any, **options: Any) -> pd.DataFrame:
    """What looks wrong in a table, as a pandas frame with a row for each finding, the most telling first.

    `data` is a table, a path, an Altair chart, or the path of a spec. Keywords are keys of a spec, as for `summarize`.
    `columns` and `filter` say where to look, and `types`, `levels`, `missing` and `derive` how to read the table, so a
    placeholder that is declared `missing` is found no more. Every row counts once, whatever the `weight`.

    The frame has five columns:

    - `column`: the column's name.
    - `kind`: "placeholder", "far value", "wrong sign", "spike", "spelling", "missing", "duplicate", "constant" or
      "identifier".
    - `rows`: the exact number of rows that `filter` selects. For a finding about a whole column, all rows.
    - `filter`: an expression that selects those rows, within the `filter` that was given. It is null for a finding
      about a whole column. No row is in two findings of one column.
    - `text`: a sentence or two with the figures.

    The table may be of any size, and the result does not depend on the order of its rows. A false alarm counts as
    worse than a miss, so an empty frame does not prove a table clean.

    >>> diamonds = {"dataset": "ggplot2/diamonds"}
    >>> found = tabspec.findings(diamonds, columns=["x"])
    >>> found[["column", "kind", "rows", "filter"]]
      column         kind  rows  filter
    0      x  placeholder     8  x == 0
    >>> tabspec.rows(diamonds, filter=found["filter"][0], columns=["carat", "x"], limit=2)
           carat    x
    11182   1.07  0.0
    11963   1.00  0.0
    """
    from tabspec.stats.findings import findings_frame

    with Sources() as sources:
        _, found = examine(spec_for(data, options), sources)
    return findings_frame(found)


def prepare(data: Any, path: str | os.PathLike[str] | None = None, **options: Any) -> Prepared:
    """Read, type and encode a table once, so that each later picture is quick. The result is data like any other.

    Without `path` the table is held in memory. With one, which ends in `.tabspec`, it is streamed into that file, and
    may be of any size.

    The keywords are `columns`, `types`, `levels`, `missing`, `derive` and `filter`. Of a spec it takes `data`, `types`,
    `levels` and `missing`, and keeps all rows and columns.

    >>> tabspec.prepare({"dataset": "cars"}, "cars.tabspec", columns=["Horsepower", "Origin"])
    <Prepared table in cars.tabspec: 406 rows, 2 columns ("Horsepower", "Origin")>
    >>> chart = tabspec.tableplot("cars.tabspec", zoom=[0, 50])
    """
    return prepare_spec(spec_for(data, options), options.keys(), None if path is None else Path(path))


def prepare_spec(spec: Spec, given: Collection[str], path: Path | None) -> Prepared:
    """Prepare a spec's table. `given` are the keys that were set for this call, and not in a spec file."""
    from tabspec.data.sources.prepared.table import prepare_table

    if path is not None:
        if path.suffix != ".tabspec":
            raise SpecError(f"{path}: the name of a prepared file ends in .tabspec.")
        refuse_overwriting(spec, path)
    if others := [key for key in given if key not in ("data", *_PREPARE_KEYS)]:
        raise SpecError(f"{', '.join(others)}: is not an option of prepare, which takes {', '.join(_PREPARE_KEYS)}.")
    # A spec file says how to read its table. Its columns, classes and filter are those of one picture among many.
    kept = {key: value for key, value in spec.values.items() if key in ("data", "types", "levels", "missing", *given)}
    for key in ("types", "levels", "missing"):
        if "derive" not in given and isinstance(kept.get(key), dict):
            kept[key] = {name: value for name, value in kept[key].items() if name not in spec.values.get("derive", {})}
    with Sources() as sources, job():
        bound, (table,) = shaped_tables(Spec(kept, spec.origin, spec.objects), sources)
        return prepare_table(Selected(table, bound.columns), path)


def refuse_overwriting(spec: Spec, target: Path) -> None:
    refuse_overwriting_files(input_files(spec), target)


def refuse_overwriting_files(inputs: Iterable[os.stat_result], target: Path) -> None:
    if target.is_file() and any(os.path.samestat(target.stat(), status) for status in inputs):
        raise TabspecError(f"{target}: is an input, and would be overwritten. Choose another name.")


def input_files(spec: Spec) -> Iterator[os.stat_result]:
    """The spec itself, and each file of its tables and its maps, also within a folder or a glob."""
    tables = [spec.source(*path) for path in (("data",), ("versus", "data"))]
    paths = [
        getattr(table if isinstance(table, Source | Opener) else identity(table), "path", None) for table in tables
    ]
    for name, recipe in (spec.values.get("derive") or {}).items():
        if isinstance(recipe.get("map"), str):
            paths.append(os.path.join(spec.origin.folder("derive", name, "map"), recipe["map"]))
    for path in filter(None, [spec.origin.file, *paths]):
        with suppress(DataError, OSError, ValueError):  # What cannot be found cannot be overwritten.
            if path == "-":
                yield os.fstat(0)
            else:
                yield from map(Path.stat, locate(str(path), "").paths)


def chart_of(view: str, data: Any, options: Mapping[str, Any]) -> Figure:
    from tabspec.chain.looks import inherit_looks

    if "view" in options:
        raise SpecError(f"view: {view}() draws the {view}. Use tabspec.compile to choose the view by name.")
    keys = {"view": view, **options}
    link = keys.pop("link", None)
    return inherit_looks(summary_of(spec_for(data, keys)).chart(link=link), data, options)


def spec_for(data: Any, options: Mapping[Any, Any]) -> Spec:
    """The spec of a table with options, or of a spec file with overrides."""
    if _is_a_spec_as_dict(data):
        raise SpecError("data: is a spec, and not a table. Give its keys as keywords, as in tabspec.rows(**spec).")
    return load_spec(data, options) if _names_a_spec(data) else _with_data({}, data, options)


def _names_a_spec(data: Any) -> bool:
    return isinstance(data, str | os.PathLike) and os.fspath(data).lower().endswith(SPEC_SUFFIXES)


def _is_a_spec_as_dict(data: Any) -> bool:
    """Such as the `spec` of a report. A dict of columns may have one named "data", but that holds no path."""
    table = data.get("data") if isinstance(data, Mapping) else None
    if isinstance(table, Mapping):
        return "path" in table or "dataset" in table
    return isinstance(table, str | os.PathLike)


def summary_of(spec: Spec, sources: Sources | None = None) -> Summary:
    with Sources() as own:
        return Summary(spec.view, *compute(spec, sources or own))


def _with_data(spec: Any, data: Any, options: Mapping[Any, Any]) -> Spec:
    chart_type = getattr(sys.modules.get("altair"), "TopLevelMixin", ())  # Without Altair, there is no chart.
    if isinstance(data, chart_type):
        from tabspec.chain.options import chained_spec

        return chained_spec(spec, data, options)
    return load_spec(spec, options if data is None else {"data": data, **options})
