"""The small picture of a finding about a whole column, which has no rows to point out: the column as it is."""

import numpy as np

from tabspec.stats.findings.distribution import Distribution
from tabspec.stats.findings.finding import Exhibit, ExhibitBar
from tabspec.stats.findings.pictures import histogram, label_bars
from tabspec.stats.findings.survey import SurveyedColumn

_COMMONEST = 3


def overview(column: SurveyedColumn) -> Exhibit:
    if column.distinct > 1 and column.stretches is not None:
        return histogram(Distribution.of(column), column.stretches[np.zeros(0, np.intp)])
    if column.distinct > 1 and column.levels is not None:
        return label_bars(column, np.argsort(-column.levels.weights, kind="stable")[:_COMMONEST].tolist(), ())
    value = column.ends[0] if column.ends else "any value"
    counts = [(value, column.known), ("(missing)", column.missing)]
    return Exhibit("labels", column.name, tuple(ExhibitBar(label, label, rows) for label, rows in counts if rows))
