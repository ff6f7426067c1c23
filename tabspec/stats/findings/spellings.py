"""Labels that differ only in case or spaces. The commonest spelling is taken to be the right one."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.model.batch import Array
from tabspec.data.model.labels import encode
from tabspec.errors import quote
from tabspec.stats.findings.finding import Suspect
from tabspec.stats.findings.pictures import label_bars
from tabspec.stats.findings.survey import SurveyedColumn
from tabspec.stats.findings.wording import in_words, is_among, literal

_SPACES = r"[\s\p{Z}\x{200B}\x{FEFF}]+"
_SHORT = 2  # In a label of so few characters case may be the meaning, as in the genotypes "Aa" and "AA".
_RARE = 0.2
_MANY_LABELS = 50
_LONGEST_LIST = 50_000  # Characters. An expression may have twice as many.


def spellings(column: SurveyedColumn, claimed: Collection[int]) -> list[Suspect]:
    """`claimed` are the positions of the levels that another finding has."""
    assert column.frequent_levels is not None
    labels = column.frequent_levels.labels
    pairs = _variants(column, claimed)
    lengths = np.cumsum([len(literal(column, labels[variant].as_py())) + 2 for variant, _ in pairs])
    listed = pairs[: np.searchsorted(lengths, _LONGEST_LIST)]
    if not listed:
        return []
    variants = [variant for variant, _ in listed]
    examples = [f"{quote(labels[variant].as_py())} for {quote(labels[usual].as_py())}" for variant, usual in listed]
    claim = f"a label that differs from another only in case or spaces: {in_words(examples, 3)}."
    if len(listed) < len(pairs):
        claim += f" These are the commonest of {len(pairs):,} such labels."
    shown = list(dict.fromkeys(position for variant, usual in listed for position in (usual, variant)))
    condition = is_among(column, labels.take(variants).to_pylist())
    return [Suspect(column.name, "spelling", condition, claim, label_bars(column, shown, variants))]


def _variants(column: SurveyedColumn, claimed: Collection[int]) -> list[tuple[int, int]]:
    """The position of each variant, from the commonest down, with that of its usual spelling."""
    assert column.frequent_levels is not None
    labels, rows = column.frequent_levels.labels, column.frequent_levels.weights
    squeezed = _without_spaces(labels)
    groups = encode(squeezed if _are_mixed_case_codes(labels, rows) else pc.utf8_lower(squeezed)).values
    shared = np.flatnonzero(np.bincount(groups)[groups] > 1)
    texts = dict(zip(shared.tolist(), labels.take(shared).to_pylist(), strict=True))

    def precedence(position: int) -> tuple[int, int, str]:
        return -rows[position], len(texts[position]), texts[position]

    usual_of: dict[int, int] = {}
    pairs = []
    for position in sorted(texts.keys() - claimed, key=precedence):
        usual = usual_of.setdefault(groups[position], position)
        is_short = len(texts[position]) <= _SHORT and squeezed[position] != squeezed[usual]
        if position != usual and not (is_short and rows[position] > _RARE * rows[usual]):
            pairs.append((position, usual))
    return pairs


def _without_spaces(labels: pa.Array) -> pa.Array:
    """Those between digits stay, since "1 23" is not "12 3"."""
    kept = pc.replace_substring_regex(labels, rf"(\d){_SPACES}(\d)", "\\1\x1f\\2")
    return pc.replace_substring_regex(kept, _SPACES, "")


def _are_mixed_case_codes(labels: pa.Array, rows: Array) -> bool:
    """Among many keys such as "aZ3k", some differ only in case by chance."""
    if len(labels) <= _MANY_LABELS:
        return False
    is_mixed = np.array(pc.match_substring_regex(labels, r"^\S*[a-z][A-Z]\S*$"), bool)
    return bool(rows[is_mixed].sum() > 0.15 * rows.sum())
