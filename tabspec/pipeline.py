"""From a checked spec to a view's result: open, bind, read, derive, filter, weigh, arrange, summarise."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from tabspec.data.model.source import Request, Source
from tabspec.data.model.table import Table
from tabspec.data.sources.open import Sources
from tabspec.data.transform.declare import declare
from tabspec.data.transform.expressions import bounds, outcomes, predicate
from tabspec.data.transform.literals import proofread
from tabspec.data.transform.wrappers import Chained, filtered, weighted
from tabspec.errors import DataError, SpecError, collected_warnings, listing, quote, warn
from tabspec.progress import job
from tabspec.spec.binding import bind
from tabspec.spec.expression import Expression, after_filter
from tabspec.spec.loading import Spec
from tabspec.spec.options import Options, RowBinOptions
from tabspec.spec.origin import KeyPath, Mistake
from tabspec.spec.ranking import RankingOptions
from tabspec.spec.reading import DataOptions
from tabspec.spec.tableplot import TableplotOptions
from tabspec.stats.arrange import Explaining, with_columns_ordered, with_sort_key
from tabspec.stats.census import CensusTaker
from tabspec.stats.derive import fit
from tabspec.stats.profile import NoRows, profile
from tabspec.views import VIEWS, Result

if TYPE_CHECKING:
    from tabspec.stats.findings.finding import Finding
    from tabspec.stats.findings.survey import Survey


def compute(spec: Spec, sources: Sources, with_extremes: bool = False) -> tuple[Options, Result]:
    """`with_extremes` sets that option of a tableplot or a ranking. Other views have none."""
    with job():
        source, options = open_and_bind(spec, sources)
        if with_extremes and isinstance(options, TableplotOptions | RankingOptions):
            options = replace(options, with_extremes=True)
        wholes = _whole_tables(spec, sources, source, options)
        taker = CensusTaker(wholes[0], options)
        options, result = _summarised(spec, *_narrowed(spec, options, [taker, *wholes[1:]]))

        # Rows that the picture leaves out can cost it its usual colours, but raise no warning and no error.
        if drawn := taker.drawn:
            with collected_warnings(), suppress(DataError, SpecError):
                if source.filter_text is not None:
                    wholes = _whole_tables(spec, sources, source.unfiltered(), options)
                if source.filter_text is not None or spec.source("versus", "data") is not None:
                    taker = CensusTaker(Chained(wholes), options)
                options = replace(options, censuses=taker.censuses(drawn))
        return options, result


def examine(spec: Spec, sources: Sources) -> tuple[Survey, list[Finding]]:
    """The survey of a spec's columns, and the findings in them. Its filter applies, but no weight and no `versus`."""
    from tabspec.stats.findings import find
    from tabspec.stats.findings.survey import survey

    with job():
        options, (table,) = shaped_tables(without_weight_or_versus(spec), sources)
        with _explained_if_empty(table, options, ("filter",), options.filter):
            surveyed = survey(table, options.columns)
        return surveyed, find(table, surveyed, within=spec.values.get("filter"))


def without_weight_or_versus(spec: Spec) -> Spec:
    values = {key: value for key, value in spec.values.items() if key not in ("weight", "versus")}
    objects = {path: table for path, table in spec.objects.items() if path[0] != "versus"}
    return Spec(values, spec.origin, objects)


def _summarised(spec: Spec, options: Options, tables: Sequence[Table]) -> tuple[Options, Result]:
    table, *others = tables
    if others:  # Together they may have rows although one has none.
        for side, (path, expression) in zip(tables, _filters(options).items(), strict=True):
            with _explained_if_empty(side, options, path, expression):
                profile(side, options.columns[:1])
    with _explained_if_empty(table, options, ("filter",), options.filter):
        if not isinstance(options, RowBinOptions):
            return options, VIEWS[spec.view].summarise(table, options)
        options = with_sort_key(tables, options)
        result = VIEWS[spec.view].summarise(table, options, *others)
        return with_columns_ordered(options, cast(Explaining, result)), result


