"""docs/api.md, from the signatures and docstrings of the public names and of what they return.

Docstrings are written in Markdown. A paragraph that starts with `>>>` is an example, which tests/test_docs.py runs.
"""

import inspect

import tabspec
from tabspec.data.sources.prepared.table import Prepared
from tabspec.explorer.widget import Explorer
from tabspec.reporting import Report
from tabspec.spec.schema import view_names

INTRODUCTION = """\
# Python reference

<!-- scripts/generate.py writes this page from the docstrings. -->

These are the public names; the modules behind them may change. [Python](python.md) shows them at work with Altair.
The examples need `import tabspec`, and the one with diamonds needs the extra `examples`.

- `data` is a [table in memory](data.md#tables-in-memory), a [path](data.md#files), the path of a YAML spec, an
  [Altair chart](python.md#chaining-on-a-chart), or a [mapping](spec.md#the-data-mapping) such as `{"dataset": "cars"}`.
  It is never changed.
- `**options` are keys of a [spec](spec.md). They take the place of a spec's own."""

VIEWS = """\
## Views

Each returns an [Altair chart](charts.md#among-other-altair-charts), and is also a method of `alt.Chart`. Its keywords
are the [keys of every view](spec.md#every-view), its own, and [`link`](charts.md#linking). `help()` lists them all."""

# The classes that are not public names, after the function that returns them.
RETURNED = {"report": Report, "explore": Explorer, "prepare": Prepared}

# The public names but the views, in the order of the page.
SECTIONS = {
    "Specs and files": ["compile", "save"],
    "Numbers": ["summarize", "Summary"],
    "Faults and rows": ["report", "findings", "rows"],
    "Exploring and preparing": ["explore", "prepare"],
    "Errors and warnings": ["TabspecError", "SpecError", "DataError", "TabspecWarning"],
}

FURTHER_READING = {
    "compile": "[Writing specs](writing-specs.md)",
    "save": "[Formats](command-line.md#formats)",
    "Summary.describe": "[`explained`](numbers.md#explained), [the numbers of rules](rules.md#the-numbers)",
    "Summary.chart": "[Spec reference](spec.md)",
    "Summary.__sub__": "[Comparison](views/tableplot.md#comparison)",
    "report": "[The report](report.md)",
    "rows": "[Rows](rows.md), [Rules](rules.md)",
    "explore": "[Exploring](explore.md#in-a-notebook)",
    "prepare": "[Prepared tables](large-tables.md#prepared-tables)",
}

OPERATORS = {"__sub__": "-"}


def api_reference():
    placed = {*view_names(), *(name for names in SECTIONS.values() for name in names)}
    if unplaced := set(tabspec.__all__) - placed:
        raise ValueError(f"Add {', '.join(sorted(unplaced))} to SECTIONS in {__file__}.")
    parts = [INTRODUCTION, contents(), VIEWS, *map(view_entry, view_names())]
    for title, names in SECTIONS.items():
        parts.append(f"## {title}")
        for name in names:
            parts += entries(getattr(tabspec, name))
            if name in RETURNED:
                parts += entries(RETURNED[name])
    return "\n\n".join(parts) + "\n"


def contents():
    lines = ["| section | names |", "| --- | --- |"]
    for title, names in {"Views": view_names(), **SECTIONS}.items():
        # GitHub gives an anchor to the first heading of its name, so `report` comes before `Report`.
        links = ", ".join(f"[`{name}`](#{name.lower()})" for name in names)
        lines.append(f"| {title} | {links} |")
    return "\n".join(lines)


def view_entry(view):
    """A view's entry leaves its keywords to the spec reference."""
    docstring, _, _ = inspect.getdoc(getattr(tabspec, view)).partition("\n\nArgs:")
    links = f"See [its keys](spec.md#view-{view}) and [how to read it](views/{view}.md)."
    return f"### `{view}`\n\n{markdown(docstring)}\n\n{links}"


def entries(public):
    """The entry of a function or a class, and those of a class's own members that have a docstring."""
    name = public.__name__
    if inspect.isfunction(public):
        return [entry(f"### `{name}`", f"`tabspec.{name}{parameters(public)}`", public)]
    if issubclass(public, Exception):
        return [entry(f"### `{name}`", f"A subclass of `{public.__base__.__name__}`.", public)]

    found = [entry(f"### `{name}`", None, public)]
    for key, member in vars(public).items():
        if key in OPERATORS:
            found.append(entry(f"#### `{name} {OPERATORS[key]} {name}`", None, member))
        elif key.startswith("_") or not member.__doc__:
            continue
        elif isinstance(member, property):
            found.append(entry(f"#### `{name}.{key}`", None, member.fget))
        elif inspect.isfunction(member):
            found.append(entry(f"#### `{name}.{key}{parameters(member)}`", None, member))
    return found


def entry(heading, usage, documented):
    parts = [heading, usage, markdown(inspect.cleandoc(documented.__doc__))]
    if links := FURTHER_READING.get(documented.__qualname__):
        parts.append(f"See {links}.")
    return "\n\n".join(filter(None, parts))


def parameters(function):
    """Such as `(data, path=None, **options)`. Most annotations are `Any`, so the docstring says more than they do."""
    bare = [
        parameter.replace(annotation=inspect.Parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    return str(inspect.Signature(bare))


def markdown(docstring):
    paragraphs = []
    for paragraph in docstring.split("\n\n"):
        is_example = paragraph.startswith(">>> ")
        paragraphs.append(f"```pycon\n{paragraph}\n```" if is_example else paragraph)
    return "\n\n".join(paragraphs)
