"""A report within a notebook: in a frame, which can neither reach the notebook's page nor be styled by it."""

import html

from tabspec.reporting.page import static

_HEIGHT = 900  # Until the report has told its own, and where a notebook runs no script.


def framed(page: str) -> str:
    style = f"width: 100%; height: {_HEIGHT}px; border: 0; display: block"
    attributes = f'class="tabspec-report" title="tabspec report" sandbox="allow-scripts" style="{style}"'
    source = html.escape(page, quote=False).replace("'", "&#39;")  # In single quotes, which JSON has few of.
    return f"<script>{static('frame.js')}</script>\n<iframe {attributes} srcdoc='{source}'></iframe>"
