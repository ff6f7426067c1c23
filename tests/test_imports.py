"""What is imported, and when. Each question about that needs a process of its own."""

import ast
import pkgutil
import subprocess
import sys

import pytest

import tabspec
from tabspec.cli import process
from tabspec.spec.loading import load_spec
from tests.examples import ROOT


def output_of(code, *words):
    done = subprocess.run([sys.executable, "-c", code, *words], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return done.stdout


def imported_by(*words):
    code = "import atexit, sys, tabspec.cli; atexit.register(lambda: print(*sys.modules)); tabspec.cli.main()"
    return set(output_of(code, *words).splitlines()[-1].split())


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


def test_help_imports_no_library_but_click():
    imported = imported_by("--help")
    assert "click" in imported
    assert not imported & {"numpy", "pyarrow", "pandas", "altair", "jsonschema", "yaml", "vl_convert", "tabspec.spec"}


def test_a_plain_render_imports_little_and_writes_what_python_does(tmp_path):
    table = tmp_path / "table.csv"
    table.write_text("x,day,c\n3,2020-01-05,a\n1.5,,é\n,2021-03-01,a\n5,2020-06-30,\n", "utf-8")
    imported = imported_by("render", table, "-o", tmp_path / "command.png")

    assert {"pyarrow.csv", "tabspec.charts.views.tableplot"} <= imported
    libraries = {"pandas", "altair", "jsonschema", "narwhals", "tqdm", "charset_normalizer", "dask", "pyarrow.parquet"}
    ours = {"tabspec.chain", "tabspec.explorer", "tabspec.stats.views.coverage", "tabspec.stats.findings"}
    readers = {"tabspec.data.sources.columnar", "tabspec.data.sources.documents", "tabspec.data.sources.prepared"}
    assert not imported & (libraries | ours | readers)
    assert "vl_convert" not in imported  # The renderer's own process drew it.

    tabspec.save(tabspec.tableplot(table), tmp_path / "python.png")
    assert (tmp_path / "command.png").read_bytes() == (tmp_path / "python.png").read_bytes()


@pytest.mark.parametrize(
    "keys, is_spared",
    [
        ({"data": "text.csv"}, True),
        ({"data": "text.csv", "versus": {"filter": "x > 1"}}, True),
        ({"data": "text.csv", "versus": {"data": "records.csv"}}, False),
        ({"data": "text.csv", "derive": {"d": {"column": "x", "map": "records.csv"}}}, False),
        ({"data": "records.csv"}, False),
        ({"data": "absent.csv"}, False),
        ({"data": "*.csv"}, False),
        ({"data": {"dataset": "cars"}}, False),
    ],
)
def test_pandas_is_hidden_from_arrow_only_if_nothing_but_text_is_read(keys, is_spared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text.csv").write_text("x\n1\n")
    (tmp_path / "records.csv").write_text('[{"x": 1}]')
    assert process._reads_only_text(load_spec(keys)) == is_spared
