"""A chart as an SVG, or as a PDF or a PNG in the fonts that are installed."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from tabspec.charts.long_chart import single_pages
from tabspec.charts.vegalite import Json
from tabspec.errors import TabspecError
from tabspec.fonts import spec_with_fallbacks, svg_with_fallbacks, warn_of_missing_glyphs
from tabspec.progress import job, meter
from tabspec.renderer.calls import convert
from tabspec.renderer.joining import Picture, PictureStack, joined_pdf, joined_png

_MAX_PIXELS = 400_000_000
_LONGEST_JPEG = 65_500
_POINTS_PER_INCH = 72
_PADDING = 5  # Vega's, around each picture.
_GROUP_TAG = re.compile(r"<(/?)g\b([^>]*?)(/?)>")
_NO_EFFECT = re.compile(r' (?:class|role|aria-[\w-]+|pointer-events)="[^"]*"| transform="translate\(0,0\)"')
_NUMBERED_ID = re.compile(r'(id="|="url\(#)(clip|gradient_|p_gradient_)(\d+)')


@dataclass(frozen=True)
class Printer:
    format: str
    """svg, pdf, or that of a raster image, for which a PNG is drawn."""
    scale: float = 1
    ppi: float = _POINTS_PER_INCH
    locales: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def for_altair(cls, format: str, options: Mapping[str, Any]) -> "Printer":
        """`options` are the keywords of Altair's `save`."""
        embedding = options.get("embed_options") or {}
        locales = {
            "format_locale": embedding.get("formatLocale"),
            "time_format_locale": embedding.get("timeFormatLocale"),
        }
        return cls(format, options.get("scale_factor", 1), options.get("ppi", _POINTS_PER_INCH), locales)

    def at_once(self, spec: Json) -> bytes:
        svg = self._svg(spec)
        if self.format == "svg":
            return svg.encode()
        warn_of_missing_glyphs(svg)
        if self.format == "pdf":
            return _pdf(svg)
        sides: Iterable[str] = re.findall(r' (?:width|height)="([\d.]+)"', svg[: svg.index(">")])
        self._refuse_huge(*map(float, sides))
        return self._png(svg)

    def by_page(self, spec: Json) -> bytes:
        """A long chart. In a PDF its pages are the document's, since a sheet may be no longer than 200 inches."""
        pages = single_pages(spec)
        gap = max(0, spec.get("spacing", 0) - 2 * _PADDING)
        with job(), meter(len(pages) * (1 if self.format == "svg" else 2), f"drawing {len(pages)} pages") as advance:
            pictures: list[Picture] = []
            for number, page in enumerate(pages):
                pictures.append(Picture.of(self._svg(page, f"page{number}_")))
                # The pages to come are taken to be as low as the lowest so far.
                to_come = (len(pages) - len(pictures)) * (min(picture.height for picture in pictures) + gap)
                stack = PictureStack(pictures, gap)
                self._refuse_huge(stack.width, stack.height + to_come)
                advance(1)
            if self.format == "svg":
                return stack.whole().encode()
            warn_of_missing_glyphs("".join(picture.content for picture in pictures if not picture.content.isascii()))

            def converted() -> Iterable[bytes]:
                for svg in stack.slices():
                    yield _pdf(svg) if self.format == "pdf" else self._png(svg)
                    advance(1)

            return joined_pdf(converted()) if self.format == "pdf" else joined_png(converted())

    def _svg(self, spec: Json, id_prefix: str = "") -> str:
        if self.format == "svg":  # Its reader has fonts of their own.
            return _renumbered(convert("vegalite_to_svg", spec, **self.locales), id_prefix)
        svg = convert("vegalite_to_svg", spec_with_fallbacks(spec), **self.locales)
        return _renumbered(svg_with_fallbacks(svg), id_prefix)

    def _png(self, svg: str) -> bytes:
        return convert("svg_to_png", svg, scale=self.scale, ppi=self.ppi)

    def _refuse_huge(self, width: float, height: float) -> None:
        if self.format in ("svg", "pdf"):
            return
        zoom = self.scale * self.ppi / _POINTS_PER_INCH
        width *= zoom
        height *= zoom
        if width * height > _MAX_PIXELS or (self.format == "jpeg" and max(width, height) > _LONGEST_JPEG):
            raise TabspecError(
                f"an image of {width:,.0f} by {height:,.0f} pixels is too large. Lower the scale or the size, "
                "write a file per page (--pages, or pages=True in tabspec.save), or choose SVG or PDF."
            )


def _renumbered(svg: str, prefix: str) -> str:
    """Vega numbers clip paths and gradients through the life of the process, so a second drawing would differ."""
    numbers: dict[str, int] = {}

    def renumber(found: re.Match[str]) -> str:
        return f"{found[1]}{prefix}{found[2]}{numbers.setdefault(found[2] + found[3], len(numbers))}"

    if ' id="' not in svg:
        return svg
    return re.sub(r"<[^>]+>", lambda tag: _NUMBERED_ID.sub(renumber, tag[0]), svg)


def _pdf(svg: str) -> bytes:
    return convert("svg_to_pdf", _without_idle_groups(svg))


def _without_idle_groups(svg: str) -> str:
    """A PDF may nest 28 graphics states, and Vega opens three groups for each level of a chart. Two draw nothing."""
    are_kept: list[bool] = []

    def kept(tag: re.Match[str]) -> str:
        is_end, attributes, is_empty = tag.groups()
        if is_empty:
            return ""
        if not is_end:
            are_kept.append(bool(_NO_EFFECT.sub("", attributes).strip()))
        return tag[0] if (are_kept.pop() if is_end else are_kept[-1]) else ""

    return _GROUP_TAG.sub(kept, svg)
