"""The rows themselves: those of a picture, or of any part of it, as a frame or as a file.

    selection = select(spec, sources)                    picture.py: a spec's rows, in its order
    selection = Selection(table, columns)                selection.py: or those of any table
    selection.where(needs, keep)                         narrowed by any test of a batch
    selection.sorted_by([SortKey("price")])              in another order
    in_bins(selection, options, [3], levels)             picture.py: those of some bins, once sorted as the picture is

    selection.count                                      how many they are
    selection.page(limit, offset)                        some of them in order, as one piece of `Records`
    selection.stream(limit)                              all of them, in as many pieces as it takes

    to_frame(records), csv_chunks(records), write_parquet(records, file)

`Records` (arrow.py) are Arrow tables of one schema. Their first column is each row's position in its source.
"""
