"""The formats that a chart is written in."""

from pathlib import Path

from tabspec.errors import SpecError, quote

FORMATS = ("json", "html", "png", "svg", "pdf", "jpeg", "tiff", "bmp", "eps")
MAX_SCALE = 16

_ALIASES = {"jpg": "jpeg", "tif": "tiff", "htm": "html"}


def format_of(path: Path, given: str | None = None) -> str:
    name = (given or path.suffix).lower().lstrip(".")
    name = _ALIASES.get(name, name)
    if name not in FORMATS:
        problem = f"no format {quote(name)}" if name else "has no extension to tell the format by"
        raise SpecError(f"{path}: {problem}. The formats are {', '.join(FORMATS)}.")
    return name
