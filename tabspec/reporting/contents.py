"""The numbers of a report. All its passes go over one table, which `sources` opens and parses once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from tabspec.checking import CheckedRule, check_rules
from tabspec.data.sources.open import Sources
from tabspec.errors import noted_warnings
from tabspec.pipeline import compute, examine, open_and_bind
from tabspec.progress import job
from tabspec.reporting.specs import minimap_spec, tableplot_spec, with_columns
from tabspec.spec.loading import Spec, load_spec
from tabspec.spec.minimap import MinimapOptions
from tabspec.spec.tableplot import TableplotOptions
from tabspec.stats.findings.finding import Finding
from tabspec.stats.findings.survey import Survey
from tabspec.stats.views.minimap import Minimap
from tabspec.stats.views.tableplot import Tableplot

_MOST_DRAWN = 58  # Three pages, each with the sort column.


@dataclass(frozen=True)
class ReportContents:
    spec: Spec
    """Of the tableplot."""
    source_name: str
    source_columns: int
    tableplot: tuple[TableplotOptions, Tableplot]
    undrawn: int
    """The columns that the report has left out of the tableplot, since they are too many."""
    minimap: tuple[MinimapOptions, Minimap]
    survey: Survey
    findings: Sequence[Finding]
    rules: Sequence[CheckedRule]
    warnings: Sequence[str]

    @property
    def options(self) -> TableplotOptions:
        return self.tableplot[0]


def gather(given: Spec, sources: Sources) -> ReportContents:
    spec = tableplot_spec(given)
    with noted_warnings() as warnings, job():
        source, bound = open_and_bind(spec, sources)
        # This comes first, since it asks for every column that any other part will.
        drawn_spec = _telling_first(spec, cast(TableplotOptions, bound), sources)
        tableplot = cast(tuple[TableplotOptions, Tableplot], compute(drawn_spec, sources))
        drawn = set(tableplot[0].columns)

        survey, findings = examine(spec, sources)
        rules = check_rules(spec, sources)
        in_order = [name for name in bound.columns if name in drawn]
        minimap = cast(tuple[MinimapOptions, Minimap], compute(minimap_spec(spec, in_order), sources))
    return ReportContents(
        spec=drawn_spec,
        source_name=source.name,
        source_columns=len(source.names) + len(bound.derive),
        tableplot=tableplot,
        undrawn=len(bound.columns) - len(drawn),
        minimap=minimap,
        survey=survey,
        findings=findings,
        rules=rules,
        warnings=warnings,
    )


def _telling_first(spec: Spec, bound: TableplotOptions, sources: Sources) -> Spec:
    """The spec of a table that takes several pages, with the columns first that its bins explain most.

    Of very many, only those are kept. A spec that lists its columns is drawn as it is.
    """
    if bound.columns_given or len(bound.columns) <= min(bound.max_columns, _MOST_DRAWN):
        return spec
    explained = load_spec(spec, {"column_order": "explained"})
    if len(bound.columns) <= _MOST_DRAWN:
        return spec if "column_order" in spec.values else explained
    options, _ = compute(explained, sources)
    return with_columns(spec, cast(TableplotOptions, options), options.columns[:_MOST_DRAWN])
