import json
from dataclasses import fields

import numpy as np
import pytest
from jsonschema import Draft202012Validator

from tabspec import SpecError
from tabspec.spec.binding import bind
from tabspec.spec.loading import load_spec
from tabspec.spec.options import SortKey
from tabspec.spec.schema import schema, schema_text, view_keys, view_names
from tabspec.spec.tableplot import TableplotOptions
from tabspec.spec.validation import TABPLOT_NAMES
from tabspec.views import VIEWS


def mistakes(tmp_path, text, names=None):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(SpecError) as caught:
        bind(load_spec(tmp_path / "s.yaml"), TableplotOptions, names)
    return str(caught.value).replace(f"{tmp_path}/", "").splitlines()


def options(names=("a", "b", "c"), **values):
    return bind(load_spec(values), TableplotOptions, names)


def test_the_schema_is_valid_and_every_key_has_a_description_and_a_default():
    Draft202012Validator.check_schema(json.loads(schema_text()))
    for owner in (schema(), *schema()["$defs"].values()):
        for key, node in owner.get("properties", {}).items():
            assert node["description"].endswith("."), key
            assert key in owner.get("required", ()) or Draft202012Validator(node).is_valid(node["default"]), key


def test_editors_see_the_keys_of_the_chosen_view_only():
    validator = Draft202012Validator(json.loads(schema_text()))
    assert validator.is_valid({"sort": "a"})
    assert validator.is_valid({"view": "coverage", "bins": {"a": 3}})
    assert not validator.is_valid({"bins": {"a": 3}})
    assert not validator.is_valid({"view": "minimap", "sort": "a"})


@pytest.mark.parametrize("view", view_names())
def test_a_view_has_an_option_for_each_key(view):
    assert list(VIEWS) == view_names()
    keys = set(view_keys(view)) - {"$schema", "version", "view", "data"}
    names = {field.metadata.get("key", field.name) for field in fields(VIEWS[view].options)}
    no_keys = {
        "origin",
        "mentioned",
        "about",
        "censuses",
        "pinned",
        "sort_rule",
        "sort_note",
        "with_extremes",
        *(f"{key}_given" for key in keys),
    }
    assert names - no_keys == keys


def test_every_mistake_is_reported_at_once(tmp_path):
    text = (
        "data: {path: t.csv, seperator: ;}\nnBins: 5\nzoom: [50, 10]\nscales:\n  price: logg\nmissing_color: #FF0000\n"
        "bins: 20000\nzoom: [1, 2]\ncolums: [a]\npalettes: {cut: Set9}\naxes: no\nfilter: a = 1\n"
    )
    assert mistakes(tmp_path, text) == [
        's.yaml:1: data.seperator: unknown key. Did you mean "separator"?',
        's.yaml:2: nBins: is tabplot\'s name. Here it is "bins".',
        "s.yaml:3: zoom: runs from low to high. Did you mean [10, 50]?",
        's.yaml:5: scales.price: "logg" is not one of the choices. Did you mean "log"?',
        's.yaml:6: # starts a comment in YAML. Put the colour in quotes: "#FF0000".',
        "s.yaml:7: bins: must be at most 10,000, not 20000.",
        "s.yaml:8: zoom: is already set on line 3. Keep one of them.",
        's.yaml:9: colums: unknown key. Did you mean "columns"?',
        's.yaml:10: palettes.cut: no palette "Set9". Did you mean "Set8"?',
        's.yaml:11: axes: must be true or false, not "no". Write true or false.',
        's.yaml:12: filter: cannot read "a = 1". Compare with ==.',
    ]


def test_every_unknown_column_is_reported_at_once(tmp_path):
    text = "columns:\n  - Origin\n  - Yer\nsort: Horsepowr\nlabels: {orgin: x}\nfilter: Origin == USA\n"
    assert mistakes(tmp_path, text, ["Horsepower", "Origin", "Yr"]) == [
        's.yaml:3: columns: no column "Yer". Did you mean "Yr"?',
        's.yaml:4: sort: no column "Horsepowr". Did you mean "Horsepower"?',
        's.yaml:5: labels.orgin: no column "orgin". Did you mean "Origin"?',
        's.yaml:6: filter: no column "USA". The columns are "Horsepower", "Origin", "Yr". Text goes in quotes: "USA".',
    ]


