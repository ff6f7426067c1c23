import queue
import subprocess
import sys
from contextlib import closing

import pandas as pd
import pytest

import tabspec
from tabspec.explorer import explore
from tests.explorer.asking import shops
from tests.explorer.screen import Screen

# What anywidget does with a widget's module, with the test in the place of the kernel's connection.
NOTEBOOK = """async ([source, style]) => {
  document.head.appendChild(document.createElement("style")).textContent = style;
  const listeners = [];
  const model = {
    on: (_, listener) => listeners.push(listener),
    send: (content) => toKernel(content).then((answer) => listeners.forEach((listener) => listener(answer))),
  };
  const widget = await import(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
  widget.default.render({ model, el: document.body.appendChild(document.createElement("div")) });
}"""


def test_the_widget_shows_the_page_and_python_reads_its_spec(page, tmp_path):
    frame, sent = shops(), queue.Queue()
    with closing(explore(frame, bins=10)) as widget:
        assert (widget.spec, widget.yaml) == ({"bins": 10}, "bins: 10\n")
        widget.send = sent.put
        page.expose_function("toKernel", lambda content: widget._handle_custom_msg(content, []) or sent.get(timeout=60))
        (tmp_path / "notebook.html").write_text("<!DOCTYPE html>")
        page.goto((tmp_path / "notebook.html").as_uri())
        page.evaluate(NOTEBOOK, [widget._esm, widget._css])
        screen = Screen(page)
        screen.click("Sort by rent")
        screen.drag(screen.point(0.5, 0.05), screen.point(0.5, 0.25))
        assert widget.spec == {"sort": "rent", "zoom": [0, 30], "bins": 10}
        assert widget.yaml == screen.yaml
        assert tabspec.compile(widget.spec, data=frame) == tabspec.tableplot(frame, sort="rent", zoom=[0, 30], bins=10)

        assert widget.rows().equals(tabspec.rows(frame, sort="rent", zoom=[0, 30]))
        page.mouse.click(*screen.point(0.1, 0.05))
        assert (
            screen.listed_positions()
            == widget.rows().index.tolist()
            == frame.nlargest(18, "rent", "all").index.tolist()
        )
        with page.expect_download() as download:
            screen.click("Download all rows as CSV")
        assert pd.read_csv(download.value.path())["rent"].tolist() == widget.rows()["rent"].tolist()


def test_a_mistake_raises_in_the_cell():
    with pytest.raises(tabspec.SpecError, match='Did you mean "rent"'):
        explore(shops(), sort="rnet")


def test_the_extra_is_needed_only_to_explore():
    program = """
import sys
sys.modules.update(anywidget=None, starlette=None, uvicorn=None)
from tabspec.explorer import explore
assert not {"pandas", "vl_convert", "tabspec.explorer.session"} & set(sys.modules)
explore({"x": [1]})
"""
    failure = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr.splitlines()[-1]
    assert 'TabspecError: tabspec.explore needs the "explore" extra' in failure