def open_and_bind(spec: Spec, sources: Sources) -> tuple[Source, Options]:
    """The spec's source and its options. No more than the column names is read."""
    data = spec.source("data")
    if data is None:
        raise spec.origin.error((), "no data. Add a `data` key, or give the table with --data or data=.")
    with _located(spec, ("data",), DataError):
        source = sources.open(data)
    options = bind(spec, VIEWS[spec.view].options, source.names, source.nested)
    return source, options if source.filter_text is None else _told_of(source.filter_text, options)


def _told_of(applied: str, options: Options) -> Options:
    """The options with filters that also name the one which the source has applied, for the footer and for errors."""
    changes: dict[str, Any] = {"filter": after_filter(applied, options.filter)}
    if (versus := getattr(options, "versus", None)) is not None:
        changes["versus"] = replace(versus, filter=after_filter(applied, versus.filter))
    return replace(options, **changes)


def check(spec: Spec, sources: Sources) -> None:
    """Open every file that a spec names, and match its column names. No rows are summarised."""
    _, options = open_and_bind(spec, sources)
    others: dict[KeyPath, object] = {("versus", "data"): spec.source("versus", "data"), **_map_files(options)}
    for at, data in others.items():
        if data is not None:
            with _located(spec, at, DataError):
                sources.open(data)


def request(spec: Spec, options: Options, columns: Sequence[str] | None = None, path: KeyPath = ("data",)) -> Request:
    """What the spec declares of `columns`: by default, of those that it needs from its source."""
    names = tuple(name for name in options.mentioned if name not in options.derive) if columns is None else columns
    data = spec.source(*map(str, path))
    return Request(
        tuple(names),
        {name: options.types[name] for name in names if name in options.types},
        {name: options.levels[name] for name in names if name in options.levels},
        {name: options.missing[name] for name in names if options.missing[name]},
        data.date_format if isinstance(data, DataOptions) else None,
    )


def shaped_tables(spec: Spec, sources: Sources) -> tuple[Options, list[Table]]:
    """The options, and the table as the view is to see it. In a comparison, the second table follows."""
    source, options = open_and_bind(spec, sources)
    return _narrowed(spec, options, _whole_tables(spec, sources, source, options))


def whole_and_shaped(spec: Spec, sources: Sources, source: Source, options: Options) -> tuple[Options, Table, Table]:
    """For options that are bound already and compare nothing: the table before and after its filter and weights."""
    (whole,) = _whole_tables(spec, sources, source, options)
    options, (shaped,) = _narrowed(spec, options, [whole])
    return options, whole, shaped


def _whole_tables(spec: Spec, sources: Sources, source: Source, options: Options) -> list[Table]:
    """Each table as it is declared, with the derived columns."""
    if source.nested and not options.columns_given:
        warn(f"{source.name}: left out {listing(source.nested)}, of lists, records, bytes or the like.")
    wanted = request(spec, options)
    tables = [declare(sources.table(source, wanted), wanted)]
    filters, maps = _filters(options), _map_files(options)
    two_sources = spec.source("versus", "data") is not None
    if len(filters) > 1:
        tables.append(_second(spec, options, sources, tables[0]) if two_sources else tables[0])

    for name, recipe in options.derive.items():
        if (at := ("derive", name, "map")) in maps:
            with _located(spec, at, DataError):
                recipe = replace(recipe, map=_read_map(maps[at], sources))
        with _located(spec, ("derive", name), SpecError):
            derivation = fit(Chained(tables) if two_sources else tables[0], name, recipe)
        own = replace(
            request(spec, options, [name]), missing={k: v for k, v in options.missing.by_column.items() if k == name}
        )
        tables = [declare(derivation.on(table), own) for table in tables]
    return tables


