"""The code in the Python reference runs as it is written, and prints what the page shows."""

import doctest
import re

import pandas as pd
import pytest

import tabspec
from tests.examples import ROOT

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pd.option_context("display.width", 120, "display.max_columns", 20):
        yield


def entries_of_the_reference():
    """The text under each heading of the third level, by the name in that heading."""
    _, *parts = re.split(r"^### `(\w+)`$", (ROOT / "docs/api.md").read_text("utf-8"), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def run_python_session(text, names):
    """Run the lines after `>>>`, and compare what they print. `names` are the variables, which are updated."""
    session = doctest.DocTestParser().get_doctest(text, names, "the page", None, 0)
    complaints = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    results = runner.run(session, out=complaints.append, clear_globs=False)
    assert results.attempted and not results.failed, "".join(complaints)
    names.update(session.globs)


@pytest.mark.parametrize("name", [*tabspec.__all__, "Explorer", "Prepared", "Report"])
def test_the_reference_has_examples_that_print_what_they_show(name):
    examples = [text for _, text in BLOCK.findall(entries_of_the_reference()[name])]
    assert examples
    for example in examples:
        run_python_session(example, {"tabspec": tabspec})
