"""The rows of a single mark: a line in a ranking's list, or a stream's layer in one class of its axis."""

from functools import partial
from typing import Any

import numpy as np
import pyarrow.compute as pc

from tabspec.charts.text import told_apart, visible
from tabspec.data.model.batch import Array, Batch
from tabspec.explorer.messages import Message, Refused
from tabspec.explorer.parts.picked import Picked, all_rows, in_classes, item_at
from tabspec.explorer.picture import PagePicture
from tabspec.spec.stream import StreamOptions
from tabspec.stats.views.ranking import Ranking
from tabspec.stats.views.stream import Stream, layer_classes


def listed_row(picture: PagePicture, line: int) -> Picked:
    """A ranking knows its rows by their values alone, so a line stands for all that have those."""
    result = picture.result
    if not isinstance(result, Ranking):
        raise Refused("only a ranking lists rows.")
    selection = all_rows(picture.tables[0])
    for name, column in result.listed.items():
        selection = selection.where([name], partial(_has_value, name, item_at(column.values, line, "line")))
    notes = ["These are equal in all the columns on show."] if selection.count > 1 else []
    return Picked(selection, [f"rank {line + 1:,}"], notes)


def in_layer(picture: PagePicture, part: Message) -> Picked:
    result, options = picture.result, picture.options
    if not isinstance(result, Stream) or not isinstance(options, StreamOptions):
        raise Refused("only a stream has layers.")
    x, cuts, step = result.x, result.timeline.cuts, part["step"]
    what = [f"{visible(options.label(x))}: {item_at(result.timeline.labels, step, 'step')}"]
    group = item_at(result.layers, part["layer"], "layer")
    selection = all_rows(picture.tables[0]).where([x], lambda batch: cuts.codes(batch[x]) == step)
    if options.by is not None:
        classes = layer_classes(picture.tables[0], options)
        selection = in_classes(selection, classes, [group if group >= 0 else len(classes)])
        label = told_apart([*classes.labels, options.missing_label])[group]
        what.insert(0, f"{visible(options.label(options.by))}: {label}")
    return Picked(selection, what, column=options.value or x)


def _has_value(name: str, value: Any, batch: Batch) -> Array:
    column = batch[name]
    if value is None:
        return column.missing()
    if column.kind == "category":
        return column.lookup(np.asarray(pc.equal(column.dictionary, value)), False)
    return (column.values == value) & ~column.missing()
