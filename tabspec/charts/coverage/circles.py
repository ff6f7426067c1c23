"""Circles packed in circles. The innermost have areas in proportion to their counts; the rings only enclose them."""

import math
from dataclasses import dataclass

import numpy as np

from tabspec.charts.colors import INK, OTHER, PANEL, RULE, WHITE, ink_on
from tabspec.charts.coverage.nesting import Node, nest, nesting_notes, node_label, node_marks
from tabspec.charts.coverage.sheet import Piece, Sheet
from tabspec.charts.numbers import amount
from tabspec.charts.parts import Spec, marks
from tabspec.charts.text import shorten, text_width

_DEFAULT_LEAVES = 200
_MOST_CHILDREN = 25  # circlify's time grows with the fourth power.
_SMALLEST_SHARE = 1e-4
_RIM = 1.07


@dataclass(frozen=True)
class Circle:
    centre: complex
    radius: float


def draw(sheet: Sheet) -> Piece:
    size, cells, last = sheet.size, sheet.filled, sheet.axes[-1]
    width, height = sheet.width or size * 60, sheet.options.height or size * 60
    sheet.need("width", width, size * 10, "circles")
    least = cells.counts.sum() * (1e-9 if sheet.options.top else _SMALLEST_SHARE)
    root = nest(cells, sheet.options.top or _DEFAULT_LEAVES, _MOST_CHILDREN, least)
    leaves = [node for node in root.descendants() if not node.children]
    rings = [node for node in root.descendants() if node.children]
    shown = sorted({leaf.places[last] for leaf in leaves if len(leaf.places) > last})
    legend, top = sheet.legend(last, shown, width) if shown else ([], 0)
    top += size * 0.7
    sheet.need("height", height - top, size * 2, "circles")
    circles = _fitted(root, pack(root, root.count)[1], width, top, height)
    bottom = max(circle.centre.imag + circle.radius for circle in circles.values()) + 1

    fills = [sheet.colors[last][leaf.places[last]] if len(leaf.places) > last else OTHER for leaf in leaves]
    tints = [PANEL if len(ring.places) % 2 else WHITE for ring in rings]
    strokes = [1.2 if len(ring.places) == 1 else 0.6 for ring in rings]
    layers = [
        node_marks(sheet, "circle", rings, **_placed(circles, rings), fill=tints, stroke=RULE, strokeWidth=strokes),
        node_marks(sheet, "circle", leaves, **_placed(circles, leaves), fill=fills),
        *_labels(sheet, circles, rings, dict(zip(leaves, fills, strict=True)), width),
        *legend,
    ]
    return Piece(layers, width, sheet.options.height or bottom, nesting_notes(sheet, root))


def pack(node: Node, total: float) -> tuple[float, dict[Node, Circle]]:
    """A node's radius, and its descendants around its centre.

    circlify's own nesting scales children to fill their parent, which would give equal counts unequal areas. So it
    packs one family at a time, from the leaves up.
    """
    import circlify

    if not node.children:
        return math.sqrt(node.count / total), {}
    packed = [pack(child, total) for child in node.children]
    largest = max(radius for radius, _ in packed)
    # A speck gets more room than it takes, since circlify is unsteady with sizes that are far apart.
    sizes = [{"id": i, "datum": max(radius / largest, 0.03) ** 2} for i, (radius, _) in enumerate(packed)]
    spots = circlify.circlify(sizes)
    scale = largest / max(spot.r for spot in spots)
    circles = {}
    for spot in sorted(spots, key=lambda spot: spot.ex["id"]):
        centre, (radius, inner) = complex(spot.x, spot.y) * scale, packed[spot.ex["id"]]
        circles[node.children[spot.ex["id"]]] = Circle(centre, radius)
        circles |= {child: Circle(centre + circle.centre, circle.radius) for child, circle in inner.items()}
    return max(abs(circles[child].centre) + circles[child].radius for child in node.children) * _RIM, circles


