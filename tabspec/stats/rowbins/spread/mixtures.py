"""Each bin as a mixture of segments, and whether some of its weight reaches a share of all of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.stats.rowbins.segments import Line
from tabspec.stats.rowbins.ties import share_ties, zoomed_part

_ROUNDING = 1e-11  # Sums of weights that differ by this part of a bin's are the same.
_EDGE_ERROR = 1e-14  # Of a line's length: well above what rounding moves an edge by, if the rows have no weights.


@dataclass(frozen=True, eq=False)
class Mixtures:
    """A row for each bin of each line, and a column for each of its parts: the rows that it has to itself, and
    the runs that its edges cut. A part that it lacks has a fraction of 0."""

    segment: Array
    fraction: Array
    error: Array
    """How far rounding may have moved each fraction."""
    lines: Sequence[Line]
    first_bin: Array
    """Of each line."""
    zoom: tuple[float, float]
    weighted: bool

    @classmethod
    def of(cls, lines: Sequence[Line], zoom: tuple[float, float], weighted: bool) -> "Mixtures":
        first_bin = np.cumsum([0, *(len(line.edges) - 1 for line in lines)])
        by_line = []
        for line, first in zip(lines, first_bin, strict=False):
            sharing = share_ties(line)
            edge_error = line.slack / 1000 if weighted else _EDGE_ERROR * line.length
            errors = np.zeros(line.segments)
            for edge, (start, end) in line.runs.items():
                errors[2 * edge + 1] = edge_error / (end - start)
            by_line.append(
                (first + sharing.target, sharing.source, sharing.fraction, errors[sharing.source - line.first])
            )

        parts = [np.concatenate(arrays) for arrays in zip(*by_line, strict=True)]
        order = np.argsort(parts[0], kind="stable")
        bins, *fields = (array[order] for array in parts)
        column = np.arange(len(bins)) - np.searchsorted(bins, bins)
        tables = [np.zeros((first_bin[-1], column.max() + 1), field.dtype) for field in fields]
        for table, field in zip(tables, fields, strict=True):
            table[bins, column] = field
        segment, fraction, error = tables
        return cls(segment, fraction, error, lines, first_bin, zoom, weighted)

    def reach(self, bins: Array, shares: Array, some: Array, whole: Array) -> Array:
        """For each of `bins`, whether `some` weight of its segments makes at least its share of their `whole`.

        Without weights the answer is exact: floats decide what is clear, and fractions the rest.
        """
        fraction = self.fraction[bins]
        beyond = some - shares[:, None] * whole  # Exact for counts of rows, since a share is so many quarters.
        surplus = np.einsum("ij,ij->i", beyond, fraction)
        doubt = np.einsum("ij,ij->i", np.abs(beyond), self.error[bins])
        if self.weighted:
            return surplus >= -doubt - _ROUNDING * np.einsum("ij,ij->i", whole, fraction)
        reached = surplus >= 0
        for at in np.flatnonzero(np.abs(surplus) < doubt):
            terms = zip(beyond[at].tolist(), self._exact_fractions(int(bins[at])), strict=True)
            reached[at] = sum(Fraction(rows) * part for rows, part in terms) >= 0
        return reached

    def _exact_fractions(self, number: int) -> list[Fraction]:
        which = int(np.searchsorted(self.first_bin, number, "right")) - 1
        line = self.lines[which]
        start, end = zoomed_part(line.length, self.zoom)
        size = (end - start) / (len(line.edges) - 1)
        top = start + size * (number - int(self.first_bin[which]))

        def exactly(segment: int, rounded: float) -> Fraction:
            edge, is_run = divmod(segment - line.first, 2)
            if not (rounded and is_run):
                return Fraction(rounded)
            run_start, run_end = map(Fraction, line.runs[edge])
            return (min(run_end, top + size) - max(run_start, top)) / (run_end - run_start)

        return list(map(exactly, self.segment[number].tolist(), self.fraction[number].tolist()))
