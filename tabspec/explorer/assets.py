"""The files of the front end."""

import threading
from functools import cache
from pathlib import Path

from tabspec.renderer.bundles import bundle

STATIC = Path(__file__).parent / "static"
VEGA = "vega.js"

_bundling = threading.Lock()


def asset_names() -> list[str]:
    return [VEGA, *sorted(path.name for path in STATIC.iterdir() if path.suffix in (".js", ".css"))]


def asset(name: str) -> str:
    """The text of one of `asset_names`."""
    if name != VEGA:
        return (STATIC / name).read_text("utf-8")
    with _bundling:
        return _vega()


@cache
def _vega() -> str:
    # As a module, it sets no globals that could clash with a notebook's own Vega.
    return bundle("export {vegaEmbed};")
