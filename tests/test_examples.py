"""Every spec in specs/ is an example, a gallery entry and a test."""

import importlib
import json
import re

import pytest
from jsonschema import Draft202012Validator

import tabspec
from tabspec.spec.schema import schema_text
from tabspec.spec.yaml_text import read_yaml
from tests.examples import ROOT, SPECS


@pytest.fixture(scope="module")
def charts():
    return {path: tabspec.compile(path) for path in SPECS}


@pytest.mark.parametrize("path", SPECS, ids=lambda path: path.stem)
def test_an_example_is_valid_in_and_out_and_legible(path, charts, host):
    Draft202012Validator(json.loads(schema_text())).validate(read_yaml(path).value)
    host.show(charts[path].to_dict(validate=True)).assert_legible()
    assert (ROOT / "docs/gallery" / f"{path.stem}.png").exists(), "run: make generate"


def test_generated_files_are_current(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    generate = importlib.import_module("generate")
    assert [name for name, make in generate.GENERATED.items() if (ROOT / name).read_text("utf-8") != make()] == []


def test_links_in_the_docs_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    links = [
        (page, link) for page in pages for link in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text("utf-8"))
    ]
    assert links and [link for page, link in links if not (page.parent / link).exists()] == []