@pytest.mark.parametrize("name", TABPLOT_NAMES)
def test_tabplot_arguments_suggest_a_key_that_exists(name):
    with pytest.raises(SpecError, match=f"{name}: is tabplot's name. Here it is \"{TABPLOT_NAMES[name].split(':')[0]}"):
        load_spec({name: 1})


@pytest.mark.parametrize(
    ("key", "advice"), [("vp", "Altair's"), ("rotateNames", "labels"), ("plot", "summarize"), ("max_levels", "null")]
)
def test_what_only_tabplot_takes_gets_advice(key, advice):
    with pytest.raises(SpecError, match=f"{key}: .*tabplot's.*{advice}"):
        load_spec({key: -1})


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"bins": 2.5}, "must be a whole number"),
        ({"bins": "20"}, "Leave out the quotes"),
        ({"bins": True}, "must be a whole number, not true"),
        ({"zoom": [0]}, "must have 2 values, not 1"),
        ({"zoom": [5, 5]}, "both ends are 5"),
        ({"zoom": [0, float("nan")]}, "finite"),
        ({"columns": []}, "is empty"),
        ({"columns": {"a", "b"}}, "must be a column or a list, not a value of type set"),
        ({"columns": ["a", "a"]}, '"a" is listed twice'),
        ({"columns": ["a", " A"]}, '"a" is listed twice'),
        ({"sort": "-a"}, "order: ascending"),
        ({"sort": {"order": "ascending"}}, 'needs "column"'),
        ({"sort": [{"column": "a", "order": "asc"}]}, "ascending"),
        ({"version": 2}, "reads version 1"),
        ({"view": "minmap", "zoom": [0, 5]}, r'^view: .*Did you mean "minimap"\?$'),
        ({"view": ["minimap"]}, "view: must be tableplot, minimap"),
        ({"view": "minimap", "sort": "a"}, "belongs to view: tableplot or pixels"),
        ({"encoding": "utf-8"}, "belongs under data"),
        ({"data": {"path": "a", "dataset": "b"}}, 'either "path" or "dataset"'),
        ({"palettes": "Set1(9)"}, "colours 1 to 7"),
        ({"palettes": ["Set1"]}, "is a palette, not a colour"),
        ({"palettes": "red"}, "Put it in a list"),
        ({"missing_color": "grean"}, 'Did you mean "green"'),
        ({"limits": {"a": [2, 1]}}, r"limits.a: runs from low to high"),
        ({"types": {"a": "number"}, "levels": {"a": [1]}}, "only a category"),
        ({"derive": {"d": {"column": "a", "n": 10_001}}}, "at most 10,000"),
        ({"derive": {"d": {"column": "a", "n": 3, "period": "day"}}}, "do not go together"),
        ({"derive": {"d": {"column": "a", "method": "fixed"}}}, 'needs "breaks"'),
        ({"derive": {"d": {"column": "a", "breaks": [2, 1]}}}, "must rise"),
        ({"derive": {"d": {"expression": "d + 1"}}}, 'no column "d"'),
        ({"derive": {"a": {"expression": "b"}}}, "has a column of this name"),
    ],
)
def test_mistakes_say_how_to_mend_them(values, message):
    with pytest.raises(SpecError, match=message):
        options(**values)


def test_shorthands_and_defaults_are_expanded():
    bound = options(weight="c", scales={"a": "log"}, missing=-9.0, bins=1e3)
    assert (bound.columns, bound.sort, bound.bins) == (("a", "b"), (SortKey("a"),), 1000)
    assert (bound.scales["a"], bound.scales["b"], bound.missing["b"]) == ("log", "auto", ("-9",))
    assert options(columns="a", sort=["c", {"column": "b", "order": "ascending"}]).columns == ("c", "b", "a")
    assert options(columns=np.array(["b", "a"]), zoom=(np.int64(1), 2)).zoom == (1, 2)


def test_names_match_exactly_or_else_uniquely():
    names = ["Price ", "size", "Size", "2020", "e\u0301"]
    bound = options(names, columns=["price", "Size", 2020, "\u00e9"], filter="PRICE > 1")
    assert (bound.columns, bound.filter.columns) == (("Price ", "Size", "2020", "e\u0301"), ("Price ",))
    with pytest.raises(SpecError, match='could be any of "size", "Size"'):
        options(names, sort="SIZE")
