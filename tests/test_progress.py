import io
import sys
import threading
import types

import pytest

from tabspec import progress
from tabspec.progress import job, tracked


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def work(monkeypatch):
    """Run steps that take so many seconds each on a clock of the test's own, and return what standard error got."""
    clock = [0.0]
    monkeypatch.setattr(progress, "monotonic", lambda: clock[0])

    def steps(seconds):
        for step in seconds:
            clock[0] += step
            yield step

    def run(*seconds, screen=Terminal, label="Reading a.csv", total=True):
        monkeypatch.setattr(sys, "stderr", screen())
        assert list(tracked(steps(seconds), len(seconds) if total else None, label)) == list(seconds)
        return sys.stderr.getvalue()

    return run


def is_erased(text):
    *_, drawn, blanks, rest = text.split("\r")
    return "\n" not in text and blanks.isspace() and len(blanks) >= len(drawn.rstrip()) and not rest


def test_quick_work_shows_nothing(work):
    assert work(0.3, 0.3, 0.3) == ""


def test_slow_work_shows_a_bar_and_erases_it(work):
    text = work(0.6, 0.6, 0.6, 0.6)
    assert "Reading a.csv  50%" in text
    assert is_erased(text)


def test_work_of_unknown_length(work):
    text = work(2, 2, total=False)
    assert "Reading a.csv" in text
    assert "%" not in text


def test_nothing_shows_in_a_pipe_or_off_the_main_thread(work):
    texts = [work(2, 2, screen=io.StringIO)]
    thread = threading.Thread(target=lambda: texts.append(work(2, 2)))
    thread.start()
    thread.join()
    assert texts == ["", ""]


def test_the_second_counts_over_all_the_passes_of_a_job(work):
    with job():
        assert work(0.4, 0.4) == ""
        with job():
            assert "Reading a.csv, pass 2" in work(0.4, 0.4)
    assert work(0.4, 0.4) == ""


def test_a_server_can_switch_it_off(work):
    with job(shown=False), job():
        assert work(2, 2) == ""


def test_a_file_name_cannot_steer_the_terminal(work):
    text = work(2, 2, label="Reading \x1b[2J" + "a" * 200 + ".csv")
    assert "\x1b" not in text
    assert "aaa.csv" in text


def test_an_interrupt_erases_the_bar(monkeypatch):
    def steps():
        yield from range(2)
        raise KeyboardInterrupt

    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(sys, "stderr", Terminal())
    with pytest.raises(KeyboardInterrupt):
        list(tracked(steps(), 5, "Reading"))
    assert is_erased(sys.stderr.getvalue())


def test_a_notebook_gets_a_widget_that_is_closed(work, monkeypatch):
    import IPython
    import tqdm.notebook

    shown = []
    printer = tqdm.notebook.tqdm_notebook.status_printer
    monkeypatch.setattr(
        tqdm.notebook.tqdm_notebook, "status_printer", lambda _, *rest: shown.append(printer(*rest)) or shown[-1]
    )
    monkeypatch.setattr(IPython, "get_ipython", lambda: types.SimpleNamespace(kernel=None))
    assert work(2, 2, 2, screen=io.StringIO) == ""
    (widget,) = shown
    assert widget.comm is None
