"""A report's contents as HTML. The template escapes all but what is marked `safe`: our own files, and JSON."""

import base64
import hashlib
import json
from collections import defaultdict
from functools import cache
from pathlib import Path

import jinja2

from tabspec.charts.format import percent
from tabspec.charts.text import visible
from tabspec.charts.theme import DARK_MODE
from tabspec.errors import counted, noted_warnings
from tabspec.records.commands import WayToRows
from tabspec.reporting import entries
from tabspec.reporting.contents import ReportContents
from tabspec.reporting.pictures import minimap_picture, tableplot_picture
from tabspec.web_page import vega_script

_STATIC = Path(__file__).parent / "static"
_STYLES = ("base.css", "sections.css", "columns.css", "print.css")
_SCRIPTS = ("charts.js", "columns.js", "clicks.js", "print.js", "height.js")
_LONGEST_WARNING = 2000


def page_of(contents: ReportContents, way: WayToRows, spec: str) -> str:
    with noted_warnings() as of_drawing:
        tableplot = tableplot_picture(*contents.tableplot, contents.undrawn)
        minimap = minimap_picture(*contents.minimap)
    warnings = list(dict.fromkeys([*contents.warnings, *of_drawing]))

    findings = entries.finding_entries(contents, way)
    findings_of = defaultdict(list)
    for finding in findings:
        findings_of[finding.key].append(finding)
    scripts = [vega_script(), "\n".join(map(static, _SCRIPTS))]
    return _template().render(
        title=entries.title(contents),
        size=entries.size(contents),
        facts=entries.facts(contents),
        warnings=[visible(message, _LONGEST_WARNING) for message in warnings],
        tableplot=tableplot,
        findings=findings,
        findings_of=findings_of,
        rules=entries.rule_entries(contents, way),
        verdict=entries.verdict(contents),
        rows_note=way.note,
        columns=entries.column_entries(contents),
        minimap=minimap,
        spec=spec,
        redrawing=entries.redrawing(contents),
        style="".join(map(static, _STYLES)),
        dark_mode=json.dumps(DARK_MODE),
        scripts=scripts,
        policy=_policy(scripts),
    )


def static(name: str) -> str:
    return (_STATIC / name).read_text("utf-8")


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    return environment.from_string(static("page.html"), {"counted": counted, "percent": percent})


def _policy(scripts: list[str]) -> str:
    """No request may leave the page, and no script runs but these. Vega writes styles of its own."""
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests)
    directives = [f"script-src {allowed}", "style-src 'unsafe-inline'", "img-src data:"]
    return "; ".join(["default-src 'none'", "base-uri 'none'", "form-action 'none'", *directives])
