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
let shown;
async function draw() {{
  const isDark = prefersDark.matches && !hasOwnColors;
  shown?.finalize();
  shown = await vegaEmbed("#chart", spec, {{
    renderer: "svg",
    actions: {{export: true, source: false, compiled: false, editor: false}},
    config: isDark ? {dark_mode} : {{}},
    tooltip: {{theme: isDark ? "dark" : "light"}},
  }});
  document.documentElement.style.background = shown.view.background();
}}
prefersDark.addEventListener("change", draw);
draw().catch(console.error);
</script>
</body>
</html>
"""


def web_page(spec: str, title: object) -> str:
    """`spec` is JSON that is safe in a script element, and `title` is the chart's."""
    text = title.get("text") if isinstance(title, dict) else title
    name = html.escape(text) if text and isinstance(text, str) else "tabspec"
    return _PAGE.format(title=name, bundle=vega_script(), spec=spec, dark_mode=json.dumps(DARK_MODE))


@cache
def vega_script() -> str:
    """Vega, Vega-Lite and vega-embed, safe in a script element."""
    return re.sub("</(script)", r"<\\/\1", bundle(), flags=re.IGNORECASE)
