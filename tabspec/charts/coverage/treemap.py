"""Nested rectangles whose areas are the counts. No area goes to padding or headings, so all can be compared."""

import numpy as np

from tabspec.charts.colors import OTHER, WHITE, ink_on, lighter
from tabspec.charts.coverage.nesting import Node, nest, nesting_notes, node_label, node_marks
from tabspec.charts.coverage.sheet import Piece, Sheet
from tabspec.charts.numbers import amount, percent
from tabspec.charts.parts import Spec, marks
from tabspec.charts.text import shorten, text_width

Box = tuple[float, float, float, float]
"""Left, top, width and height."""

_DEFAULT_LEAVES = 400
_MOST_CHILDREN = 300  # squarify recurses once for each row of rectangles.
_SMALLEST_AREA = 30


def draw(sheet: Sheet) -> Piece:
    size, cells = sheet.size, sheet.filled
    width, height = sheet.width or size * 66, sheet.options.height or size * 46
    sheet.need("width", width, size * 10, "treemap")
    least = cells.counts.sum() * (1e-9 if sheet.options.top else _SMALLEST_AREA / (width * height))
    root = nest(cells, sheet.options.top or _DEFAULT_LEAVES, _MOST_CHILDREN, least)
    legend, top = sheet.legend(0, sorted(node.places[0] for node in root.children if not node.merged), width)
    sheet.need("height", height - top, size, "treemap")
    boxes = layout(root, (0, top, width, height - top))

    leaves = [node for node in root.descendants() if not node.children]
    fills = [_fill(sheet, leaf) for leaf in leaves]
    tiles = node_marks(sheet, "rect", leaves, **_corners(boxes, leaves), fill=fills, stroke=WHITE, strokeWidth=0.5)
    parents = [node for node in root.descendants() if node.children and len(node.places) <= 2]
    strokes = [min(3 / len(node.places), min(boxes[node][2:]) / 8) for node in parents]
    outlines = node_marks(
        sheet, "rect", parents, **_corners(boxes, parents), filled=False, stroke=WHITE, strokeWidth=strokes, opacity=1
    )
    layers = [tiles, outlines, _labels(sheet, leaves, boxes, fills), *legend]
    return Piece(layers, width, height, nesting_notes(sheet, root))


def layout(node: Node, box: Box) -> dict[Node, Box]:
    """The box of each descendant."""
    import squarify

    children = sorted(node.children, key=lambda child: -child.count)
    # A share that rounding would turn into no area at all makes squarify divide by zero.
    shares = [max(child.count / node.count, 1e-9) for child in children]
    tiles = squarify.squarify(squarify.normalize_sizes(shares, *box[2:]), *box) if children else []
    boxes = {}
    for child, tile in zip(children, tiles, strict=True):
        boxes[child] = (tile["x"], tile["y"], tile["dx"], tile["dy"])
        boxes |= layout(child, boxes[child])
    return boxes


def _corners(boxes: dict[Node, Box], nodes: list[Node]) -> Spec:
    x, y, width, height = np.array([boxes[node] for node in nodes]).reshape(-1, 4).T
    return {"x": x, "x2": x + width, "y": y, "y2": y + height}


def _fill(sheet: Sheet, leaf: Node) -> str:
    """The colour of the first dimension's class, paler for a tile that holds several cells."""
    color = sheet.colors[0][leaf.places[0]] if leaf.places else OTHER
    return color if len(leaf.places) == len(sheet.axes) else lighter(color, 0.5)


def _labels(sheet: Sheet, leaves: list[Node], boxes: dict[Node, Box], fills: list[str]) -> Spec:
    size, step = sheet.size - 1, sheet.size + 1
    placed = []
    for leaf, fill in zip(leaves, fills, strict=True):
        x, y, width, height = boxes[leaf]
        for i, text in enumerate(_lines(sheet, leaf, width - 8, int((height - 5) // step))):
            placed.append((leaf.classes, text, x + 4, y + 3 + (i + 0.5) * step, ink_on(fill)))
    classes, texts, xs, ys, inks = ([row[i] for row in placed] for i in range(5))
    font = sheet.font(fill=inks) | {"fontSize": size} | sheet.link.highlight()
    return marks("text", sheet.link.picks(classes), text=texts, x=xs, y=ys, **font)


def _lines(sheet: Sheet, leaf: Node, room: float, most: int) -> list[str]:
    """A tile's classes and count. The first class, which the colour tells, and then the count go if room is short."""
    size = sheet.size - 1
    names = [sheet.standalone(axis, place) for axis, place in enumerate(leaf.places)]
    names += [node_label(sheet, leaf)] * bool(leaf.merged)
    count = f"{amount(leaf.count)} ({percent(leaf.count / sheet.result.total)})"
    count = count if text_width(count, size) <= room else amount(leaf.count)
    for lines in ([*names, count], [*names[1:], count], names[1:] or names):
        if len(lines) <= most and all(
            text_width(line, size) <= room or (line != count and room >= size * 6) for line in lines
        ):
            return [shorten([line], room, size)[0] for line in lines]
    return []
