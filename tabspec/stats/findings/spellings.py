"""Labels that differ only in case or spaces."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.model.labels import encode
from tabspec.errors import quote
from tabspec.stats.findings.finding import Suspect
from tabspec.stats.findings.pictures import label_bars
from tabspec.stats.findings.survey import SurveyedColumn
from tabspec.stats.findings.wording import in_words, is_among


def spellings(column: SurveyedColumn, claimed: Collection[int]) -> list[Suspect]:
    assert column.levels is not None
    labels, rows = column.levels.labels, column.levels.weights
    folded = encode(_folded(labels))
    groups: dict[int, list[int]] = {}
    shared = np.flatnonzero(np.bincount(folded.values)[folded.values] > 1)
    for position in shared[np.argsort(-rows[shared], stable=True)].tolist():
        if position not in claimed:
            groups.setdefault(folded.values[position], []).append(position)
    pairs = [(variant, usual) for usual, *variants in groups.values() for variant in variants]
    if not pairs:
        return []
    variants = [variant for variant, _ in pairs]
    examples = [f"{quote(labels[variant])} for {quote(labels[usual])}" for variant, usual in pairs]
    claim = f"a label that differs from a commoner one only in case or spaces: {in_words(examples, 3)}."
    condition = is_among(column, labels.take(variants).to_pylist())
    exhibit = label_bars(column, [position for group in groups.values() for position in group], variants)
    return [Suspect(column.name, "spelling", condition, claim, exhibit)]


def _folded(labels: pa.Array) -> pa.Array:
    return pc.utf8_lower(pc.replace_substring_regex(labels, r"[\s\p{Z}]+", ""))
