"""The rows themselves: those of a picture, or of any part of it, as a frame or as a file.

A `Selection` says which rows, and in what order. It is frozen, and each of these gives one:

    select(spec, sources)                         a spec's rows, as its picture has them (picture.py)
    Selection(table, columns)                     all rows of any table (selection.py)
    selection.where(needs, keep)                  those that pass any test of a batch: a level, a cell, a brush
    selection.sorted_by([SortKey("price")])       the same rows in another order; with [], in that of the source
    in_bins(selection, options, [3], levels)      those of some bins, in some plots of a split (picture.py)
    failing_rule(selection, options, "adult")     those that fail a rule (picture.py)

`in_bins` takes all rows of the picture, sorted by its keys, so it comes before any `where`. Then:

    selection.count                               how many they are
    selection.page(limit, offset)                 some of them in order, at any depth, in the memory of that page
    selection.stream(limit)                       all of them, a batch at a time if they need no sorting

The last two give `Records` (arrow.py): Arrow tables of one schema, whose first column is each row's position in its
source. Those become a frame by `to_frame` (frame.py), or a file by `csv_chunks` or `write_parquet` (files.py).
"""