def _fitted(root: Node, circles: dict[Node, Circle], width: float, top: float, bottom: float) -> dict[Node, Circle]:
    """The circles in pixels, turned to the angle at which they can be largest."""
    centres = np.array([circles[child].centre for child in root.children])
    radii = np.array([circles[child].radius for child in root.children])
    turns = np.exp(1j * np.radians(np.arange(0, 180, 15)))
    turned = turns[:, None] * centres
    (left, right), (high, low) = (((at - radii).min(1), (at + radii).max(1)) for at in (turned.real, turned.imag))
    scales = np.minimum((width - 2) / (right - left), (bottom - top - 1) / (low - high))
    i = int(np.round(scales / scales.max(), 6).argmax())
    shift = complex(width / 2 - (left[i] + right[i]) / 2 * scales[i], top - high[i] * scales[i])
    return {node: Circle(c.centre * turns[i] * scales[i] + shift, c.radius * scales[i]) for node, c in circles.items()}


def _placed(circles: dict[Node, Circle], nodes: list[Node]) -> Spec:
    centres = np.array([circles[node].centre for node in nodes], complex)
    sizes = np.array([(2 * circles[node].radius) ** 2 for node in nodes])  # Vega's size is the square around it.
    return {"x": centres.real, "y": centres.imag, "size": sizes}


def _labels(
    sheet: Sheet, circles: dict[Node, Circle], rings: list[Node], fills: dict[Node, str], width: float
) -> list[Spec]:
    """A tag on the rim of each ring, outer ones first, and then text in the leaves, wherever nothing is in the way."""
    size, taken = sheet.size - 1, np.empty((0, 4))

    def claim(x: float, y: float, wide: float, high: float) -> bool:
        nonlocal taken
        clash = (np.abs(taken[:, 0] - x) < (taken[:, 2] + wide) / 2) & (
            np.abs(taken[:, 1] - y) < (taken[:, 3] + high) / 2
        )
        if clash.any() or not wide / 2 <= x <= width - wide / 2:
            return False
        taken = np.vstack([taken, [x, y, wide, high]])
        return True

    tags = []
    for ring in sorted(rings, key=lambda ring: (len(ring.places), -ring.count)):
        circle, outer = circles[ring], len(ring.places) == 1
        room = max(circle.radius * 2.1, size * 8 * outer)
        if circle.radius < size * 1.8 * (not outer) or (
            room < size * 7 and text_width(node_label(sheet, ring), size) > room
        ):
            continue
        (text,) = shorten([node_label(sheet, ring)], room, size, outer)
        wide, x = text_width(text, size, outer) + 6, circle.centre.real
        spots = (circle.centre.imag + side * (circle.radius - 1) for side in (-1, 1))
        if (y := next((y for y in spots if claim(x, y, wide, size + 4)), None)) is not None:
            tags.append((ring, text, x, y, wide, "bold" if outer else "normal"))

    lines = []
    for leaf, fill in fills.items():
        circle = circles[leaf]
        for texts in ([node_label(sheet, leaf), amount(leaf.count)], [amount(leaf.count)]):
            wide, high = max(text_width(text, size) for text in texts), len(texts) * (size + 1)
            if math.hypot(wide, high) <= 2 * circle.radius and claim(
                circle.centre.real, circle.centre.imag, wide, high
            ):
                ys = circle.centre.imag + (np.arange(len(texts)) - (len(texts) - 1) / 2) * (size + 1)
                lines += [
                    (leaf.classes, text, circle.centre.real, y, ink_on(fill)) for text, y in zip(texts, ys, strict=True)
                ]
                break

    nodes, texts, xs, ys, widths, weights = ([tag[i] for tag in tags] for i in range(6))
    box = {
        "x": np.subtract(xs, np.divide(widths, 2)),
        "width": widths,
        "y": np.subtract(ys, size / 2 + 2),
        "height": size + 3,
    }
    font = sheet.font("center", INK, 1) | sheet.link.highlight()
    layers = [
        node_marks(
            sheet,
            "rect",
            nodes,
            x=box["x"],
            x2=box["x"] + widths,
            y=box["y"],
            y2=box["y"] + size + 3,
            fill=WHITE,
            stroke=RULE,
            strokeWidth=0.5,
            cornerRadius=3,
        ),
        marks(
            "text", sheet.link.picks(node.classes for node in nodes), text=texts, x=xs, y=ys, fontWeight=weights, **font
        ),
    ]
    classes, texts, xs, ys, inks = ([line[i] for line in lines] for i in range(5))
    return [*layers, marks("text", sheet.link.picks(classes), text=texts, x=xs, y=ys, **font | {"fill": inks})]
