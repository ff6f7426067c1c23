"""Made-up clean columns, and faults to plant in real ones. benchmarks/findings.py runs the same at full size."""

import numpy as np
import pandas as pd

import tabspec


def heaped(rng, values, units):
    """As people report them: each rounded to one of some units."""
    unit = rng.choice(units, len(values))
    return np.round(values / unit) * unit


def to_digits(values, digits):
    unit = 10 ** (np.floor(np.log10(values)) - digits + 1)
    return np.round(values / unit) * unit


def mixed(rng, share, first, second):
    return np.where(rng.random(len(first)) < share, second, first)


def clean_table(rng, n):
    """Columns of many shapes, with nothing wrong in any."""
    normal = rng.normal
    days = pd.Timestamp("2015-01-01") + pd.to_timedelta(rng.integers(0, 3000, n), "D")
    columns = {
        "normal": normal(size=n),
        "height": normal(170, 10, n).round(1),
        "score": normal(8, 3, n).round(),
        "narrow": normal(1e9, 1, n),
        "uniform": rng.random(n),
        "percent": rng.integers(0, 101, n),
        "thousandths": rng.integers(0, 1000, n) // rng.integers(1, 3, n),
        "exponential": rng.exponential(size=n),
        "gamma": rng.gamma(0.3, size=n),
        "beta": rng.beta(0.5, 0.5, n),
        "lognormal": rng.lognormal(size=n),
        "wide_lognormal": rng.lognormal(5, 3, n),
        "income": rng.lognormal(10, 0.8, n).round(),
        "pareto": rng.pareto(1.1, n) + 1,
        "wild_pareto": rng.pareto(0.6, n),
        "whole_pareto": np.floor(rng.pareto(1.5, n) * 10),
        "zipf": np.minimum(rng.zipf(2, n), 10**12),
        "cauchy": rng.standard_cauchy(n),
        "shifted_cauchy": 20 + rng.standard_cauchy(n),
        "student": 5 + rng.standard_t(3, n),
        "laplace": rng.laplace(0, 4, n).round(),
        "peaked": 37 + rng.laplace(0, 2, n).round(),
        "mostly_positive": normal(2.3, 1, n),
        "mostly_negative": -normal(25, 10, n).round(),
        "delay": (rng.lognormal(3, 1, n) - 4 + normal(0, 2, n)).round(),
        "rare_count": rng.poisson(0.1, n) + (np.arange(n) == 0),
        "count": rng.poisson(3, n),
        "large_count": rng.poisson(90, n),
        "spread_count": rng.negative_binomial(0.5, 0.05, n),
        "binomial": rng.binomial(10, 0.8, n),
        "zero_inflated": mixed(rng, 0.6, rng.lognormal(6, 1, n), 0),
        "few_zeros": mixed(rng, 0.02, rng.lognormal(6, 1, n), 0),
        "hours": mixed(rng, 0.3, normal(38, 5, n).round(), 0),
        "inflated_count": mixed(rng, 0.4, rng.poisson(12, n), 0),
        "likert": rng.choice([1, 2, 3, 4, 5], n, p=[0.02, 0.08, 0.6, 0.2, 0.1]),
        "signed_likert": rng.choice([-2, -1, 0, 1, 2], n, p=[0.01, 0.03, 0.3, 0.4, 0.26]),
        "nine_points": rng.binomial(8, 0.5, n) + 1,
        "top_coded": np.minimum(rng.lognormal(10, 1, n), 100_000).round(),
        "top_coded_age": np.minimum(rng.integers(0, 110, n), 99),
        "bottom_coded": np.maximum(normal(10, 5, n), 0),
        "heaped_age": heaped(rng, rng.uniform(18, 90, n), [1, 1, 1, 5, 10]),
        "heaped_hours": heaped(rng, normal(40, 8, n), [1, 5, 10, 10]),
        "heaped_income": heaped(rng, 5000 + rng.lognormal(10, 0.7, n), [0.01, 100, 1000, 5000]),
        "one_digit": to_digits(rng.lognormal(6, 1.5, n), 1),
        "price": np.ceil(rng.lognormal(6, 1, n) / 100) * 100 - 1,
        "dose": rng.choice([0.1, 1, 10, 100, 1000], n, p=[0.3, 0.3, 0.2, 0.17, 0.03]),
        "two_humps": mixed(rng, 0.3, normal(10, 1, n), normal(50, 3, n)),
        "small_hump": mixed(rng, 0.03, normal(0, 1, n), normal(8, 1, n)),
        "two_scales": mixed(rng, 0.25, rng.lognormal(0, 0.3, n), rng.lognormal(7, 0.3, n)),
        "two_spreads": mixed(rng, 0.05, normal(0, 1, n), normal(0, 5, n)),
        "year": rng.integers(1930, 2006, n),
        "day": days,
        "moment": pd.Timestamp("2024-01-01") - pd.to_timedelta(rng.exponential(1e7, n).round(), "s"),
        "birthday": pd.Timestamp("1940-01-01") + pd.to_timedelta(rng.integers(0, 25_000, n), "D"),
        "region": pd.Categorical.from_codes(rng.integers(0, 4, n), ["North", "East", "South", "West"]),
        "genotype": pd.Categorical.from_codes(rng.choice(3, n, p=[0.3, 0.4, 0.3]), ["AA", "Aa", "aa"]),
        "country": pd.Categorical.from_codes(rng.integers(0, 4, n), ["NL", "NA", "NO", "NZ"]),
    }
    table = pd.DataFrame(columns)
    for name, share in {"height": 0.01, "income": 0.2, "count": 0.6, "region": 0.05, "day": 0.1}.items():
        table[name] = table[name].mask(rng.random(n) < share)
    return table


