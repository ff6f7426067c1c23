"""A commented spec to start from, made for one table."""

import json
import textwrap
from typing import Any

from tabspec.data.sources.open import Sources
from tabspec.errors import DataError, counted
from tabspec.pipeline import shaped_tables
from tabspec.progress import job
from tabspec.spec.binding import loosely
from tabspec.spec.expression import spell_column
from tabspec.spec.loading import load_spec
from tabspec.spec.options import AUTO
from tabspec.spec.schema import view_keys
from tabspec.spec.yaml_text import dump_yaml
from tabspec.stats.profile import Profile, profile
from tabspec.stats.relations.best_key import best_key


def starter_spec(data: str) -> str:
    if data == "-":
        raise DataError("init needs a file, which the spec can name. Save standard input to one first.")
    with Sources() as sources, job():
        options, (table,) = shaped_tables(load_spec({"data": data}), sources)
        found = profile(table, options.columns)
        sort_key = best_key(table, options.columns)
    kinds = {name: table.fields[name].kind for name in options.columns}
    numbers = [name for name, kind in kinds.items() if kind == "number" and found.extents[name].low is not None]
    examples: dict[str, Any] = {
        "bins": 100,
        "zoom": [0, 10],
        "filter": f"not is_missing({spell_column(options.columns[0])})",
    }
    if numbers:
        examples["rules"] = {"not_negative": f"{spell_column(numbers[0])} >= 0"}
        examples |= {"scales": {numbers[0]: "log"}, "types": {numbers[-1]: "category"}}
    if small := [name for name, levels in found.levels.items() if 1 < len(levels) <= 12]:
        order = found.levels[small[0]].labels.to_pylist()
        examples |= {"levels": {small[0]: order}, "palettes": {small[0]: "Set5"}, "split": small[0]}
    examples["title"] = "A whole table in one picture"

    has_auto_column = AUTO in map(loosely, options.columns)
    items = [_flow(name) for name in options.columns]
    width = min(max(map(len, items)), 40)
    lines = [
        f"# {counted(found.rows, 'row')}. Save this as plot.yaml, then run: tabspec render plot.yaml -o plot.png",
        "# A relative path starts from the folder of the spec.",
        dump_yaml({"data": data}),
        "columns:",
        *(f"  - {item:{width}}  # {_about(name, kinds[name], found)}" for name, item in zip(kinds, items, strict=True)),
        "",
        f"# The word {AUTO} picks the column that explains most of the others, which is now {_flow(sort_key)}.",
        "# A key sorts from high to low. For the other way, write {column: NAME, order: ascending}.",
        f"sort: {_flow(sort_key) if has_auto_column else AUTO}",
    ]
    for key, value in examples.items():
        about = textwrap.wrap(view_keys("tableplot")[key]["description"], 110)
        lines += [
            "",
            *(f"## {line}" for line in about),
            *(f"# {line}" for line in dump_yaml({key: value}).splitlines()),
        ]
    return "\n".join(lines) + "\n"


def _flow(name: str) -> str:
    """A name on one line, in quotes if it needs them."""
    plain = dump_yaml({"key": name})
    return name if plain == f"key: {name}\n" else json.dumps(name, ensure_ascii=not name.isprintable())


def _about(name: str, kind: str, found: Profile) -> str:
    if kind == "category":
        return f"category, {counted(len(found.levels[name]), 'level')}"
    extent = found.extents[name]
    if extent.low is None:
        return f"{kind}, all missing"
    ends = [str(end.astype("datetime64[D]")) for end in extent.calendar or ()] or [
        f"{extent.low:g}",
        f"{extent.high:g}",
    ]
    return f"{kind}, {ends[0]} to {ends[1]}" + (f", {extent.missing:,} missing" if extent.missing else "")
