"""A chart as a file. The same chart gives the same bytes, and a file is written whole or not at all."""

from __future__ import annotations

import io
import json
import os
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tabspec.atomic import replacing
from tabspec.charts.drawing import Drawing
from tabspec.charts.long_chart import is_long
from tabspec.charts.plain_chart import plain_chart
from tabspec.charts.printing import Printer
from tabspec.errors import SpecError, TabspecError, needs_extra
from tabspec.output_formats import MAX_SCALE, format_of
from tabspec.progress import job, meter
from tabspec.web_page import web_page

if TYPE_CHECKING:
    import altair as alt

_PILLOW_OPTIONS: dict[str, dict[str, Any]] = {
    "jpeg": {"quality": 95, "subsampling": 0},  # Subsampled colour would smear thin bars.
    "tiff": {"compression": "tiff_lzw"},
    "bmp": {},
    "eps": {},
}


def save(
    chart: alt.TopLevelMixin,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    scale: float = 1,
    pages: bool = False,
) -> list[Path]:
    """Write a chart, and return the paths written. Each file is written whole or not at all.

    `format` is "json", "html", "svg", "pdf" or "png", or with the extra `formats` "jpeg", "tiff", "bmp" or "eps". By
    default it follows the path's extension. `scale` multiplies the pixels of a raster image, each way.

    With `pages`, each plot of a split and each page of columns gets a file of its own.

    >>> chart = tabspec.tableplot({"dataset": "cars"}, columns=["Horsepower"], split="Origin", bins=10)
    >>> [path.name for path in tabspec.save(chart, "cars.json", pages=True)]
    ['cars-1.json', 'cars-2.json', 'cars-3.json']
    """
    import altair as alt

    if not isinstance(chart, alt.TopLevelMixin):
        hint = " Call its .chart() first." if hasattr(chart, "chart") else ""
        raise TabspecError(f"save takes a chart, not a {type(chart).__name__}.{hint}")
    if not isinstance(path, str | os.PathLike):
        raise TabspecError(f"save writes to a path, not to a {type(path).__name__}.")
    return write(chart, Path(path), format, scale, pages)


def write(
    chart: alt.TopLevelMixin | Drawing, path: Path, format: str | None = None, scale: float = 1, pages: bool = False
) -> list[Path]:
    """As `save`. Here and below, a command gives the drawing itself, which spares it the import of Altair."""
    path = path.expanduser()
    format = format_of(path, format)
    charts = pages_of(chart) if pages else [chart]
    digits = len(str(len(charts)))
    # Pages are numbered, and never named after a level: a label must not steer where a file is written.
    paths = [path.with_stem(f"{path.stem}-{n:0{digits}}") for n in range(1, len(charts) + 1)] if pages else [path]
    progress = meter(len(charts), f"drawing {len(charts)} pages") if pages else nullcontext(lambda _: None)
    with job(), progress as advance, ExitStack() as drafts:  # No file takes its place until all are written.
        for page, target in zip(charts, paths, strict=True):
            content = encode(page, format, scale)
            drafts.enter_context(replacing(target)).write_bytes(content)
            advance(1)
    return paths


def encode(chart: alt.TopLevelMixin | Drawing, format: str, scale: float = 1) -> bytes:
    if not 0 < scale <= MAX_SCALE:
        raise SpecError(f"scale: must be above 0 and at most {MAX_SCALE}, not {scale}.")
    spec = vega_lite(chart)
    if format == "json":
        return (script_json(spec) + "\n").encode()
    is_by_page = is_long(spec) and _is_view(chart)
    if is_by_page and (apart := _with_pages_apart(chart)) is not chart:
        spec = vega_lite(apart)
    if format == "html":
        return web_page(script_json(spec), spec.get("title"), is_by_page).encode()
    printer = Printer(format, scale)
    try:
        drawn = printer.by_page(spec) if is_by_page else printer.at_once(spec)
    except (ValueError, RuntimeError) as error:
        raise TabspecError(f"the chart could not be drawn as {format}: {str(error).strip()[:300]}") from error
    return _converted(drawn, format, scale) if format in _PILLOW_OPTIONS else drawn


def _with_pages_apart(chart: alt.TopLevelMixin | Drawing) -> alt.TopLevelMixin | Drawing:
    if isinstance(chart, Drawing):
        return replace(chart, apart=True) if chart.shares_legends else chart
    from tabspec.charts.altair_chart import with_pages_apart

    return with_pages_apart(chart)


def _is_view(chart: alt.TopLevelMixin | Drawing) -> bool:
    if isinstance(chart, Drawing):
        return True
    from tabspec.charts.altair_chart import is_whole_view

    return is_whole_view(chart)


def vega_lite(chart: alt.TopLevelMixin | Drawing) -> dict[str, Any]:
    if isinstance(chart, Drawing):
        return plain_chart(chart)
    import altair as alt

    # The tests validate what the views emit. Doing it again here would take longer than all the rest.
    with alt.data_transformers.enable("default", max_rows=None):
        return chart.to_dict(validate=False)


def script_json(spec: dict[str, Any]) -> str:
    """JSON that is also safe to paste into a script element."""
    text = json.dumps(spec, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.replace("<", "\\u003c").replace("\u2028", "\\u2028").replace("\u2029", "\\u2029")


def pages_of(chart: Any) -> list[alt.TopLevelMixin]:
    """Each part of a vertical concatenation alone, under the same title."""
    import altair as alt

    from tabspec.charts.altair_chart import chart_of_drawing, with_pages_apart

    if isinstance(chart, Drawing):
        chart = chart_of_drawing(replace(chart, apart=True))
    if not isinstance(chart, alt.VConcatChart):
        return [chart]
    chart = with_pages_apart(chart)
    copies = [chart.copy(deep=False) for _ in chart.vconcat]
    for copy, part in zip(copies, chart.vconcat, strict=True):
        copy.vconcat = [part]
    return list(copies)


def _converted(png: bytes, format: str, scale: float) -> bytes:
    try:
        from PIL import Image, PngImagePlugin
    except ImportError:
        raise TabspecError(needs_extra(f"Writing {format.upper()}", "formats")) from None
    drawn = PngImagePlugin.PngImageFile(io.BytesIO(png)).convert("RGBA")  # Image.open would take ours for a bomb.
    image = Image.alpha_composite(Image.new("RGBA", drawn.size, "white"), drawn).convert("RGB")
    output = io.BytesIO()
    try:
        image.save(output, format.upper(), dpi=(96 * scale,) * 2, **_PILLOW_OPTIONS[format])
    except (OSError, ValueError) as error:
        raise TabspecError(
            f"the chart could not be written as {format}: {error}. Try a smaller scale, or PNG."
        ) from error
    return output.getvalue()