def _narrowed(spec: Spec, options: Options, wholes: Sequence[Table]) -> tuple[Options, list[Table]]:
    """The tables filtered and weighted, and the options with what the source says of its columns."""
    tables = [_proofread_for_rules(spec, options, whole) for whole in wholes]
    for i, (path, expression) in enumerate(_filters(options).items()):
        if expression is not None:
            with _located(spec, path, SpecError):
                keep = predicate(expression, tables[i].fields)
            checked = proofread(tables[i], expression, ".".join(map(str, path)))
            tables[i] = filtered(checked, expression.columns, keep, bounds(expression, checked.fields))
    if (weight := options.weight) is not None:
        if (kind := tables[0].fields[weight].kind) != "number":
            mend = f"If it holds numbers, declare types: {{{weight}: number}}."
            raise options.error("weight", f"{quote(weight)} is a {kind}, not a number. {mend}")
        tables = [weighted(table, weight) for table in tables]
    about = {name: field.about for name, field in tables[0].fields.items()}
    return replace(options, about=about), tables


def _proofread_for_rules(spec: Spec, options: Options, table: Table) -> Table:
    """The table, which warns of labels that a rule misspells. A rule that does not fit its columns is refused here."""
    for name, rule in options.rules.items():
        path = ("rules", name)
        with _located(spec, path, SpecError):
            outcomes(rule, table.fields)
        table = proofread(table, rule, spec.origin.describe(Mistake(path, "")))
    return table


def _filters(options: Options) -> dict[KeyPath, Expression | None]:
    """The filter of each table, by its key in the spec."""
    versus = getattr(options, "versus", None)
    return {("filter",): options.filter} | ({("versus", "filter"): versus.filter} if versus else {})


def _map_files(options: Options) -> dict[KeyPath, DataOptions]:
    """The files that entries of `derive` name, by their key in the spec."""
    return {
        ("derive", name, "map"): DataOptions(recipe.map, options.origin.folder("derive", name, "map"))
        for name, recipe in options.derive.items()
        if isinstance(recipe.map, str)
    }


def _second(spec: Spec, options: Options, sources: Sources, first: Table) -> Table:
    path = ("versus", "data")
    with _located(spec, path, DataError):
        source = sources.open(spec.source(*path))
    wanted = request(spec, options, path=path)
    if lacking := [name for name in wanted.columns if name not in source.names]:
        raise DataError(
            f"cannot compare: {source.name} has no column {listing(lacking)}. Choose `columns` that both have."
        )
    table = declare(sources.table(source, wanted), wanted)
    for name in wanted.columns:
        if (kinds := (first.fields[name].kind, table.fields[name].kind))[0] != kinds[1]:
            raise DataError(
                f"cannot compare: {quote(name)} is a {kinds[0]} in the first table and a {kinds[1]} in the second. "
                "Declare its type in `types`."
            )
    return table


def _read_map(file: DataOptions, sources: Sources) -> Mapping[str, tuple[str, ...]]:
    """The children of each parent, in the order of the file."""
    source = sources.open(file)
    if len(source.names) != 2:
        raise DataError(f"{source.name}: a map has two columns, child and parent, and this has {len(source.names)}.")
    wanted = Request(source.names, dict.fromkeys(source.names, "category"))
    families: dict[str, list[str]] = {}
    for batch in declare(source.table(wanted), wanted).batches(source.names):
        labels = [[*batch[name].dictionary.to_pylist(), None] for name in source.names]
        for child, parent in zip(*(batch[name].values for name in source.names), strict=True):
            if child >= 0 and parent >= 0:
                families.setdefault(labels[1][parent], []).append(labels[0][child])
    return {parent: tuple(children) for parent, children in families.items()}


@contextmanager
def _located(spec: Spec, path: KeyPath, kind: type[SpecError | DataError]) -> Iterator[None]:
    """Put the file, line and key before an error from code that does not know them."""
    try:
        yield
    except kind as error:
        if kind is DataError and spec.origin.line(path) is None:
            raise
        raise kind(spec.origin.describe(Mistake(path, str(error)))) from None


@contextmanager
def _explained_if_empty(table: Table, options: Options, path: KeyPath, expression: Expression | None) -> Iterator[None]:
    try:
        yield
    except NoRows:
        weighing = " with a weight above 0" if options.weight else ""
        if expression is None:
            raise DataError(f"{table.name}: has no rows{weighing}.") from None
        message = f"no rows{weighing} are left in {table.name}. Check the values in: {expression.text}"
        raise DataError(options.origin.describe(Mistake(path, message))) from None
