"""Labels that stand for "unknown", such as "N/A", "?" and "-99"."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.errors import quote
from tabspec.stats.findings.finding import Suspect
from tabspec.stats.findings.pictures import label_bars
from tabspec.stats.findings.survey import SurveyedColumn
from tabspec.stats.findings.wording import in_words, is_among

# "None", "unknown" and "other" are left out: someone chose them as answers.
_PLACEHOLDER = (
    r"(?i)^\s*(|\?+|\.+|-+|n/a|n\.a\.?|na|nan|null|\(null\)|<na>|#n/a|#value!|#ref!|#div/0!|\\n"
    r"|-9{2,}(\.0+)?|9{3,}(\.0+)?|(0000-00-00|0001-01-01|1900-01-01|9999-12-31)([ T][0-9:.]+)?)\s*$"
)

_UNLESS_BESIDE = (
    (r"(?i)^\s*na\s*$", r"^[A-Z][A-Za-z]$"),  # Namibia, North America and sodium are among other codes of two letters.
    (r"^\s*Nan\s*$", r"^[A-Z][a-z]+$"),  # A name.
    (r"^\s*[-?.]+\s*$", r"^[[:punct:]]+$"),  # A minus beside a plus, or a text in tokens.
    (r"^\s*9+(\.0+)?\s*$", r"^9\d*[0-8]\d?$"),  # One of a series of codes.
    (r"^1900-01-01", r"^(1899|1900|1901)-"),
)
"""A label like the first is a real one if the column has another, not itself a placeholder, like the second."""


def placeholder_labels(column: SurveyedColumn) -> tuple[list[Suspect], list[int]]:
    """Also the positions of the labels that it claims."""
    assert column.frequent_levels is not None
    labels = column.frequent_levels.labels
    is_placeholder = _matches(labels, _PLACEHOLDER)
    if not is_placeholder.any() or (is_placeholder.all() and column.is_exact):
        return [], []
    others = labels.filter(pa.array(~is_placeholder))
    for pattern, neighbour in _UNLESS_BESIDE:
        if (is_alike := is_placeholder & _matches(labels, pattern)).any() and _matches(others, neighbour).any():
            is_placeholder &= ~is_alike
    commonest = np.argsort(-column.frequent_levels.weights, stable=True)
    claimed = commonest[is_placeholder[commonest]].tolist()
    if not claimed:
        return [], []
    texts = labels.take(claimed).to_pylist()
    listed = in_words([quote(text) for text in texts], last_joint="or")
    it = "it" if len(texts) == 1 else "them"
    claim = f'the label {listed}. If that stands for "unknown", declare {it} as missing.'
    exhibit = label_bars(column, [*claimed[:4], *commonest[~is_placeholder[commonest]][:8].tolist()], claimed)
    return [Suspect(column.name, "placeholder", is_among(column, texts), claim, exhibit, placeholders=texts)], claimed


def _matches(labels: pa.Array, pattern: str) -> np.ndarray:
    return np.array(pc.match_substring_regex(labels, pattern), bool)
