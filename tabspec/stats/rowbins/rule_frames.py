"""What `to_frame()` and `describe()` tell of a tableplot's rules."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.stats.classes.grouping import distinct
from tabspec.stats.rowbins.rule_bins import RuleBins

if TYPE_CHECKING:
    import pandas as pd


def rule_statistics(rules: Mapping[str, RuleBins]) -> Iterator[tuple[str, str, Array, Array]]:
    """A rule's name, a statistic's name, the bins and the values. No column has a statistic of these names."""
    for name, rule in rules.items():
        bins = np.arange(len(rule.failing))
        yield name, "failing", bins, rule.failing
        yield name, "unknown", bins, rule.unknown


def described_with_rules(columns: pd.DataFrame, plots: Sequence[Mapping[str, RuleBins]]) -> pd.DataFrame:
    """The description of the columns, and below it a row for each rule."""
    import pandas as pd

    if not plots[0]:
        return columns
    counts = [
        {
            "failing": rule.whole.failing,
            "unknown": rule.whole.unknown,
            "failing_shown": sum(plot[name].shown.failing for plot in plots),
            "unknown_shown": sum(plot[name].shown.unknown for plot in plots),
        }
        for name, rule in plots[0].items()
    ]
    names = [f"{name} (rule)" if name in columns.index else name for name in plots[0]]
    index = pd.Index(distinct([*columns.index, *names])[len(columns) :], name=columns.index.name)
    rules = pd.DataFrame(counts, index, dtype="Int64").assign(kind="rule", broken=False)
    return pd.concat([columns, rules])
