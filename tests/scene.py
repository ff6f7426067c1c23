"""What Vega draws for a chart, as flat items in page pixels."""

import os
import tempfile
from dataclasses import dataclass
from xml.etree import ElementTree

import vl_convert

from tabspec.charts.text import Font


@dataclass(frozen=True)
class Item:
    kind: str
    role: str
    layer: str
    x: float
    y: float
    properties: dict

    def __getattr__(self, name):
        return self.properties.get(name)

    @property
    def box(self):
        """Left, top, right and bottom of a rect, or about those of text that is not turned."""
        if self.kind != "text":
            return self.x, self.y, self.x + self.width, self.y + self.height
        lines, size = self.lines, self.fontSize or 11
        width = max(Font(size, self.fontWeight == "bold").width(line) for line in lines)
        left = self.x + (self.dx or 0) - width * {"center": 0.5, "right": 1}.get(self.align, 0)
        top = self.y + (self.dy or 0) - size * {"top": -0.1, "middle": 0.4, "bottom": 0.9}.get(self.baseline, 0.7)
        return left, top, left + width, top + size * 0.8 + (len(lines) - 1) * (self.lineHeight or size + 2)

    @property
    def lines(self):
        return self.text if isinstance(self.text, list) else [str(self.text)]


class Scene:
    def __init__(self, chart, **options):
        """Give a chart a `width` in pixels to measure within its panels. Otherwise each is one pixel wide."""
        spec = chart if isinstance(chart, dict) else chart.to_dict(validate=False)
        graph = vl_convert.vegalite_to_scenegraph(spec, **options)
        self.width, self.height = graph["width"], graph["height"]
        self.items = list(_flatten(graph["scenegraph"], *graph["origin"]))

    def of(self, kind):
        return [item for item in self.items if item.kind == kind]

    @property
    def texts(self):
        return [line for item in self.shown_texts for line in item.lines]

    @property
    def shown_texts(self):
        """Without the labels that Vega has hidden because they touch, and titles of no size."""
        return [item for item in self.of("text") if item.opacity != 0 and item.fontSize != 0]

    def with_role(self, role, panel=None):
        """The texts of one role, such as axis-label, legend-label or title-text."""
        items = self.of("text") if panel is None else self.within(panel, "text")
        return [item for item in items if item.role == role and item.opacity != 0 and item.fontSize != 0]

    def text(self, text):
        (item,) = [item for item in self.shown_texts if text in item.lines]
        return item

    @property
    def panels(self):
        """The frames of the layered views, in drawing order."""
        scopes = [item for item in self.of("group") if item.role == "scope" and (item.layer or "").endswith("_group")]
        frames = [item for item in scopes if not any(mark["role"] == "scope" for mark in item.properties["items"])]
        return [item for item in frames if item.height != 1]  # That one only listens for a resize.

    def within(self, panel, kind):
        """The marks of a panel, with x and y from its corner."""
        found = (item for mark in panel.properties["items"] for item in _flatten(mark, 0, 0))
        return [item for item in found if item.kind == kind]

    def color_at(self, x, y):
        """The fill of the topmost rect at a point of the page."""
        rects = (item for item in reversed(self.of("rect")) if item.fill not in (None, "transparent"))
        return next((r.fill for r in rects if r.box[0] <= x < r.box[2] and r.box[1] <= y < r.box[3]), None)


def _flatten(mark, left, top):
    for item in mark["items"]:
        x, y = left + (item.get("x") or 0), top + (item.get("y") or 0)
        yield Item(mark["marktype"], mark.get("role"), mark.get("name"), x, y, item)
        for inner in item.get("items", []):
            yield from _flatten(inner, x, y)


def vega_warnings(specs):
    """What Vega-Lite and Vega log while they draw."""
    return "".join(svg_and_warnings(spec)[1] for spec in specs)


def svg_texts(svg):
    """Like `Scene.texts`."""
    texts = ElementTree.fromstring(svg).iterfind(".//{*}text")
    shown = [text for text in texts if text.get("opacity") != "0" and text.get("font-size") != "0px"]
    return [line for text in shown for line in text.itertext()]


def svg_and_warnings(spec):
    """vl-convert writes its warnings to the process' stderr, below Python."""
    with tempfile.TemporaryFile("w+") as log:
        stderr = os.dup(2)
        os.dup2(log.fileno(), 2)
        try:
            svg = vl_convert.vegalite_to_svg(spec, show_warnings=True)
        finally:
            os.dup2(stderr, 2)
            os.close(stderr)
        log.seek(0)
        return svg, log.read()
