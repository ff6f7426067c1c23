import sys

import psutil
import pytest
import vl_convert

from tabspec import TabspecError
from tabspec.renderer.calls import convert, started_early

QUICK = ("get_vega_version", (), {})
SQUARE = '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"><rect width="2" height="2"/></svg>'


def renderers():
    children = (child for child in psutil.Process().children() if child.status() != psutil.STATUS_ZOMBIE)
    return [child for child in children if child.cmdline()[-1].endswith("serve.py")]


def test_the_other_process_gives_the_same_answers_and_errors(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Be welcome', end='', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    version, png = vl_convert.get_vega_version(), vl_convert.svg_to_png(SQUARE, scale=2)
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    with started_early(QUICK):
        with pytest.raises((ValueError, RuntimeError), match="root node"):
            convert("svg_to_png", "<svg")
        assert convert("svg_to_png", SQUARE, scale=2) == png
        assert convert("get_vega_version") == version


def test_an_interrupt_ends_it():
    with pytest.raises(KeyboardInterrupt), started_early(QUICK):
        convert("get_vega_version")
        (renderer,) = renderers()
        raise KeyboardInterrupt
    assert not renderer.is_running()


def test_its_death_is_an_error_for_one_call():
    with started_early(QUICK):
        convert("get_vega_version")
        renderers()[0].kill()
        with pytest.raises(TabspecError, match="the renderer stopped"):
            convert("svg_to_png", SQUARE)
        assert convert("svg_to_png", SQUARE).startswith(b"\x89PNG")


@pytest.mark.parametrize("python", ["", "/no/such/python", "false"])
def test_the_work_is_done_here_if_it_does_not_start(python, monkeypatch):
    monkeypatch.setattr(sys, "executable", python)
    with started_early(QUICK):
        assert convert("svg_to_png", SQUARE) == vl_convert.svg_to_png(SQUARE)
