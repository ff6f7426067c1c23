"""What `spread: range` and `spread: quartiles` draw over a number's bars, and the colours of `spread: sd`."""

from typing import NamedTuple

from tabspec.charts.colors import bar_ramp, blend
from tabspec.charts.look import Look
from tabspec.charts.rowbins.frame import BinFrame
from tabspec.charts.rowbins.ruler import Ruler
from tabspec.charts.rowbins.squeeze import Squeeze
from tabspec.charts.theme import MUTED, by_background
from tabspec.charts.vegalite import Json, calculate, expr, layer, quantity, rows

TITLES = {"min": "Minimum", "q1": "First quartile", "median": "Median", "q3": "Third quartile", "max": "Maximum"}
"""Of each statistic in a tooltip, in their order."""

MEANINGS = {"range": "minimum to maximum", "quartiles": "first to third quartile, with a line at the median"}

BAND_ENDS = {"range": ("min", "max"), "quartiles": ("q1", "q3")}
_MARKED = {"range": ("min", "max"), "quartiles": ("median",)}
_BAND_OPACITY = {"range": 0.16, "quartiles": 0.28}


class SdColors(NamedTuple):
    bar: Json
    band: Json
    line: Json


def sd_colors(name: str, look: Look) -> SdColors:
    """The bar is nearest to the page and the line at the mean furthest from it, so a dark page reverses the ramp."""
    ramp = bar_ramp(name, look)
    on_light = [ramp[0], *blend(ramp, [0.5]), ramp[-1]]
    on_dark = [*blend(ramp, [0.78, 0.45]), ramp[0]]
    return SdColors(*(expr(by_background(light, dark)) for light, dark in zip(on_light, on_dark, strict=True)))


def color_under_band(name: str, look: Look) -> Json:
    """Of the bars: one that stands out from the page, and from which the strokes stand out in turn."""
    on_light, on_dark = blend(bar_ramp(name, look), [0.33, 0.7])
    return expr(by_background(on_light, on_dark))


def spread_layers(spread: str, name: str, frame: BinFrame, look: Look, ruler: Ruler) -> list[Json]:
    """A band through which the bar shows, and strokes on it."""
    ramp = bar_ramp(name, look)
    color = expr(by_background(ramp[-1], ramp[0]))
    known = {"filter": "isValid(datum.mean)"}
    least, most = map(ruler.code, BAND_ENDS[spread])
    band = layer(
        {"type": "rect", "fill": color, "opacity": _BAND_OPACITY[spread]},
        {"x": quantity("least"), "x2": {"field": "most"}, **frame.y()},
        table={"transform": [known, *frame.span(), *calculate(least=least, most=most)]},
    )
    # However thin its bin is, a stroke is two pixels high, so that a lone extreme shows.
    reach = max(0.5, frame.pixel)
    span = frame.span(f"datum.bin + {0.5 - reach:.4g}", f"datum.bin + {0.5 + reach:.4g}")
    # The scale would put a stroke that is beyond `limits` at their end, as if that were its value.
    on_the_axis = {"filter": f"inrange(datum.length, [{ruler.interval.low!r}, {ruler.interval.high!r}])"}
    strokes = [
        layer(
            {"type": "rule", "stroke": color, "strokeWidth": 1.5},
            {"x": quantity("length"), **frame.y()},
            table={"transform": [known, *span, *calculate(length=ruler.code(field)), on_the_axis]},
        )
        for field in _MARKED[spread]
    ]
    return [band, *strokes]


def bend_layers(squeeze: Squeeze, look: Look) -> list[Json]:
    """A dashed line wherever the axis changes its scale."""
    mark = look.theme.mark("rule", "rule", stroke=expr(MUTED), strokeDash=[3, 3])
    return [layer(mark, {"x": {"datum": bend, "type": "quantitative"}}, table=rows()) for bend in squeeze.bends]
