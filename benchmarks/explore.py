"""From a gesture in Chromium to its picture on screen, against pandas working out the same bins and drawing nothing."""

import itertools
import os
import shutil
import socket
import threading

import numpy as np
from harness import CATEGORIES, NUMBERS, arguments, compare, diamonds, heading
from playwright.sync_api import sync_playwright

from tabspec.explorer.server import PageServer
from tabspec.explorer.session import Session
from tabspec.spec.loading import load_spec

SORT = """async (names) => {
  for (const [at, name] of names.entries()) {
    if (at) await new Promise((done) => setTimeout(done, 30));
    document.querySelector(`[aria-label="Sort by ${name}"]`).click();
  }
}"""
ZOOM = """(end) => {
  const input = document.querySelector('[aria-label="Zoom, % to"]');
  input.value = end;
  input.dispatchEvent(new Event("change"));
}"""
# The second frame starts when the first, which has the new picture, has been painted.
DRAWN = """async () => {
  const root = document.querySelector(".ts-explorer");
  const isIdle = () => root.getAttribute("aria-busy") === "false";
  if (!isIdle()) {
    await new Promise((done) => new MutationObserver(() => isIdle() && done()).observe(root, { attributes: true }));
  }
  const problem = document.querySelector(".ts-problem:not([hidden])");
  if (problem) throw new Error(problem.textContent);
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
}"""


def with_pandas(frame, key, zoom=(0, 100), bins=100):
    first, last = (len(frame) * percent // 100 for percent in zoom)
    rows = frame.take(np.argsort(-frame[key].to_numpy())[first:last])
    groups = rows.groupby(np.arange(len(rows)) * bins // len(rows))
    return groups[NUMBERS].agg(["mean", "std"]), [groups[name].value_counts(normalize=True) for name in CATEGORIES]


def run(options, frame, session, page):
    def gesture(script, argument):
        session._pictures._results._kept.clear()  # Or a repeated gesture would find its numbers ready.
        page.evaluate(script, argument)
        page.evaluate(DRAWN)

    def against_pandas(case, ours, *question):
        compare(options, case, ours, "pandas sort and groupby", lambda: with_pandas(frame, *question))

    against_pandas("sort by a tied key", lambda: gesture(SORT, ["carat"]), "carat")
    against_pandas("sort by a unique key", lambda: gesture(SORT, ["price"]), "price")
    names = list(itertools.islice(itertools.cycle(frame.columns), 19))
    burst, single = [*names, "price"], ["price"]
    compare(options, "20 sorts, 30 ms apart", lambda: gesture(SORT, burst), "one sort", lambda: gesture(SORT, single))
    for end in (90, 10):
        against_pandas(f"zoom to {end}% of the rows", lambda end=end: gesture(ZOOM, end), "price", (0, end))


def main():
    options = arguments(__doc__).parse_args()
    frame = diamonds(options.rows)
    session, listener = Session(load_spec({"data": frame, "sort": "price"})), socket.create_server(("127.0.0.1", 0))
    server = PageServer(session, "benchmark")
    threading.Thread(target=server.run, args=[[listener]], daemon=True).start()
    heading(f"The explorer, {options.rows:,} rows by {frame.shape[1]} columns, from gesture to screen", "playwright")
    with sync_playwright() as playwright:
        program = os.environ.get("TABSPEC_CHROMIUM") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.goto(f"http://127.0.0.1:{listener.getsockname()[1]}/?token=benchmark")
        page.wait_for_selector(".ts-picture")
        page.wait_for_selector(".ts-found:not(:text('Looking'))", timeout=0)  # The findings would share the cores.
        run(options, frame, session, page)
    session.close()


if __name__ == "__main__":
    main()
