"""The cells as a tree with a level for each dimension, opened from the largest node down as far as there is room."""

import heapq
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tabspec.charts.vegalite import Json
from tabspec.charts.views.coverage.linking import Combination
from tabspec.charts.views.coverage.sheet import Sheet
from tabspec.errors import counted
from tabspec.stats.views.coverage.cells import CellCounts


@dataclass(eq=False)
class Node:
    places: tuple[int, ...]
    count: float
    cells: int
    merged: int = 0
    """Above 0 for the node that stands for so many of the smallest classes under `places`."""
    children: list["Node"] = field(default_factory=list)

    @property
    def classes(self) -> Combination:
        return dict(enumerate(self.places))

    def descendants(self) -> Iterator["Node"]:
        """Each before its children."""
        for child in self.children:
            yield child
            yield from child.descendants()


def nest(cells: CellCounts, leaves: int, children: tuple[int, int], least: float) -> Node:
    """A tree of at most so many `leaves`, and `children` to the root and to any other node.

    Classes that do not get a node, or whose count is below `least`, are merged into one.
    """
    root = Node((), float(cells.counts.sum()), len(cells))
    waiting, spare = [(0.0, root.places, 0, root)], leaves - 1
    while waiting:
        _, _, first, node = heapq.heappop(waiting)
        depth, own = len(node.places), cells[first : first + node.cells]
        starts = np.flatnonzero(np.diff(own.places[depth], prepend=-1))
        sizes, sums = np.diff(starts, append=len(own)), np.add.reduceat(own.counts, starts)
        order = CellCounts(own.sizes, own.places[:, starts], sums).ranking(len(sums))
        room, large = min(children[node is not root], spare + 1), int(np.count_nonzero(sums >= least))
        named = len(order) if len(order) <= min(room, large + 1) else min(room - 1, large)
        if node is root:
            named = max(named, min(room - 1, len(order)))
        elif not named:
            continue
        for i in order[:named].tolist():
            child = Node((*node.places, int(own.places[depth, starts[i]])), float(sums[i]), int(sizes[i]))
            node.children.append(child)
            if depth + 1 < len(cells.sizes):
                heapq.heappush(waiting, (-float(f"{child.count:.11g}"), child.places, first + int(starts[i]), child))
        if len(rest := order[named:]):
            node.children.append(Node(node.places, float(sums[rest].sum()), int(sizes[rest].sum()), len(rest)))
        spare -= len(node.children) - 1
    return root


def node_marks(sheet: Sheet, mark: Json, encoding: Json, nodes: Sequence[Node], **fields: Any) -> Json:
    """A layer with a mark for each node. Its `path` is what `Coverage.condition` takes, and `merged` is the node's."""
    paths = [
        json.dumps([-1 if sheet.is_missing(axis, place) else place for axis, place in enumerate(node.places)])
        for node in nodes
    ]
    classes, counts = [node.classes for node in nodes], [node.count for node in nodes]
    fields["merged"] = [node.merged for node in nodes]
    return sheet.marks(mark, encoding, classes, counts, tips={"Holds": list(map(_holds, nodes))}, path=paths, **fields)


def _holds(node: Node) -> str:
    cells = counted(node.cells, "combination")
    return f"{cells} in {node.merged:,} smaller classes" if node.merged else cells


def node_label(sheet: Sheet, node: Node) -> str:
    return f"{node.merged:,} more" if node.merged else sheet.standalone(len(node.places) - 1, node.places[-1])


def nesting_notes(sheet: Sheet, root: Node) -> list[str]:
    apart = sum(len(node.places) == len(sheet.axes) for node in root.descendants())
    notes = ["nested by " + " › ".join(sheet.names)] if len(sheet.axes) > 1 else []
    if apart < root.cells:
        notes.append(
            f"{apart:,} drawn one by one, {counted(root.cells - apart, 'combination')} left out and merged into sums"
        )
    return notes
