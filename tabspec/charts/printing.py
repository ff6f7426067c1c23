"""A chart as a PDF or a PNG, in the fonts that are installed."""

import re
from collections.abc import Mapping
from typing import Any

from tabspec.fonts import spec_with_fallbacks, svg_with_fallbacks, warn_of_missing_glyphs
from tabspec.renderer.calls import convert

_GROUP_TAG = re.compile(r"<(/?)g\b([^>]*?)(/?)>")
_NO_EFFECT = re.compile(r' (?:class|role|aria-[\w-]+|pointer-events)="[^"]*"| transform="translate\(0,0\)"')


def printable_svg(spec: dict[str, Any], **locales: Any) -> str:
    svg = svg_with_fallbacks(convert("vegalite_to_svg", spec_with_fallbacks(spec), **locales))
    warn_of_missing_glyphs(svg)
    return svg


def printed(spec: dict[str, Any], format: str, options: Mapping[str, Any]) -> bytes:
    """`options` are the keywords of Altair's `save`."""
    embedding = options.get("embed_options") or {}
    svg = printable_svg(
        spec, format_locale=embedding.get("formatLocale"), time_format_locale=embedding.get("timeFormatLocale")
    )
    if format == "pdf":
        return pdf_of(svg)
    return convert("svg_to_png", svg, scale=options.get("scale_factor", 1), ppi=options.get("ppi", 72))


def pdf_of(svg: str) -> bytes:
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