def measures(table):
    """The numbers with twenty values or more that are no identifiers."""
    numbers = table.select_dtypes("number")
    return [name for name in numbers if numbers[name].nunique() >= 20 and not is_identifier(numbers[name])]


def is_identifier(column):
    name = column.name.lower()
    return name == "rownames" or name.endswith("id") or (column.dtype.kind == "i" and column.is_unique)


def labelled(table):
    texts = table.select_dtypes(exclude=["number", "bool", "datetime"])
    return [name for name in texts if 2 <= texts[name].nunique() <= 200 and texts[name].str.contains("[A-Za-z]").any()]


def decimals(column):
    return next((digits for digits in range(7) if column.dropna().round(digits).eq(column.dropna()).all()), 12)


def _change(names, new, can_change=lambda column: column.notna()):
    """A planter that gives some rows of one of the columns `names(table)` the values `new(column, rng)`."""

    def plant(table, share, rng):
        if not (choices := names(table)):
            return None
        column = table[rng.choice(choices)]
        column = column.astype(float if column.dtype.kind in "iuf" else object)
        changed = pd.Series(new(column, rng), column.index)
        eligible = np.flatnonzero(can_change(column) & (changed != column))
        count = min(int(np.ceil(share * column.count())), len(eligible))
        is_planted = np.isin(np.arange(len(table)), rng.choice(eligible, count, replace=False))
        return column.mask(is_planted, changed).to_frame(), column.name, is_planted

    return plant


def _unsigned(table):
    return [name for name in measures(table) if table[name].min() >= 0]


def _misspelt(column, rng):
    ways = [column.str.swapcase(), column + " ", " " + column]
    return ways[rng.integers(len(ways))]


def _plant_missing(table, share, rng):
    """In one level or one tenth of another column, in a column that had no missing values."""
    complete = [name for name in table if table[name].notna().all() and table[name].nunique() > 1]
    name = rng.choice(complete)
    along = table[rng.choice([other for other in (*measures(table), *labelled(table)) if other != name])]
    if along.dtype.kind in "iuf":
        start = rng.choice([0, 0.45, 0.9])
        is_there = along.between(*along.quantile([start, start + 0.1]))
    else:
        is_there = along == rng.choice(along.value_counts().index[1:])
    count = int(np.ceil(share * len(table)))
    if is_there.sum() < count:
        return None
    is_planted = np.isin(np.arange(len(table)), rng.choice(np.flatnonzero(is_there), count, replace=False))
    return table.assign(**{name: table[name].mask(is_planted)}), name, is_planted


FAULTS = {
    "-99, -999, 9999 or 99999": ("placeholder", _change(measures, lambda _, rng: rng.choice([-99, -999, 9999, 99999]))),
    "the mean": ("spike", _change(measures, lambda column, _: column.mean())),
    "the mean, rounded like the column": ("spike", _change(measures, lambda x, _: round(x.mean(), decimals(x)))),
    "times 1,000": ("far value", _change(measures, lambda column, _: column * 1000)),
    "divided by 1,000": ("far value", _change(measures, lambda column, _: column / 1000)),
    "the sign turned": ("wrong sign", _change(_unsigned, lambda column, _: -column)),
    "case or a space": ("spelling", _change(labelled, _misspelt)),
    "missing along a column": ("missing", _plant_missing),
}
"""For each fault, the kind that it should be found as, and the function that plants it."""


def is_found(table, name, kind, is_planted):
    """Whether a finding of that kind has at least half of the planted rows, and at least half of its own are those."""
    found = tabspec.findings(table)
    for selection in found["filter"][(found["column"] == name) & (found["kind"] == kind)]:
        rows = tabspec.rows(table, filter=selection, columns=[name]).index
        hits = is_planted[rows].sum()
        if hits >= is_planted.sum() / 2 and hits >= len(rows) / 2:
            return True
    return False
