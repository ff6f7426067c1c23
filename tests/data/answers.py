"""What a spec makes of a table, as plain counts."""

import tabspec


def rows(table, **options):
    frame = tabspec.summarize(table, bins=1, **options).to_frame()
    return frame[frame["statistic"] == "rows"]["value"].iloc[0]


def shares(table, column, **options):
    """The rows of each level, in the order of the legend."""
    frame = tabspec.summarize(table, columns=[column], bins=1, max_levels=None, **options).to_frame()
    found, total = frame[frame["statistic"] == "share"], frame[frame["statistic"] == "rows"]["value"].iloc[0]
    return {level: round(share * total) for level, share in zip(found["level"], found["value"], strict=True)}
