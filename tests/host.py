"""A page with a column of some width, in which a chart is drawn and judged by the browser's own measurements."""

import json

import numpy as np

from tabspec.web_page import vega_script

_PAGE = '<body style="margin: 0"><div id="column"><div id="chart"></div></div></body>'

_TEXTS = """() => [...document.querySelectorAll("#chart svg text")].flatMap((text) => {
  const isHidden = text.closest('[opacity="0"]') || !text.textContent.trim() || !text.getBBox().width;
  if (isHidden) return [];
  // The corners of the letters, without the leading that a box has above and below them.
  const box = text.getBBox(), lead = 0.16 * parseFloat(getComputedStyle(text).fontSize);
  const [left, right, top, bottom] = [box.x, box.x + box.width, box.y + lead, box.y + box.height - lead];
  const corners = [[left, top], [right, top], [right, bottom], [left, bottom]].map(([x, y]) => {
    const point = new DOMPoint(x, y).matrixTransform(text.getScreenCTM());
    return [point.x + scrollX, point.y + scrollY];
  });
  const lines = text.children.length ? [...text.children].map((line) => line.textContent) : [text.textContent];
  const role = text.parentNode.getAttribute("class").match(/role-([\\w-]+)/)[1];
  return [{ text: lines.join("\\n"), corners, role, fill: text.getAttribute("fill") }];
})"""


class Host:
    def __init__(self, browser):
        self.page = browser.new_context(viewport={"width": 1600, "height": 1000}).new_page()
        self.problems = []
        self.page.on("console", lambda note: note.type in ("error", "warning") and self.problems.append(note.text))
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.set_content(_PAGE)
        self.page.add_script_tag(content=vega_script())

    def show(self, chart, width=1500, style="width: 100%", **options):
        """`style` is the container's, and `options` are vega-embed's. The view is then `window.view`."""
        spec = chart if isinstance(chart, dict) else chart.to_dict(validate=False)
        self.page.mouse.move(1599, 0)
        self.page.evaluate(
            """async ([spec, width, style, options]) => {
              window.view?.finalize();
              document.querySelector("#column").style.width = `${width}px`;
              document.querySelector("#chart").style.cssText = style;
              const embedded = await vegaEmbed("#chart", JSON.parse(spec), options);
              window.view = embedded.view;
            }""",
            [json.dumps(spec), width, style, {"renderer": "svg", "actions": False, **options}],
        )
        return self

    def resize(self, width):
        self.page.evaluate(
            """async (width) => {
              document.querySelector("#column").style.width = `${width}px`;
              window.dispatchEvent(new Event("resize"));
              await view.runAsync();
              await new Promise(requestAnimationFrame);
            }""",
            width,
        )

    @property
    def size(self):
        box = self.page.locator("#chart svg.marks").bounding_box()
        return box["width"], box["height"]

    def texts(self, role=None):
        """Those that can be seen, each with its `text`, `corners`, `role` and `fill`. Lines are joined by a newline."""
        return [text for text in self.result_of(_TEXTS) if role in (None, text["role"])]

    def result_of(self, function):
        """What a function of JavaScript gives. As JSON it comes many times quicker than Playwright would bring it."""
        return json.loads(self.page.evaluate(f"() => JSON.stringify(({function})())"))

    def click(self, label):
        (text,) = [text for text in self.texts() if text["text"] == label]
        self.page.mouse.click(*(sum(along) / 4 for along in zip(*text["corners"], strict=True)))

    def screenshot(self, path):
        self.page.locator("#chart svg").first.screenshot(path=path)

    def assert_legible(self):
        """No text overlaps another or leaves the picture."""
        texts, (width, height) = self.texts(), self.size
        assert texts
        for text in texts:
            assert all(-1 <= x <= width + 1 and -1 <= y <= height + 1 for x, y in text["corners"]), text
        pairs = _pairs_near_each_other(texts)
        assert [(a["text"], b["text"]) for a, b in pairs if overlap(a["corners"], b["corners"])] == []


def _pairs_near_each_other(texts):
    """Those whose upright boxes meet. No others can overlap."""
    corners = np.array([text["corners"] for text in texts])
    starts_before_end = (corners.min(axis=1)[:, None] <= corners.max(axis=1)).all(axis=2)
    meet = starts_before_end & starts_before_end.T
    return [(texts[first], texts[second]) for first, second in np.argwhere(np.triu(meet, 1))]


def overlap(first, second):
    """Whether two rectangles, which may be turned, share more than half a pixel in every direction of their sides."""
    for corners in (first, second):
        for (x1, y1), (x2, y2) in (corners[:2], corners[1:3]):
            length = ((x2 - x1) ** 2 + (y2 - y1) ** 2) ** 0.5
            a, b = ([(x * (x2 - x1) + y * (y2 - y1)) / length for x, y in shape] for shape in (first, second))
            if min(max(a), max(b)) - max(min(a), min(b)) < 0.5:
                return False
    return True
