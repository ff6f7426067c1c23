import sys

import pytest
from click.testing import CliRunner

from tabspec import TabspecWarning
from tabspec.cli import main
from tabspec.kernel import choice


@pytest.fixture(autouse=True)
def unset(monkeypatch):
    monkeypatch.delenv("TABSPEC_KERNEL", raising=False)


def test_the_version_says_which_kernel_runs(loops):
    assert CliRunner().invoke(main, ["--version"]).output.endswith("(compiled kernel)\n")


def test_numpy_can_be_asked_for(monkeypatch):
    monkeypatch.setenv("TABSPEC_KERNEL", "numpy")
    assert choice._choose() == (None, "numpy kernel, as TABSPEC_KERNEL asks")


def test_a_misspelt_choice_is_told_of(loops, monkeypatch):
    monkeypatch.setenv("TABSPEC_KERNEL", "nunpy")
    with pytest.warns(TabspecWarning, match='TABSPEC_KERNEL is "nunpy"'):
        assert choice._choose()[0] is loops


def test_numpy_runs_where_nothing_was_compiled(monkeypatch):
    monkeypatch.setitem(sys.modules, "tabspec.kernel._loops", None)
    module, description = choice._choose()
    assert module is None and "not compiled" in description


def test_a_module_from_older_c_files_is_not_used(loops, monkeypatch):
    monkeypatch.setattr(choice, "sources_checksum", lambda: loops.SOURCES_CHECKSUM + 1)
    module, description = choice._choose()
    assert module is None and "install it again" in description
