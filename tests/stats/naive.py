"""The rule for bins as it is stated: sort the rows, lay them end to end, and cut. Exact, and slow."""

import math
from fractions import Fraction
from itertools import accumulate, groupby

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype


def is_missing(value):
    return pd.isna(value) or (isinstance(value, float) and math.isinf(value))


def ranks(column, descending):
    values = column.astype(object).tolist()
    if isinstance(column.dtype, pd.CategoricalDtype):
        order = list(column.cat.categories)
    else:
        order = sorted({value for value in values if not is_missing(value)})
    rank = {value: i for i, value in enumerate(order[::-1] if descending else order)}
    return [len(order) if is_missing(value) else rank[value] for value in values]


def memberships(frame, sort, bins, zoom, weight, exact=False):
    """For each bin, the weight of each row that falls in it."""
    weights = np.ones(len(frame)) if weight is None else frame[weight].to_numpy(float)
    keys = list(zip(*(ranks(frame[key["column"]], key["order"] == "descending") for key in sort), strict=True))
    total = sum(map(Fraction, weights))
    start, end = (total * Fraction(str(percent)) / 100 for percent in zoom)
    bins = bins if weight else min(bins, math.ceil(end - start))
    size = (end - start) / bins
    members, position = np.zeros((bins, len(frame)), object if exact else float), Fraction(0)
    for _, run in groupby(sorted(range(len(frame)), key=keys.__getitem__), keys.__getitem__):
        rows = list(run)
        length = sum(map(Fraction, weights[rows]))
        first, last = math.floor((position - start) / size), math.ceil((position + length - start) / size)
        for b in range(max(first, 0), min(last, bins) if length else 0):
            covered = min(position + length, start + (b + 1) * size) - max(position, start + b * size)
            part = covered / length
            members[b, rows] = [Fraction(own) * part for own in weights[rows]] if exact else weights[rows] * float(part)
        position += length
    return members


def naive_frame(frame, columns, sort, bins=100, zoom=(0, 100), weight=None):
    records = []
    numeric = [name for name in columns if is_numeric_dtype(frame[name]) and not is_bool_dtype(frame[name])]
    cells = {name: frame[name].astype(object).to_numpy() for name in columns}
    are_known = {name: np.array([not is_missing(value) for value in cells[name]], bool) for name in columns}
    for b, weights in enumerate(memberships(frame, sort, bins, zoom, weight)):
        rows = weights > 0
        weights = weights[rows]
        for name in columns:
            values = cells[name][rows]
            known = are_known[name][rows]
            records.append((b, name, "rows", None, weights.sum()))
            records.append((b, name, "missing", None, weights[~known].sum() / weights.sum()))
            if name in numeric:
                mean = sd = np.nan
                if known.any():
                    numbers = values[known].astype(np.longdouble)
                    mean = np.average(numbers, weights=weights[known])
                    sd = np.sqrt(np.average((numbers - mean) ** 2, weights=weights[known]))
                records += [(b, name, "mean", None, float(mean)), (b, name, "sd", None, float(sd))]
            else:
                for level in set(values[known]):
                    label = str(level).lower() if isinstance(level, bool) else level
                    records.append(
                        (b, name, "share", label, weights[known][values[known] == level].sum() / weights.sum())
                    )
    return pd.DataFrame(records, columns=["bin", "column", "statistic", "level", "value"])


def naive_spread(frame, columns, sort, bins=100, zoom=(0, 100), weight=None):
    """By column and statistic, a value for each bin."""
    spreads = {column: {name: [] for name in ("min", "q1", "median", "q3", "max")} for column in columns}
    members = memberships(frame, sort, bins, zoom, weight, exact=True)
    for column, spread in spreads.items():
        values = frame[column].astype(object).tolist()
        for weights in members:
            known = sorted((values[i], weights[i]) for i in np.flatnonzero(weights) if not is_missing(values[i]))
            running = list(accumulate(own for _, own in known))
            for quarters, found in enumerate(spread.values()):
                reaching = (
                    value for (value, _), sum in zip(known, running, strict=True) if 4 * sum >= quarters * running[-1]
                )
                found.append(float(next(reaching, np.nan)))
    return spreads
