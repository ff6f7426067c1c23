"""The rows in some classes of several columns: cells of the coverage view, and the ranges of a brush."""

import re
from collections.abc import Sequence

import numpy as np

from tabspec.charts.text import named, told_apart, visible
from tabspec.data.model.batch import Array, Batch
from tabspec.explorer.messages import Message, Refused
from tabspec.explorer.parts.picked import Picked, all_rows, in_classes, item_at, menu
from tabspec.explorer.picture import PagePicture
from tabspec.records.selection import Selection
from tabspec.spec.coverage import CoverageOptions
from tabspec.spec.options import Options
from tabspec.spec.parallel import ParallelOptions
from tabspec.stats.classes.classify import Classes
from tabspec.stats.views.coverage import Coverage, dimension_classes
from tabspec.stats.views.coverage.cells import CellCounts
from tabspec.stats.views.parallel import Parallel, axis_classes
from tabspec.stats.views.splom import Splom

Tuples = Sequence[Sequence[int]]

_MOST_NAMED = 4
_RANGE = re.compile(r"(\[[^ ]+), ([^ ]+[)\]])")
"""The label of a class between two breaks, such as [0.5, 1)."""


def in_cells(picture: PagePicture, pairs: Tuples) -> Picked:
    """Classes of one dimension add up, and those of different dimensions narrow each other."""
    result, options = picture.result, picture.options
    if not isinstance(result, Coverage) or not isinstance(options, CoverageOptions):
        raise Refused("only the coverage view has cells.")
    names = [dimension.name for dimension in result.dimensions]
    classes = dimension_classes(picture.tables[0], names, options)
    selection = all_rows(picture.tables[0])
    what = []
    for axis in sorted({axis for axis, _ in pairs}):
        own = item_at(classes, axis, "dimension")
        places = sorted({place for other, place in pairs if other == axis})
        labels = _labels(own.labels, options)
        chosen = [item_at(labels, place, "class") for place in places]
        what.append(f"{visible(options.label(names[axis]))}: {named(chosen, _MOST_NAMED)}")
        selection = in_classes(selection, own, places)
    if options.count_range is not None:
        what.append("in combinations whose count is in the range")
        selection = _in_kept_cells(selection, classes, result.kept)
    return Picked(selection, what or ["the whole picture"])


def class_menus(picture: PagePicture, pairs: Tuples) -> list[Message]:
    """For each dimension, its classes. A choice leaves the other dimensions as they are."""
    assert isinstance(picture.result, Coverage)
    menus = []
    for axis, (dimension, size) in enumerate(zip(picture.result.dimensions, picture.result.kept.sizes, strict=True)):
        others = [pair for pair in pairs if pair[0] != axis]
        places = [place for other, place in pairs if other == axis]
        labels = _labels(dimension.labels, picture.options)[:size]
        choices = [("(any)", {"classes": others})]
        choices += [(label, {"classes": [*others, [axis, place]]}) for place, label in enumerate(labels)]
        chosen = places[0] + 1 if places else 0
        if len(places) > 1:
            chosen = len(choices)
            choices.append((f"({len(places):,} classes)", {"classes": list(pairs)}))
        menus.append(menu(visible(picture.options.label(dimension.name)), choices, chosen))
    return menus


def under_brush(picture: PagePicture, brush: Tuples) -> Picked:
    result, options = picture.result, picture.options
    ranges = {position: sorted(ends) for position, *ends in brush}
    if isinstance(result, Splom):
        names = [item_at(result.columns, position, "column") for position in ranges]
        classes = [result.classes[position] for position in ranges]
        entries = [list(range(len(own))) for own in classes]
    elif isinstance(result, Parallel) and isinstance(options, ParallelOptions):
        names = [item_at(result.axes, position, "axis").name for position in ranges]
        classes = axis_classes(picture.tables[0], names, options)
        entries = [[len(own), *range(len(own))] for own in classes]  # An axis starts with its missing values.
    else:
        raise Refused("this picture takes no brush.")

    selection = all_rows(picture.tables[0])
    what = []
    for name, own, along, (first, last) in zip(names, classes, entries, ranges.values(), strict=True):
        item_at(along, last, "bin")
        places = along[first : last + 1]
        selection = in_classes(selection, own, places)
        what.append(f"{visible(options.label(name))}: {_stretch_in_words(own, places, options)}")
    return Picked(selection, what, column=names[0])


def _labels(labels: Sequence[str], options: Options) -> list[str]:
    return told_apart([*labels, options.missing_label])


def _stretch_in_words(classes: Classes, places: Sequence[int], options: Options) -> str:
    """Neighbouring classes by their first and last, if they are many."""
    *labels, missing = _labels(classes.labels, options)
    words = [labels[place] for place in places if place < len(labels)]
    if len(words) > (_MOST_NAMED if classes.cuts is None else 1):
        start, end = _RANGE.fullmatch(words[0]), _RANGE.fullmatch(words[-1])
        words = [f"{start[1]}, {end[2]}" if start and end else f"from {words[0]} through {words[-1]}"]
    return named([*words, missing] if len(labels) in places else words)


def _in_kept_cells(selection: Selection, classes: Sequence[Classes], kept: CellCounts) -> Selection:
    sizes = kept.sizes
    numbers = kept.numbers()

    def is_kept(batch: Batch) -> Array:
        codes = [own.codes(batch).astype(np.int64) for own in classes]
        places = np.array([np.where(own < 0, size - 1, own) for own, size in zip(codes, sizes, strict=True)])
        return np.isin(CellCounts(sizes, places, np.ones(batch.rows)).numbers(), numbers)

    return selection.where([name for own in classes for name in own.needs], is_kept)
