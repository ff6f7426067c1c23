"""The charts of a report as JSON. The tableplot and the minimap come in pages, for a wide window and for a phone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from tabspec.charts.drawing import Drawing
from tabspec.charts.exhibit import compose as compose_exhibit
from tabspec.charts.long_chart import single_pages
from tabspec.charts.plain_chart import plain_chart
from tabspec.charts.text import named, visible
from tabspec.errors import collected_warnings
from tabspec.export import script_json
from tabspec.spec.minimap import MinimapOptions
from tabspec.spec.options import Options
from tabspec.spec.tableplot import TableplotOptions
from tabspec.stats.findings.finding import Exhibit
from tabspec.stats.views.minimap import Minimap
from tabspec.views import VIEWS, Result

_MOST_ON_A_PHONE = 10
_MOST_STRIPS = 20
_FEW_PAGES = 6
_MINIMAP_HEIGHT = 300
_HEIGHT_ON_A_PHONE = 360


@dataclass(frozen=True)
class PagedPicture:
    lead: str
    """How to read it."""
    wide: Sequence[str]
    """Each page as Vega-Lite JSON."""
    narrow: Sequence[str]
    """The same with fewer columns to a page. There are none if the wide ones fit a phone, or are very many."""
    unfolded: int = 1
    """The pages that are shown at first."""


def tableplot_picture(options: TableplotOptions, result: Result, left_out: int) -> PagedPicture:
    options = replace(options, title=None)  # It is the heading of the page.
    wide = _pages("tableplot", result, options)
    narrow: list[str] = []
    abreast = min(len(options.columns) + len(options.rules), options.max_columns)
    if options.fixed_width is None and abreast > _MOST_ON_A_PHONE and len(wide) <= _FEW_PAGES:
        height = options.height or _HEIGHT_ON_A_PHONE
        with collected_warnings():  # The wide pages give the same ones.
            narrow = _pages("tableplot", result, replace(options, max_columns=_MOST_ON_A_PHONE - 2, height=height))
    return PagedPicture(_tableplot_lead(options, left_out), wide, narrow, 1 if options.split is None else _FEW_PAGES)


def _tableplot_lead(options: TableplotOptions, left_out: int) -> str:
    keys = named([visible(options.label(key.column), 60) for key in options.sort])
    lead = f"The rows, sorted by {keys} and cut into bins."
    if options.versus is None:
        lead += " A number shows the mean of each bin, and a category its shares."
    else:
        lead += " Each bin shows the difference from a second table. The rest of this page is about the first."
    if left_out:
        drawn = len(options.columns)
        lead += f" Of {drawn + left_out:,} columns, these are the {drawn} that vary most along that order."
    elif options.column_order == "explained":
        lead += " The columns that vary most along that order come first."
    return lead


def minimap_picture(options: MinimapOptions, result: Minimap) -> PagedPicture:
    def pages(most: int) -> list[str]:
        drawn = []
        for names in np.array_split(np.array(options.columns, object), ceil(len(options.columns) / most)):
            own = replace(options, columns=tuple(names), height=_MINIMAP_HEIGHT)
            drawn += _pages("minimap", result, own)
        return drawn

    needs_narrow = _MOST_ON_A_PHONE < len(options.columns) <= _FEW_PAGES * _MOST_STRIPS
    narrow = pages(_MOST_ON_A_PHONE) if needs_narrow else []
    lead = "Each column of the tableplot, sorted on its own. The taller a band, the more rows have that value."
    return PagedPicture(lead, pages(_MOST_STRIPS), narrow)


def small_picture(exhibit: Exhibit, options: Options) -> str:
    plain = replace(options, title=None, description=None)
    return script_json(plain_chart(Drawing(compose_exhibit, exhibit, plain)))


def _pages(view: str, result: Result, options: Options) -> list[str]:
    """Each as a chart of its own, so that the browser can draw one at a time."""
    chart = plain_chart(replace(VIEWS[view].drawing(result, options), apart=True))
    return list(map(script_json, single_pages(chart) if "vconcat" in chart else [chart]))
