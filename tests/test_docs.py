"""The code in the tutorial and the Python reference runs as it is written, and prints what the pages show."""

import doctest
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
import yaml
from click.testing import CliRunner

import tabspec
from tabspec.cli import main
from tests.examples import ROOT

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
TUTORIAL = (ROOT / "docs/tutorial.md").read_text("utf-8")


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


def run_shell_session(text):
    """Run the lines after `$`, and compare what they print, in which `...` stands for any text."""
    status = None
    for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        printed = ""
        match shlex.split(command):
            case ["tabspec", *words]:
                result = CliRunner().invoke(main, words, catch_exceptions=False)
                printed = result.output
                status = result.exit_code
            case ["echo", "$?"]:
                printed = f"{status}\n"
            case ["mv", source, target]:
                Path(source).replace(target)
            case _:
                pytest.fail(f"This test cannot run: {command}")
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), f"$ {command}\n{printed}"


def add_to_its_file(text):
    """A block of YAML starts with a comment that names its file."""
    path = Path(re.match(r"# ([^,\n]+)", text)[1])
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8") as file:
        file.write(text)


def test_the_tutorial_prints_what_it_shows_and_ends_in_a_build_that_passes():
    names = {}
    ways = {
        "pycon": lambda text: run_python_session(text, names),
        "console": run_shell_session,
        "yaml": add_to_its_file,
    }
    for language, text in BLOCK.findall(TUTORIAL):
        ways[language](text)

    workflow = yaml.safe_load(Path(".github/workflows/data.yaml").read_text("utf-8"))
    check = workflow["jobs"]["rules"]["steps"][-1]["run"]
    run_shell_session(f"$ {check}\nplacement.yaml: no rule fails\n...\n$ echo $?\n0\n")


def test_the_findings_that_the_tutorial_discusses_are_found():
    discussed = set(re.findall(r"^\| `(\w+)` \| ([a-z ]+) \|", TUTORIAL, re.MULTILINE))
    _, writing_the_table = BLOCK.findall(TUTORIAL)[0]
    run_python_session(writing_the_table, {})
    found = tabspec.findings("placement.csv")
    assert discussed and discussed <= set(zip(found["column"], found["kind"], strict=True))
