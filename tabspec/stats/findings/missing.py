"""Missing values that gather along another column: in some of its levels, or in one range of its values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from tabspec.data.model.batch import Array, Batch
from tabspec.data.model.table import Table
from tabspec.errors import quote
from tabspec.spec.expression import spell_column
from tabspec.stats.findings.distribution import Distribution
from tabspec.stats.findings.finding import Exhibit, ExhibitBar, Suspect
from tabspec.stats.findings.identifiers import identifier
from tabspec.stats.findings.strata import Strata
from tabspec.stats.findings.survey import Survey, SurveyedColumn
from tabspec.stats.findings.wording import in_words, is_among, literal, share, told, told_range
from tabspec.stats.relations.identifiers import has_identifying_name

_LEAST_ROWS = 3
_PAIRS = 4096
_LEAST_PARTNERS = 8
_TIMES = 10  # How much likelier a value is to be missing where they gather. Half as much will do if most are.
_SURPRISE = 7
_SURPRISE_OF_A_SLOPE = 100  # Many columns lean a little on some measure.
_OFTEN = 0.2  # Of the rows in a place. If fewer are missing there, it has to be the only such place.
_BARS = 16
_MOST_LABELS = 20

_RareRows = dict[str, Array]
"""For a column with missing values, its rarer rows in the classes of each of its partners, end to end."""


@dataclass(frozen=True, eq=False)
class _Gathering:
    column: SurveyedColumn
    along: SurveyedColumn
    strata: Strata
    missing: Array
    """In each class."""
    is_inside: Array
    surprise: float
    is_a_slope: bool
    """Whether they only grow likelier along a measure, and many are missing elsewhere."""

    @property
    def elsewhere(self) -> tuple[int, int]:
        """All other rows, also those in no class of the strata, and the missing values among them."""
        rows = self.column.known + self.column.missing - self.strata.rows[self.is_inside].sum()
        return int(rows), int(self.column.missing - self.missing[self.is_inside].sum())


def gathered_missing(table: Table, survey: Survey) -> list[Suspect]:
    partners = _partners(survey)
    if not partners:
        return []
    strata = {name: Strata.of(survey.columns[name]) for name in {name for own in partners.values() for name in own}}
    counts, mostly_missing = _counted(table, survey, partners, strata)

    gatherings = []
    tests = math.log(sum(map(len, partners.values())))
    for name, others in partners.items():
        pieces = np.split(counts[name], np.cumsum([len(strata[other]) for other in others])[:-1])
        found = []
        for other, rows in zip(others, pieces, strict=True):
            missing = strata[other].rows - rows if name in mostly_missing else rows
            found.append(_gathering(survey.columns[name], survey.columns[other], strata[other], missing))
        best = max(filter(None, found), key=lambda own: own.surprise, default=None)
        if best is not None and best.surprise > (_SURPRISE_OF_A_SLOPE if best.is_a_slope else _SURPRISE + tests):
            gatherings.append(best)
    return [_suspect(*group) for group in _grouped(gatherings)]


def _grouped(gatherings: Sequence[_Gathering]) -> list[list[_Gathering]]:
    """Those in much the same place, with the clearest first. Of two columns that explain each other, one is enough."""
    groups: dict[str, list[list[_Gathering]]] = {}
    for own in sorted(gatherings, key=lambda own: -own.surprise):
        if any(group[0].column is own.along for group in groups.get(own.column.name, [])):
            continue
        along_the_same = groups.setdefault(own.along.name, [])
        if group := next((group for group in along_the_same if _is_in_the_place_of(group[0], own)), None):
            group.append(own)
        else:
            along_the_same.append([own])
    return [group for along_the_same in groups.values() for group in along_the_same]


def _is_in_the_place_of(first: _Gathering, other: _Gathering) -> bool:
    both = first.is_inside & other.is_inside
    fills_the_place = first.strata.rows[both].sum() >= first.strata.rows[first.is_inside].sum() / 2
    return bool(fills_the_place and other.missing[both].sum() >= 0.8 * other.missing[other.is_inside].sum())


def _partners(survey: Survey) -> dict[str, list[str]]:
    """For each column with missing values, those to compare it with. In a wide table: the first and the nearest."""
    columns = list(survey.columns.values())
    gappy = [place for place, column in enumerate(columns) if min(column.missing, column.known) >= _LEAST_ROWS]
    usable = np.flatnonzero([_can_divide(column) for column in columns])
    most = max(_LEAST_PARTNERS, _PAIRS // max(len(gappy), 1))
    partners = {}
    for place in gappy:
        start = max(min(int(np.searchsorted(usable, place)) - most // 4, len(usable) - most // 2 - 1), most // 2)
        chosen = [*usable[: most // 2], *usable[start : start + most // 2 + 1]]
        if names := [columns[other].name for other in chosen if other != place]:
            partners[columns[place].name] = names
    return partners


def _can_divide(column: SurveyedColumn) -> bool:
    if column.kind == "category":
        return column.levels is not None and 1 < column.distinct <= column.known / 2
    return column.distinct > 1


def _counted(
    table: Table, survey: Survey, partners: Mapping[str, Sequence[str]], strata: Mapping[str, Strata]
) -> tuple[_RareRows, set[str]]:
    """Also the columns of which the known rows were counted, and not the missing ones."""
    if survey.incomplete is not None:
        return reduce(_add, (_count(partners, strata, set(), batch) for batch in survey.incomplete)), set()
    mostly_missing = {name for name in partners if survey.columns[name].missing > survey.columns[name].known}
    columns = [name for name in survey.columns if name in partners or name in strata]
    return table.total(columns, partial(_count, partners, strata, mostly_missing), _add), mostly_missing


def _count(
    partners: Mapping[str, Sequence[str]], strata: Mapping[str, Strata], mostly_missing: set[str], batch: Batch
) -> _RareRows:
    """Only the rows that are missing are looked at, or those that are not, if they are fewer."""
    is_counted = {name: batch[name].missing() ^ (name in mostly_missing) for name in partners}
    is_wanted = np.zeros(batch.rows, bool)
    for own in is_counted.values():
        is_wanted |= own
    wanted = np.flatnonzero(is_wanted)
    classes = {name: own.classify(batch[name][wanted]) for name, own in strata.items()}
    counts = {}
    for name, others in partners.items():
        rows = np.flatnonzero(is_counted[name].take(wanted))
        pieces = [np.bincount(classes[other].take(rows), minlength=len(strata[other]) + 1)[:-1] for other in others]
        counts[name] = np.concatenate(pieces)
    return counts


def _add(first: _RareRows, second: _RareRows) -> _RareRows:
    return {name: counts + second[name] for name, counts in first.items()}


def _gathering(column: SurveyedColumn, along: SurveyedColumn, strata: Strata, missing: Array) -> _Gathering | None:
    """The classes in which values are missing most, if they stand out enough from all other rows."""
    rows = column.known + column.missing
    overall = column.missing / rows
    inside, outside = min(3 * overall, (1 + overall) / 2), overall / 3
    # Each choice of a label, or of an end of the range, is a chance to fit noise.
    price = math.log(len(strata))
    for _ in range(3):
        gain = missing * math.log(inside / outside) + (strata.rows - missing) * math.log((1 - inside) / (1 - outside))
        is_inside = gain > price if strata.ranges is None else _best_run(gain)
        if along.missing and gain[~is_inside].sum() > -price:  # What counts is that the other column has a value.
            is_inside = np.ones(len(strata), bool)
        rows_inside, missing_inside = int(strata.rows[is_inside].sum()), int(missing[is_inside].sum())
        if not 0 < rows_inside < rows or missing_inside < column.missing / 3:
            return None
        inside = (missing_inside + 0.5) / (rows_inside + 1)
        outside = (column.missing - missing_inside + 0.5) / (rows - rows_inside + 1)
        if inside <= outside:
            return None

    is_likelier = inside >= (_TIMES / 2 if inside > 0.5 else _TIMES) * outside
    is_a_place = rows_inside <= 0.6 * rows or inside > 0.9
    if not (is_likelier and is_a_place and missing_inside >= column.missing / 2):
        return None
    is_the_only_place = missing_inside >= max(0.95 * column.missing, 5)
    if inside < _OFTEN and not is_the_only_place:
        return None
    if strata.ranges is None and np.count_nonzero(is_inside) > _MOST_LABELS:
        return None
    surprise = (
        _fit(missing_inside, rows_inside)
        + _fit(column.missing - missing_inside, rows - rows_inside)
        - _fit(column.missing, rows)
    )
    choices = np.count_nonzero(is_inside) if strata.ranges is None else 2 - is_inside[[0, -1]].sum()
    surprise -= price * choices
    is_a_slope = along.distinct > len(strata) and inside < 0.5 and missing_inside < 0.8 * column.missing
    if has_identifying_name(along.name) or identifier(along):  # Rows are often in the order of a column that says more.
        surprise *= 0.8
    elif along.kind == "date" or (along.kind == "number" and Distribution.of(along).are_years):
        surprise *= 1.1  # A measure that grows with time would fit as well, and say less.
    return _Gathering(column, along, strata, missing, is_inside, surprise, is_a_slope)


def _best_run(gain: Array) -> Array:
    """True for the classes in a row whose sum is greatest."""
    running = np.append(0, np.cumsum(gain))
    end = int(np.argmax(running - np.minimum.accumulate(running)))
    start = int(np.argmin(running[: end + 1]))
    places = np.arange(len(gain))
    return (places >= start) & (places < end)


def _fit(missing: int, rows: int) -> float:
    """The log-likelihood of so many missing values, if every row has the same chance."""
    return sum(part * math.log(part / rows) for part in (missing, rows - missing) if part)


def _suspect(found: _Gathering, *alike: _Gathering) -> Suspect:
    """Columns whose missing values gather in the same place are one finding, about the clearest of them."""
    column, along = found.column, found.along
    where, condition = _place(found)
    rows_inside, missing_inside = found.strata.rows[found.is_inside].sum(), found.missing[found.is_inside].sum()
    rows_elsewhere, missing_elsewhere = found.elsewhere
    claim = (
        f"no value where {quote(along.name)} {where}: {share(missing_inside, rows_inside)} of the rows there, "
        f"against {share(missing_elsewhere, rows_elsewhere)} elsewhere."
    )
    if others := [own.column.name for own in alike]:
        claim += f" The missing values of {in_words([quote(name) for name in others])} gather there too."
    keys = {"sort": [{"column": along.name, "order": "ascending"}], "columns": [along.name, column.name, *others]}
    condition = f"is_missing({spell_column(column.name)}) and {condition}"
    return Suspect(column.name, "missing", condition, claim, _exhibit(found), keys, is_doubtful=True)


def _place(found: _Gathering) -> tuple[str, str]:
    """Where they gather, in words and as a condition."""
    along, ranges = found.along, found.strata.ranges
    inside = np.flatnonzero(found.is_inside)
    if found.strata.rows[inside].sum() == along.known:
        return "has one", f"not is_missing({spell_column(along.name)})"
    if ranges is None:
        assert found.strata.labels is not None
        labels = found.strata.labels.take(inside[np.argsort(-found.missing[inside], stable=True)]).to_pylist()
        return "is " + in_words([quote(label) for label in labels], last_joint="or"), is_among(along, labels)
    first, last = inside[[0, -1]]
    low, high = ranges.low[first], ranges.high[last]
    if low == high:
        return f"is {told(along, low)}", is_among(along, [low])
    name = spell_column(along.name)
    if first == 0:
        condition = f"{name} <= {literal(along, high)}"
    elif last == len(found.strata) - 1:
        condition = f"{name} >= {literal(along, low)}"
    else:
        condition = f"{literal(along, low)} <= {name} <= {literal(along, high)}"
    return f"is {told_range(along, low, high)}", condition


def _exhibit(found: _Gathering) -> Exhibit:
    strata, bars = found.strata, []
    if strata.ranges is None:
        assert strata.labels is not None
        inside = np.flatnonzero(found.is_inside)
        for place in inside[np.argsort(-found.missing[inside], kind="stable")][: _BARS // 2 - 1]:
            label = strata.labels[place].as_py()
            bars.append(ExhibitBar(label, label, int(strata.rows[place]), int(found.missing[place])))
        bars.append(ExhibitBar("(elsewhere)", "(elsewhere)", *found.elsewhere))
        return Exhibit("shares", found.along.name, tuple(bars))
    rows_before = np.cumsum(strata.rows) - strata.rows
    bar_of = rows_before * _BARS // strata.rows.sum() if len(strata) > _BARS else np.arange(len(strata))
    starts = np.flatnonzero(np.append(True, (np.diff(bar_of) > 0) | np.diff(found.is_inside)))
    for start, end in zip(starts, [*starts[1:], len(strata)], strict=True):
        first, last = told(found.along, strata.ranges.low[start]), told(found.along, strata.ranges.high[end - 1])
        bars.append(ExhibitBar(first, last, int(strata.rows[start:end].sum()), int(found.missing[start:end].sum())))
    return Exhibit("shares", found.along.name, tuple(bars))
