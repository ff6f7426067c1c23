"""Fonts for the formats that are drawn here and not in a browser: PNG, PDF and the other raster formats.

vl_convert leaves out a text none of whose fonts is installed, and draws a box for a character that no font has. It says
nothing of either.
"""

import html
import re
import unicodedata
import zlib
from collections.abc import Sequence
from typing import Any

from tabspec.errors import quote, warn
from tabspec.renderer.calls import convert
from tabspec.renderer.joining import png_chunks

_GENERIC = ("sans-serif", "serif", "monospace", "cursive", "fantasy")
_ALWAYS_THERE = "sans-serif"
"""vl_convert brings a font for it."""
_KINDS = {
    "monospace": "mono|courier|consol|menlo|monaco|code",
    "sans-serif": "sans",
    "serif": "serif|times|georgia|garamond|cambria|palatino|baskerville",
}
"""Words in a font's name that tell what can stand in for it."""
_FAMILY = re.compile(r""""([^"]*)"|'([^']*)'|([^,\s][^,]*)""")
_HOLDING_ROWS = ("data", "datasets")

_LAST_LATIN = "\u017f"
_IN_NO_FONT = "\u0378"  # Unicode has not assigned it.
_CELL = 32
_TRIED_AT_ONCE = 64


def with_fallback(fonts: str) -> str:
    """A CSS list of fonts that ends in one which is there. Names are quoted, or a digit in one would void the list."""
    names = ["".join(spellings).strip() for spellings in _FAMILY.findall(fonts)]
    kind = next((kind for name in names for kind, words in _KINDS.items() if re.search(words, name, re.I)), None)
    names = [re.sub(r"""['"\\<>&]""", "", name) for name in [*names, kind or _ALWAYS_THERE, _ALWAYS_THERE]]
    return ", ".join(name if name in _GENERIC else f"'{name}'" for name in dict.fromkeys(names) if name)


def spec_with_fallbacks(spec: Any) -> Any:
    """A copy of a chart in which Vega measures each text in the font that it will be drawn in."""
    if isinstance(spec, list):
        return [spec_with_fallbacks(item) for item in spec]
    if not isinstance(spec, dict):
        return spec
    copy = {}
    for key, value in spec.items():
        if isinstance(value, str) and (key == "font" or key.endswith("Font")):
            # To measure a text, vl_convert strips its font's quotes and pastes the rest into an SVG.
            copy[key] = with_fallback(value).replace("'", "&apos;")
        else:
            copy[key] = value if key in _HOLDING_ROWS else spec_with_fallbacks(value)
    return copy


def svg_with_fallbacks(svg: str) -> str:
    """This also reaches the fonts that a chart does not spell out: those of a named theme, or of an expression."""

    def mended(found: re.Match[str]) -> str:
        fonts = html.unescape(found[2]).replace("&apos;", "'")
        return f'{found[1]}"{with_fallback(fonts)}"'

    return re.sub(r'(<text\b[^>]*? font-family=)"([^"]*)"', mended, svg)


def warn_of_missing_glyphs(svg: str) -> None:
    if svg.isascii():
        return
    texts = "".join(re.findall(r">([^<]+)</(?:text|tspan)>", svg))
    doubtful = [char for char in dict.fromkeys(texts) if char > _LAST_LATIN and unicodedata.category(char)[0] != "Z"]
    for start in range(0, len(doubtful), _TRIED_AT_ONCE):
        if missing := _drawn_as_boxes(doubtful[start : start + _TRIED_AT_ONCE]):
            examples = ", ".join(f"{quote(char)} (U+{ord(char):04X})" for char in missing[:3])
            warn(
                f"no installed font has some of the chart's characters, such as {examples}, so they are drawn as "
                "boxes. Install a font that has them, such as one of the Noto family, or save as SVG or HTML."
            )
            return


def _drawn_as_boxes(characters: Sequence[str]) -> list[str]:
    """Only vl_convert knows which fonts it finds. So it draws each character, below one that is sure to be a box."""
    column = [" ", _IN_NO_FONT, *characters]  # PNG packs its first line in a way of its own.
    texts = (f'<text x="12" y="{at * _CELL + 20}">{char}</text>' for at, char in enumerate(column))
    size = f'width="{_CELL}" height="{_CELL * len(column)}"'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="{_ALWAYS_THERE}">{"".join(texts)}</svg>'
    # A line of a PNG is packed by the line above it. The cells have blank margins, so like cells are like bytes.
    chunks = png_chunks(convert("svg_to_png", svg))
    lines = zlib.decompress(b"".join(content for kind, content in chunks if kind == b"IDAT"))
    length = len(lines) // len(column)
    _, box, *cells = (lines[start : start + length] for start in range(0, len(lines), length))
    return [char for char, cell in zip(characters, cells, strict=True) if cell == box]
