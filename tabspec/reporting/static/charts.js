// Draws the report's charts. page.py joins the report's scripts into one, in which this comes first.

const root = document.documentElement;
const all = (selector) => [...document.querySelectorAll(selector)];

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const charts = all(".chart").map((element) => ({ element, json: element.textContent, look: null, embedded: null }));
const darkMode = JSON.parse(document.getElementById("dark-mode").textContent);
const isPrinting = () => root.classList.contains("printing");

const isShown = ({ element }) => element.clientWidth > 0 && !element.closest("details:not([open])");
const isDark = () => prefersDark.matches && !isPrinting();
const wantedLook = () => `${isDark()} ${isPrinting()}`;

// A chart keeps within the window (see charts/width.py), but paper is wider than the window of a phone.
function ignoreWindow(spec) {
  for (const parameter of spec.params ?? []) {
    if (parameter.name.startsWith("room_")) parameter.expr &&= parameter.expr.replaceAll("windowSize()[0]", "1e4");
  }
}

// Of two gradients with one name a browser takes the first, which paints nothing if its chart is hidden.
function eraseOtherLayout() {
  for (const chart of charts) {
    if (chart.embedded && chart.element.closest(".pages")?.offsetParent === null) {
      chart.embedded.finalize();
      chart.element.replaceChildren();
      Object.assign(chart, { look: null, embedded: null });
    }
  }
}

// Poppler, which many PDF readers use, leaves out the gradients that Chromium prints. So each lies on its middle colour.
function underlayGradients(element) {
  for (const band of element.querySelectorAll('path[fill^="url("]')) {
    const id = band.getAttribute("fill").match(/#([^#]+)\)$/)[1];
    const stops = element.querySelectorAll(`[id="${id}"] stop`);
    if (!stops.length) continue;
    const plain = band.cloneNode();
    plain.setAttribute("fill", stops[Math.floor(stops.length / 2)].getAttribute("stop-color"));
    plain.ariaHidden = "true";
    band.before(plain);
  }
}

async function draw(chart) {
  const spec = JSON.parse(chart.json);
  if (isPrinting()) ignoreWindow(spec);
  const hasOwnColors = spec.background ?? spec.config?.background ?? spec.usermeta?.embedOptions?.theme;
  const dark = isDark() && !hasOwnColors;
  chart.look = wantedLook();
  chart.embedded?.finalize();
  try {
    chart.embedded = await vegaEmbed(chart.element, spec, {
      renderer: "svg",
      actions: false,
      ast: true, // Expressions are interpreted, since the page's policy forbids eval.
      config: dark ? darkMode : {},
      tooltip: { theme: dark ? "dark" : "light" },
    });
    if (isPrinting()) underlayGradients(chart.element);
  } catch (error) {
    chart.element.textContent = "This picture could not be drawn.";
    console.error(error);
  }
}

const isDue = (chart) => chart.look !== wantedLook() && isShown(chart);
let isDrawing = false;

// From the top down, with a pause after each, so that the page can be read and scrolled meanwhile.
async function drawInTurn() {
  if (isDrawing) return;
  isDrawing = true;
  root.ariaBusy = "true";
  for (let chart; (chart = charts.find(isDue)); ) {
    await draw(chart);
    await new Promise((resume) => setTimeout(resume));
  }
  eraseOtherLayout();
  root.ariaBusy = "false";
  isDrawing = false;
}

root.ariaBusy = "true";
requestAnimationFrame(() => setTimeout(drawInTurn));
prefersDark.addEventListener("change", drawInTurn);
addEventListener("resize", drawInTurn);
addEventListener("toggle", drawInTurn, true);
