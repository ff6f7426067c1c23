"""The looks that all views share, and how a host's or a user's configuration reaches them.

The colours of axes, legends and titles are never set here, so any theme sets them, even one that only the host knows.
Their sizes are set, since the layout depends on them, but from the chart's configuration where that has them.
What has to be a plain mark takes a named style, and by default colours that suit the background.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from tabspec.charts.text import Font
from tabspec.charts.vegalite import Json, expr
from tabspec.spec.options import Options
from tabspec.spec.schema import schema

Style = Literal["label", "note", "tile-label", "panel", "rule", "outline", "gap"]

_RELEVANT = ("axis", "legend", "title", "style", "range", "font", "mark", "bar", "rect")
_MONOSPACE = ("mono", "courier", "consol", "menlo", "code")


def by_background(light: str, dark: str) -> str:
    """An expression for one colour on a light background and another on a dark one."""
    return f"(luminance(background)<0.18?'{dark}':'{light}')"


INK = by_background("#1F2328", "#E6EDF3")
MUTED = by_background("#59636E", "#ADB6C0")
FADED = by_background("#E4E6E9", "#4A5058")
"""Of marks that are not among those picked. It is a colour, since opacity would show where neighbours overlap."""
PAPER = "(background && background != 'transparent' ? background : 'white')"

_STYLES: dict[Style, Json] = {
    "label": {"fill": expr(INK)},
    "note": {"fill": expr(MUTED)},
    "tile-label": {},
    "panel": {"fill": "#8C959F", "fillOpacity": 0.13},
    "rule": {"stroke": "#8C959F", "strokeWidth": 1},
    "outline": {"filled": False, "stroke": expr(INK), "strokeWidth": 1},
    "gap": {"fill": expr(PAPER), "opacity": 1},
}


def contrast_config(is_dark: bool) -> Json:
    """The colours of all guides, for a light or a dark background."""
    ink, line, grid = ("#E6EDF3", "#8C959F", "#3D444D") if is_dark else ("#1F2328", "#8C959F", "#DADDE1")
    texts = {"labelColor": ink, "titleColor": ink}
    axis = {**texts, "domainColor": line, "tickColor": line, "gridColor": grid}
    return {"title": {"color": ink, "subtitleColor": ink}, "axis": axis, "legend": texts}


def merged(*configs: Mapping[str, Any]) -> Json:
    """Configurations as one, in which later ones win."""
    total: Json = {}
    for config in configs:
        for key, value in config.items():
            is_nested = isinstance(value, Mapping) and isinstance(total.get(key), dict)
            total[key] = merged(total[key], value) if is_nested else value
    return total


@dataclass(frozen=True)
class Theme:
    config: Json
    """The parts of the chart's configuration that a drawing depends on."""
    font_size: float | None
    """The spec's, unless that is the default."""
    family: str | None
    """The spec's `font`, with a fallback."""

    @classmethod
    def of(cls, config: Mapping[str, Any], options: Options) -> "Theme":
        relevant = {key: value for key, value in config.items() if key.startswith(_RELEVANT)}
        return cls(relevant, given(options, "font_size"), options.font and with_fallback(options.font))

    @property
    def size(self) -> float:
        """That of labels, by which a layout scales."""
        return self.legend_font.size

    @property
    def has_legends(self) -> bool:
        return not self.config.get("legend", {}).get("disable")

    @cached_property
    def legend_font(self) -> Font:
        return self._font("legend", "label", 0)

    @cached_property
    def axis_font(self) -> Font:
        return self._font("axis", "label", -1)

    @cached_property
    def heading_font(self) -> Font:
        """A theme's size for titles is meant for that of the whole chart, so it is not taken."""
        return Font((self.font_size or 11) + 1, True, self._spacing("title", "font"))

    def _font(self, guide: str, part: str, step: float) -> Font:
        configured = self.setting(guide, f"{part}FontSize", 11 + step)
        size = self.font_size + step if self.font_size else configured
        return Font(size, False, self._spacing(guide, f"{part}Font"))

    def _spacing(self, guide: str, key: str) -> Literal["usual", "wide", "monospace"]:
        family = self.family or self.config.get(guide, {}).get(key) or self.config.get("font", "")
        if any(word in str(family).lower() for word in _MONOSPACE):
            return "monospace"
        return "wide" if family else "usual"

    def setting(self, guide: str, key: str, default: float) -> float:
        """A number from the configuration of `axis`, `legend` or `title`."""
        value = self.config.get(guide, {}).get(key)
        return value if isinstance(value, int | float) else default

    def fonts(self, *keys: str) -> Json:
        """The spec's `font` for some properties. It is set on each, so that it holds in a page of other charts too."""
        return dict.fromkeys(keys, self.family) if self.family else {}

    def mark(self, kind: str, style: Style, **properties: Any) -> Json:
        """A mark in the style `tabspec-STYLE`. What the configuration sets for that style replaces our defaults."""
        name = f"tabspec-{style}"
        defaults = dict(_STYLES[style])
        if kind == "text":
            defaults |= {"fontSize": self.size, **self.fonts("font")}
        return {"type": kind, "style": name, **defaults, **properties, **self.config.get("style", {}).get(name, {})}


def given(options: Options, key: str) -> Any:
    """The value of a key, or None if it is the default, which a theme may replace."""
    value = getattr(options, key)
    return None if value == schema()["properties"][key]["default"] else value


def with_fallback(family: str) -> str:
    generic = "monospace" if any(word in family.lower() for word in _MONOSPACE) else "sans-serif"
    return (
        family if family.rpartition(",")[2].strip() in ("serif", "sans-serif", "monospace") else f"{family}, {generic}"
    )


DARK_MODE = contrast_config(is_dark=True) | {"background": "#0D1117"}
"""For the exported page and the explorer, when the reader prefers it and the chart has no background of its own."""
