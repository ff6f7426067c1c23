"""The findings of a session's table, worked out once and beside the pictures."""

from collections.abc import Sequence

from tabspec.charts.text import visible
from tabspec.explorer.keys import Values, editable
from tabspec.explorer.messages import Message
from tabspec.explorer.parts.picked import Picked, all_rows, item_at
from tabspec.explorer.picture import Pictures
from tabspec.pipeline import examine, shaped_tables, without_weight_or_versus
from tabspec.stats.findings.finding import Finding


class TableFindings:
    """Of all columns, under the filter that the session started with. So they stay put while the picture changes."""

    def __init__(self, pictures: Pictures) -> None:
        self._pictures = pictures
        self._within = {key: value for key, value in pictures.start.items() if key == "filter"}
        self._found: Sequence[Finding] | None = None

    def listed(self) -> Message:
        """The first call takes the passes."""
        if self._found is None:
            self._found = examine(self._pictures.spec_of(self._within), self._pictures.sources)[1]
        return {"findings": [self._entry(finding) for finding in self._found]}

    def picked(self, position: int) -> Picked:
        finding = item_at(self._found or (), position, "finding")
        keys = self._within if finding.filter is None else {"filter": finding.filter}
        spec = without_weight_or_versus(self._pictures.spec_of(keys))
        (table,) = shaped_tables(spec, self._pictures.sources)[1]
        what = [f"{visible(finding.column)}: {finding.kind}", *(f"filter: {text}" for text in keys.values())]
        return Picked(all_rows(table), what, [finding.text], finding.column)

    def _entry(self, finding: Finding) -> Message:
        return {
            "column": visible(finding.column),
            "kind": finding.kind,
            "rows": None if finding.filter is None else finding.rows,
            "text": finding.text,
            "keys": self._keys(finding),
        }

    def _keys(self, finding: Finding) -> Values:
        """Those of its picture. A weight or a split would move its rows out of the zoom."""
        return editable({**self._within, **finding.keys})
