"""A spec's rules, counted over its table without a picture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tabspec.data.sources.open import Sources
from tabspec.pipeline import open_and_bind, whole_and_shaped
from tabspec.progress import job
from tabspec.spec.loading import Spec
from tabspec.spec.options import Options
from tabspec.spec.tableplot import TableplotOptions
from tabspec.stats.rules import RuleCount, columns_of, count_rules


@dataclass(frozen=True)
class CheckedRule:
    name: str
    text: str
    count: RuleCount


def check_rules(spec: Spec, sources: Sources) -> list[CheckedRule]:
    """Each rule over all rows that the filter leaves, in any view. The list is empty for a spec without rules.

    What only shapes a picture has no say: the zoom, a split, a second table, and the weights. So a row of weight 0
    counts like any other.
    """
    if not spec.values.get("rules"):
        return []
    with job():
        source, options = open_and_bind(spec, sources)
        _, _, table = whole_and_shaped(spec, sources, source, _for_rules_alone(options))
        counts = count_rules(table, options.rules)
    return [CheckedRule(name, rule.text, counts[name]) for name, rule in options.rules.items()]


def _for_rules_alone(options: Options) -> Options:
    """Options under which no column is read or derived unless a rule or the filter needs it."""
    needed = [*columns_of(options.rules), *(options.filter.columns if options.filter else ())]
    for name, recipe in reversed(list(options.derive.items())):  # Each may use the ones before it.
        if name in needed:
            inputs: Sequence[str] = recipe.expression.columns if recipe.expression else [str(recipe.column)]
            needed += inputs
    derive = {name: recipe for name, recipe in options.derive.items() if name in needed}
    if isinstance(options, TableplotOptions):
        options = replace(options, versus=None)
    return replace(options, mentioned=tuple(dict.fromkeys(needed)), derive=derive, weight=None, columns_given=True)
