"""A chart as a page of its own, which needs no network, fits the window, and follows the reader's dark mode."""

import html
import json
import re
from functools import cache

from tabspec.charts.theme import DARK_MODE
from tabspec.renderer.bundles import bundle

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
<style>#chart {{display: block}}</style>
<script>{bundle}</script>
</head>
<body>
<div id="chart"></div>
<script type="application/json" id="spec">{spec}</script>
<script>
const spec = JSON.parse(document.getElementById("spec").textContent);
const hasOwnColors = spec.background ?? spec.config?.background ?? spec.usermeta?.embedOptions?.theme;
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
async function embed(element, part) {{
  const isDark = prefersDark.matches && !hasOwnColors;
  const shown = await vegaEmbed(element, part, {{
    renderer: "svg",
    actions: {{export: true, source: false, compiled: false, editor: false}},
    config: isDark ? {dark_mode} : {{}},
    tooltip: {{theme: isDark ? "dark" : "light"}},
  }});
  document.documentElement.style.background = shown.view.background();
  return shown;
}}
{drawing}</script>
</body>
</html>
"""

_AT_ONCE = """let shown;
async function draw() {
  shown?.finalize();
  shown = await embed("#chart", spec);
}
prefersDark.addEventListener("change", draw);
draw().catch(console.error);
"""

_BY_PAGE = """const {vconcat, title, description, ...shared} = spec;
const titled = (title?.orient ?? spec.config?.title?.orient) === "bottom" ? vconcat.length - 1 : 0;
const pages = vconcat.map((part, index) => {
  const element = document.getElementById("chart").appendChild(document.createElement("div"));
  const own = {...(index === titled && title && {title}), ...(index === 0 && {description})};
  const note = `Page ${index + 1} of ${vconcat.length} is drawn when you scroll to it. To print all, save a PDF.`;
  const page = {element, note, spec: {...shared, ...own, vconcat: [part]}, isNear: false, shown: null};
  element.style.cssText = "min-height: 600px; color: gray; font-family: sans-serif";
  element.textContent = note;
  new IntersectionObserver((changes) => {
    page.isNear = changes.at(-1).isIntersecting;
    later(() => (page.isNear ? show(page) : hide(page)));
  }, {rootMargin: "300px"}).observe(element);
  return page;
});

// One step at a time, with a pause in which the browser can scroll and paint.
let queue = Promise.resolve();
function later(step) {
  queue = queue.then(() => new Promise((resume) => setTimeout(resume))).then(step).catch(console.error);
}
async function show(page) {
  if (page.shown) return;
  const holder = document.createElement("div");
  holder.style.display = "block";
  page.element.replaceChildren(holder);
  page.shown = await embed(holder, page.spec);
  page.element.style.minHeight = "";
}
function hide(page) {
  if (!page.shown) return;
  page.element.style.minHeight = `${page.element.offsetHeight}px`;
  page.shown.finalize();
  page.shown = null;
  page.element.textContent = page.note;
}
prefersDark.addEventListener("change", () => {
  for (const page of pages.filter((page) => page.isNear)) later(() => (hide(page), show(page)));
});
"""


def web_page(spec: str, title: object, by_page: bool = False) -> str:
    """`spec` is JSON that is safe in a script element, and `title` is the chart's.

    With `by_page`, only the pages that are in the window or near it are drawn.
    """
    text = title.get("text") if isinstance(title, dict) else title
    name = html.escape(text) if text and isinstance(text, str) else "tabspec"
    drawing = _BY_PAGE if by_page else _AT_ONCE
    return _PAGE.format(title=name, bundle=vega_script(), spec=spec, drawing=drawing, dark_mode=json.dumps(DARK_MODE))


@cache
def vega_script() -> str:
    """Vega, Vega-Lite and vega-embed, safe in a script element."""
    return re.sub("</(script)", r"<\\/\1", bundle(), flags=re.IGNORECASE)
