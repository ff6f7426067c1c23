"""What is imported, and when. Each question about that needs a process of its own."""

import ast
import pkgutil
import subprocess
import sys

import pytest

import tabspec
from tests.examples import ROOT


def output_of(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_type_checker_sees_each_public_name_where_it_is():
    tree = ast.parse((ROOT / "tabspec/__init__.py").read_text("utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    seen = {alias.name: node.module for node in imports for alias in node.names}
    for name in tabspec.__all__:
        assert getattr(tabspec, name) is pkgutil.resolve_name(f"{seen[name]}:{name}")
    assert set(tabspec.__all__) <= set(dir(tabspec))
    with pytest.raises(AttributeError, match="no attribute 'tabelplot'"):
        _ = tabspec.tabelplot


def test_no_module_has_a_public_name():
    """Importing it would put it in the function's place."""
    assert {module.name for module in pkgutil.iter_modules(tabspec.__path__)}.isdisjoint(tabspec.__all__)


def test_a_chart_has_the_views_whichever_is_imported_first():
    code = """
import importlib.util, pkgutil, sys
import tabspec
assert importlib.util.find_spec("altair") and "altair" not in sys.modules
import altair
print(altair.Chart().tableplot.__name__, altair.Chart.stream is tabspec.stream)
assert pkgutil.get_data("altair", "py.typed") is not None

del altair.Chart.pixels, sys.modules["tabspec"]
import tabspec
print(altair.Chart().pixels.__name__)
"""
    assert output_of(code).split() == ["tableplot", "True", "pixels"]
