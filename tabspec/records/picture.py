"""The rows behind a spec's picture, and behind its bins."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from tabspec.data.model.batch import Batch, Column, Field
from tabspec.data.model.source import Source
from tabspec.data.sources.open import Sources
from tabspec.data.transform.expressions import outcomes
from tabspec.data.transform.terms import FALSE
from tabspec.data.transform.wrappers import Computed
from tabspec.errors import DataError, SpecError, quote, suggest
from tabspec.pipeline import open_and_bind, whole_and_shaped
from tabspec.records.selection import Selection
from tabspec.spec.binding import bind
from tabspec.spec.loading import Spec, load_spec
from tabspec.spec.options import Options, RowBinOptions, SortKey
from tabspec.spec.ranking import RankingOptions
from tabspec.spec.reading import label_of
from tabspec.stats.arrange import with_sort_key
from tabspec.stats.rowbins.plan import bin_edges
from tabspec.stats.rowbins.segments import find_segments
from tabspec.stats.rowbins.split import find_split
from tabspec.stats.rowbins.ties import share_ties
from tabspec.stats.views.ranking import with_scores

RowOrder = Literal["picture", "named", "source"]
"""That of the picture; that of the picture if the spec has `sort`, and else the source's; or always the source's."""

PART = "\0part"
"""A column that `in_bins` adds: the fraction of each row that lies in those bins."""

_NO_ZOOM = (0, 100)


def select(
    spec: Spec, sources: Sources, columns: object = None, order: RowOrder = "picture", failing: str | None = None
) -> Selection:
    """The rows of a spec's picture, in its order. They can be read for as long as `sources` is open.

    `columns` are those to give, as a spec would list them, and by default all. The spec's own are its picture's.
    `failing` names a rule, and keeps those of the picture's rows in which it is false.
    """
    source, options = open_and_bind(spec, sources)
    _refuse_other_pictures(options)
    rule = None if failing is None else _rule_name(failing, options)
    shown = shown_columns(source, options, columns)
    is_sorted = _is_sorted(options, order)
    is_zoomed = getattr(options, "zoom", _NO_ZOOM) != _NO_ZOOM
    if rule is not None and not is_zoomed:  # A record fails whatever its weight, as `tabspec check` counts it.
        options = replace(options, weight=None)
    # Unless the order is worked out from the picture's columns, those need not be read.
    needs_picture = (is_sorted or is_zoomed) and getattr(options, "sort_rule", None) != "named"
    mentioned = options.mentioned if needs_picture else _mentioned_elsewhere(spec, sources, options, shown)
    reading = replace(options, mentioned=tuple(dict.fromkeys([*shown, *mentioned])), columns_given=columns is not None)
    read, whole, table = whole_and_shaped(spec, sources, source, reading)
    options = replace(options, about=read.about)

    selection = Selection(table, shown, whole=whole)
    if (is_sorted or is_zoomed) and selection.count:
        selection = _as_drawn(selection, options)
    if rule is not None:
        selection = failing_rule(selection, options, rule)
    return selection if is_sorted else replace(selection, keys=())


def _is_sorted(options: Options, order: RowOrder) -> bool:
    if isinstance(options, RowBinOptions):
        return order == "picture" or (order == "named" and options.sort_rule != "first")
    return isinstance(options, RankingOptions) and order != "source"


def _mentioned_elsewhere(spec: Spec, sources: Sources, options: Options, shown: Sequence[str]) -> Sequence[str]:
    """The columns that keys other than `columns` name, and one more, since no spec is without a column."""
    filtering = options.filter.columns if options.filter else ()
    any_one = [*shown, *filtering, *options.columns][0]
    return open_and_bind(replace(spec, values={**spec.values, "columns": [any_one]}), sources)[1].mentioned


def _as_drawn(selection: Selection, options: Options) -> Selection:
    """All rows of a picture that sorts them, in its order and within its zoom."""
    if isinstance(options, RankingOptions):
        table, score = with_scores(selection.table, options)
        return replace(selection, table=table).sorted_by([SortKey(score)])
    assert isinstance(options, RowBinOptions)
    options = with_sort_key([selection.table], options)
    selection = selection.sorted_by(options.sort, getattr(options, "hierarchy", {}))
    return selection if options.zoom == _NO_ZOOM else in_bins(selection, replace(options, bins=1), [0])


def in_bins(
    selection: Selection, options: RowBinOptions, bins: Collection[int], levels: Collection[str | None] | None = None
) -> Selection:
    """The rows that have a part in some bins. So a run of ties that an edge cuts comes whole.

    `selection` has all rows of the picture, whatever its zoom, and is sorted by its keys. In a split, the bins are
    those of every plot, or of the plots of `levels`.
    """
    table = selection.table
    split = getattr(options, "split", None)
    plots, line_of = find_split(table, split, options)
    if strays := [level for level in levels or () if level not in plots]:
        raise DataError(f"{table.name}: split: {quote(split)} has no plot for {quote(strays[0])} in this table.")
    weighted = options.weight is not None
    edges = partial(bin_edges, bins=options.bins, zoom=options.zoom, weighted=weighted)
    segments, lines = find_segments(table, selection.keys, edges, weighted, line_of)

    parts = np.zeros(sum(line.segments for line in lines))
    for level, line in zip(plots, lines, strict=False):
        if line.rows and (levels is None or level in levels):
            sharing = share_ties(line)
            own = np.isin(sharing.target, list(bins))
            np.add.at(parts, sharing.source[own], sharing.fraction[own])

    def part_of(batch: Batch) -> Column:
        return Column("number", parts.take(segments.of(batch)))

    with_parts = replace(selection, table=Computed(table, PART, Field("number"), segments.needs, part_of))
    return with_parts.where([PART], lambda batch: batch[PART].values > 0)


def failing_rule(selection: Selection, options: Options, name: str) -> Selection:
    """The rows in which a rule is false. One in which it is unknown does not fail."""
    rule = options.rules[name]
    outcome = outcomes(rule, selection.table.fields)
    return selection.where(rule.columns, lambda batch: outcome(batch) == FALSE)


def _rule_name(given: object, options: Options) -> str:
    name = label_of(given)
    if not options.rules:
        raise SpecError("failing: names a rule, and there are none. Add some, as in rules: {adult: age >= 18}.")
    if name not in options.rules:
        raise SpecError(f"failing: no rule {quote(name)}. {suggest(name, options.rules, 'rules')}")
    return name


def _refuse_other_pictures(options: Options) -> None:
    if getattr(options, "versus", None) is not None:
        raise options.error(
            "versus",
            "a comparison has the rows of two tables. For those of the first, add versus=None or --set versus=null.",
        )
    if not isinstance(options, RowBinOptions) and getattr(options, "zoom", _NO_ZOOM) != _NO_ZOOM:
        raise options.error(
            "zoom", "a minimap sorts each column on its own, so its zoom has no rows. Zoom a tableplot of one column."
        )


def shown_columns(source: Source, options: Options, columns: object) -> Sequence[str]:
    """The table's own names for the `columns` of `select`. An empty tuple asks for the positions alone."""
    if isinstance(columns, tuple) and not columns:
        return ()
    names = [*source.names, *options.derive]
    if columns is None:
        return names
    return bind(load_spec({"columns": columns}), Options, names, source.nested).columns
