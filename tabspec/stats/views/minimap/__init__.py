"""The numbers of a minimap: each column sorted on its own, as bands of one value and ranges of the rarer ones."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tabspec.data.model.batch import Array, Field
from tabspec.data.model.cuts import MAX_CLASSES
from tabspec.data.model.precision import Precision
from tabspec.data.model.table import Table
from tabspec.spec.minimap import MinimapOptions
from tabspec.spec.reading import Kind
from tabspec.stats.classes.classify import ClassRule, level_classes
from tabspec.stats.description import Description, described
from tabspec.stats.profile import Levels, profile, warn_of_infinities
from tabspec.stats.rowbins.plan import bin_edges
from tabspec.stats.spelling import spell_values
from tabspec.stats.views.minimap.sorted_columns import RAREST, SortedColumn, sort_columns

if TYPE_CHECKING:
    import pandas as pd

_ROUNDING = 1e-11  # Sums of weights that differ by this part of the total are equal.


@dataclass(frozen=True, eq=False)
class Strip:
    """One column's bands from the top. The missing rows are below them."""

    kind: Kind
    firsts: tuple[str, ...]
    lasts: tuple[str, ...]
    counts: Array
    is_range: Array
    missing: float
    places: Array | None = None
    """Of a category: for each band, the positions of its first and its last level among all `levels`."""
    levels: int = 0

    @property
    def labels(self) -> list[str]:
        ends = zip(self.firsts, self.lasts, strict=True)
        return [first if first == last else f"{first}...{last}" for first, last in ends]


@dataclass(frozen=True, eq=False)
class Minimap:
    rows: int
    weight: float | None
    """The sum of the weights, if the rows have any."""
    window: tuple[float, float]
    """Where the part that is shown starts and ends, in rows or weight."""
    strips: Mapping[str, Strip]

    @property
    def shown(self) -> float:
        return self.window[1] - self.window[0]

    @property
    def total(self) -> float:
        return self.rows if self.weight is None else self.weight

    def to_frame(self, options: MinimapOptions) -> pd.DataFrame:
        import pandas as pd

        bands: list[tuple[str, str | None, float, str]] = []
        for name, strip in self.strips.items():
            own = zip(strip.labels, strip.counts.tolist(), strip.is_range, strict=True)
            bands += [(name, label, count, "range" if is_range else "value") for label, count, is_range in own]
            bands += [(name, None, strip.missing, "missing")] if strip.missing else []
        frame = pd.DataFrame(bands, columns=["column", "level", "count", "kind"])
        whole = self.weight is None and all(end.is_integer() for end in self.window)
        return frame.astype({"count": np.int64 if whole else float})

    def describe(self, options: MinimapOptions) -> pd.DataFrame:
        return described(
            {
                name: Description(
                    kind="number" if strip.kind == "number" else "category",
                    levels=int(np.count_nonzero(~strip.is_range)),
                    missing=strip.missing,
                    missing_share=min(strip.missing / self.shown, 1),
                )
                for name, strip in self.strips.items()
            }
        )


def summarise(table: Table, options: MinimapOptions) -> Minimap:
    found = profile(table, options.columns, counted=options.columns)
    warn_of_infinities(table.name, {name: extent.infinite for name, extent in found.extents.items()})
    window = bin_edges(found.weight, 1, options.zoom, found.weighted)
    slack = _ROUNDING * found.weight if found.weighted else 0
    if window[1] - window[0] <= 100 * slack:
        raise options.error("zoom", "is too narrow to hold any rows. Widen it.")
    # An end of the table cuts nothing, however light the rows there.
    cuts = np.where([options.zoom[0] > 0, options.zoom[1] < 100], window, [-np.inf, np.inf])
    most = {name: options.max_levels[name] for name in options.columns}
    strips = {}
    for name, column in sort_columns(table, found, most, window).items():
        weights = _inside(np.append(column.stretches.weights, column.missing), cuts - column.start, slack)
        places = _places(name, table.fields[name], found.levels[name]) if name in found.levels else None
        strips[name] = _strip(column, weights, most[name], places, table.fields[name].precision)
    return Minimap(found.rows, found.weight if found.weighted else None, (float(window[0]), float(window[1])), strips)


def _inside(weights: Array, cuts: Array, slack: float) -> Array:
    """How much of each of some stretches, laid end to end, is between two cuts."""
    ends = np.cumsum(weights, dtype=np.longdouble)
    starts = ends - weights
    whole = (starts >= cuts[0] - slack) & (ends <= cuts[1] + slack)
    part = np.minimum(ends, cuts[1]) - np.maximum(starts, cuts[0])
    return np.where(whole, weights, np.where(part > slack, part, 0)).astype(float)


def _places(name: str, field: Field, levels: Levels) -> tuple[Array, int]:
    """Where each level is among those that get a colour. As in a tableplot, a declared one counts without rows too."""
    if not field.levels or len(levels) > MAX_CLASSES:
        return np.arange(len(levels)), len(levels)
    place = {label: i for i, label in enumerate(level_classes(name, field, levels, ClassRule()).labels)}
    return np.array([place[label] for label in levels.labels.to_pylist()], np.intp), len(place)


def _strip(
    column: SortedColumn, weights: Array, most: int, places: tuple[Array, int] | None, precision: Precision
) -> Strip:
    """`weights` are those of the stretches and then of the missing rows, as far as they are shown."""
    least, missing = RAREST * weights.sum() * (1 - 1e-9), float(weights[-1])
    shown = np.flatnonzero(weights[:-1])
    stretches, weights = column.stretches[shown], weights[shown]
    if not len(shown):
        return Strip(column.kind, (), (), weights, np.zeros(0, bool), missing)
    own = stretches.low == stretches.high
    if len(own) > most or not own.all():
        own = _most_frequent(np.where(own & (weights >= least), weights, 0), most)
    starts = np.flatnonzero(own | np.append(True, own[:-1]))
    low, high = stretches.low[starts], stretches.high[np.append(starts[1:], len(own)) - 1]
    texts = spell_values(column.column(np.concatenate([low, high])), precision)
    return Strip(
        column.kind,
        tuple(texts[: len(low)]),
        tuple(texts[len(low) :]),
        np.add.reduceat(weights, starts),
        ~own[starts],
        missing,
        None if places is None else places[0][np.column_stack([low, high])],
        0 if places is None else places[1],
    )


def _most_frequent(weights: Array, most: int) -> Array:
    """True for the `most` heaviest above 0. A tie goes to the earlier, unless so many tie that none stands out."""
    kept = weights > 0
    if np.count_nonzero(kept) <= most:
        return kept
    last = np.sort(weights)[-most]
    ties = np.abs(weights - last) <= _ROUNDING * last
    kept = (weights > last) & ~ties
    if np.count_nonzero(ties) <= most:
        kept[np.flatnonzero(ties)[: most - np.count_nonzero(kept)]] = True
    return kept
