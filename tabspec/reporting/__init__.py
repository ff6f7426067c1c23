"""The report: one offline page about a table that one has never seen.

specs.py      the specs of its parts, made from the one that is given, and the one to keep
contents.py   the passes, over a table that is opened once
pictures.py   the tableplot and the minimap as pages of Vega-Lite
entries.py    findings, rules and columns in words
page.py       all that put into static/page.html
notebook.py   the page in a frame
"""

import os
from copy import deepcopy
from pathlib import Path
from typing import Any

from tabspec.api import input_files, refuse_overwriting_files, spec_for
from tabspec.atomic import replacing
from tabspec.data.sources.open import Sources
from tabspec.errors import TabspecError
from tabspec.records.commands import RowsCall, RowsCommand, WayToRows
from tabspec.reporting.contents import ReportContents, gather
from tabspec.reporting.entries import headline
from tabspec.reporting.notebook import framed
from tabspec.reporting.page import page_of
from tabspec.reporting.specs import kept_text, kept_values


class Report:
    """What `tabspec.report` returns. A notebook shows it. It holds the finished page, and no reference to the data.

    >>> report = tabspec.report({"dataset": "cars"}, columns=["Horsepower", "Origin"], sort="Horsepower")
    >>> report.spec
    {'data': {'dataset': 'cars'}, 'columns': ['Horsepower', 'Origin'], 'sort': 'Horsepower'}
    >>> chart = tabspec.compile(report.spec, bins=20)
    """

    def __init__(self, contents: ReportContents, way: WayToRows) -> None:
        self._spec = kept_values(contents.spec)
        self._yaml = kept_text(self._spec, contents.findings, contents.survey)
        self._html = page_of(contents, way, self._yaml)
        self._headline = headline(contents)
        self._inputs = list(input_files(contents.spec))

    @property
    def html(self) -> str:
        """The whole page. It needs no other file and no network."""
        return self._html

    @property
    def spec(self) -> dict[str, Any]:
        """The spec of the report's tableplot, for `tabspec.compile`. A table in memory has no `data` key."""
        return deepcopy(self._spec)

    @property
    def yaml(self) -> str:
        """The same spec as the page shows it, to save as a file."""
        return self._yaml

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the page to an .html file, whole or not at all, and return its path."""
        if not isinstance(path, str | os.PathLike):
            raise TabspecError(f"save writes to a path, not to a {type(path).__name__}. For the text, use .html.")
        path = Path(path).expanduser()
        if not is_for_a_report(path):
            raise TabspecError(f"{path}: the name of a report ends in .html. For a PDF, print it from a browser.")
        refuse_overwriting_files(self._inputs, path)
        with replacing(path) as draft:
            draft.write_bytes(self._html.encode())
        return path

    def __repr__(self) -> str:
        return f"<Report of {self._headline}>"

    def _repr_html_(self) -> str:
        return framed(self._html)


def is_for_a_report(path: Path) -> bool:
    """Whether its name says HTML, or it is a pipe or a device, whose name says nothing."""
    return path.suffix.lower() in (".html", ".htm") or (path.exists() and not path.is_file())


def report(data: Any, **options: Any) -> Report:
    """One offline page about a table that you have never seen. A notebook shows it, and `.save` writes it.

    The page has the tableplot; the findings, each with a small picture and the line that gives its rows; the rules
    with their counts; a searchable table of the columns; the minimap; and the spec to keep. It holds single values
    from the table, such as extremes and rare labels, so share it as you would the data.

    `data` is a table, a path, an Altair chart, or the path of a spec. A spec of another view gives its table, filter
    and rules, and the report draws a tableplot of those.

    Keywords are the keys of a tableplot's spec, and take the place of a spec's own. `sort` is "auto" by default.
    `columns` and `filter` narrow the whole page. `zoom`, `split` and `versus` shape only the tableplot.

    >>> rules = {"thrifty": "Miles_per_Gallon >= 10"}
    >>> report = tabspec.report({"dataset": "cars"}, columns=["Horsepower", "Origin"], rules=rules)
    >>> report.save("cars.html").name
    'cars.html'
    """
    spec = spec_for(data, options)
    way: WayToRows = RowsCall(spec)
    if isinstance(data, str | os.PathLike) and ("data",) not in spec.objects:
        way = RowsCommand(spec, os.fspath(data), {(key,): spec.values[key] for key in options})
    with Sources() as sources:
        return Report(gather(spec, sources), way)
