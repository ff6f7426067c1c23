"""From a part of a picture, as a page names it, to its rows.

    {}                               all of the picture
    {plot, bin}                      a bin of a tableplot, a ranking or a pixel display (bins.py)
    {plot, bin, panel, level}        a segment of that bin. The panels are the columns and then the rules. A column's
                                     levels are its classes and then missing; a rule's are failing and unknown
    {classes: [[axis, class], ...]}  cells of the coverage view, with missing as a dimension's last class (cells.py)
    {brush: [[column, first, last]]} the ranges of a splom or of parallel coordinates (cells.py)
    {line}                           a line in the list of a ranking (marks.py)
    {layer, step}                    a stream's layer in one class of its axis (marks.py)
    {finding}                        one of the session's findings, whatever the picture (../findings.py)

Rows are chosen by the same classes that the picture counted them by, and not by a filter that spells those.
"""

from dataclasses import replace

from tabspec.explorer.messages import Message
from tabspec.explorer.parts.bins import in_bin, in_picture_order
from tabspec.explorer.parts.cells import class_menus, in_cells, under_brush
from tabspec.explorer.parts.marks import in_layer, listed_row
from tabspec.explorer.parts.picked import Picked
from tabspec.explorer.picture import PagePicture
from tabspec.stats.views.coverage import Coverage


def picked_in(picture: PagePicture, part: Message) -> Picked:
    if "bin" in part:
        picked = in_bin(picture, part)
    elif "classes" in part:
        picked = in_cells(picture, part["classes"])
    elif "line" in part:
        picked = listed_row(picture, part["line"])
    elif "layer" in part:
        picked = in_layer(picture, part)
    elif part.get("brush"):
        picked = under_brush(picture, part["brush"])
    else:
        picked = in_picture_order(picture)
    if isinstance(picture.result, Coverage):
        picked = replace(picked, menus=class_menus(picture, part.get("classes", [])))

    options = picture.options
    what = [*picked.what, *([f"filter: {options.filter.text}"] if options.filter else [])]
    notes = list(picked.notes)
    if options.weight is not None:
        notes.append("Each row counts once here. Those of weight 0 are in no picture, and are left out.")
    if len(picture.tables) > 1:
        notes.append("These are rows of the first table.")
    return replace(picked, what=what, notes=notes)
