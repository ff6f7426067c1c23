"""A drawing as plain Vega-Lite, for a command, where nobody will change the chart and Altair need not be imported.

It is what `altair_chart.py` makes of the same parts, key for key. A test holds the two to the same bytes.
"""

import json
import re
from importlib.util import find_spec
from pathlib import Path

from tabspec.charts.drawing import Drawing, Drawn
from tabspec.charts.look import Page
from tabspec.charts.named_themes import active_config, active_theme, spec_config
from tabspec.charts.theme import merged
from tabspec.charts.vegalite import Json, inert


def first_drawn(drawing: Drawing) -> Drawn:
    """In the active theme and the spec's own."""
    return drawing.draw(merged(active_config(), spec_config(drawing.options)))


def plain_chart(drawing: Drawing) -> Json:
    """The drawing must have no links, which are Altair's objects."""
    drawn = first_drawn(drawing)
    pages = drawn.composition.pages
    room = drawn.width.room
    parameters = [*(room.parameters() if room else ()), *drawn.composition.parameters]

    chart: Json = {"hconcat": [drawn.body(pages[0])]}
    if drawn.has_pages:
        chart = {"vconcat": [_page(drawn, page) for page in pages]}
    if config := spec_config(drawing.options):
        chart["config"] = config
    chart["description"] = inert(drawn.description)
    if parameters:
        chart["params"] = [_in_altairs_order(parameter, "name") for parameter in parameters]
    if drawn.has_pages:
        chart["spacing"] = drawn.page_spacing
    if (title := drawn.title()) is not None:
        chart["title"] = _in_altairs_order(title, "text")
    chart["$schema"] = _schema_url()
    return json.loads(json.dumps(merged(active_theme(), chart), allow_nan=False))  # Tuples become lists.


def _page(drawn: Drawn, page: Page) -> Json:
    body = drawn.body(page)
    heading = drawn.heading(page)
    return body if heading is None else {"hconcat": [body], "title": _in_altairs_order(heading, "text")}


def _in_altairs_order(properties: Json, required: str) -> Json:
    return {key: properties[key] for key in sorted(properties, key=lambda key: (key != required, key))}


def _schema_url() -> str:
    """The version of Vega-Lite that the installed Altair writes. It is read from its source, if that can be found."""
    package = find_spec("altair")
    sources = Path(package.origin).parent.glob("vegalite/v*/schema/__init__.py") if package and package.origin else ()
    urls = [url for source in sources for url in re.findall('^SCHEMA_URL = "(.+)"', source.read_text("utf-8"), re.M)]
    if len(urls) == 1:
        return urls[0]
    import altair as alt

    return alt.SCHEMA_URL
