// What the report does in a browser: it draws the charts, searches the columns, copies, and gets ready for print.

const root = document.documentElement;
const all = (selector) => [...document.querySelectorAll(selector)];

// Charts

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

// The table of columns

const search = document.getElementById("search");
const showAll = document.getElementById("all-columns");
const columns = all("#columns tbody tr").map((row) => ({ row, text: searchedText(row) }));
let mostListed = Number(showAll.dataset.most);

function searchedText(row) {
  const cells = row.querySelectorAll("th, .type, .range, .noted");
  return [...cells].map((cell) => cell.textContent).join(" ").toLowerCase();
}

function listColumns() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  let found = 0;
  for (const { row, text } of columns) {
    row.hidden = !words.every((word) => text.includes(word));
    if (!row.hidden) found += 1;
    row.classList.toggle("beyond", found > mostListed);
  }
  const count = (number) => number.toLocaleString("en");
  document.getElementById("found").textContent = words.length ? `${count(found)} of ${count(columns.length)}` : "";
  showAll.hidden = found <= mostListed;
  showAll.textContent = `Show all ${count(found)}`;
}

search.addEventListener("input", listColumns);
showAll.addEventListener("click", () => {
  const next = document.querySelector("#columns .beyond:not([hidden])");
  mostListed = Infinity;
  listColumns();
  goTo(next, "nearest");
});
listColumns();

// Links and buttons

function goTo(target, block = "start") {
  const fold = target.closest("details");
  if (fold) fold.open = true;
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
  target.scrollIntoView({ block });
}

async function copy(button) {
  const text = button.parentNode.querySelector("pre");
  let isCopied = true;
  try {
    if (parent !== window) throw new Error("A notebook's frame may not use the clipboard directly.");
    await navigator.clipboard.writeText(text.textContent);
  } catch {
    getSelection().selectAllChildren(text);
    isCopied = document.execCommand("copy");
  }
  button.textContent = isCopied ? "Copied" : "Selected";
  setTimeout(() => (button.textContent = "Copy"), 1500);
}

addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link) {
    // In a notebook's frame, the browser would follow the link from the notebook's own address.
    if (parent !== window) event.preventDefault();
    goTo(document.getElementById(link.getAttribute("href").slice(1)));
  } else if (event.target.matches(".snippet button")) {
    copy(event.target);
  }
});

// Print

let beforePrint = null;

// The browser waits for promises here, but not for timers. So all charts are drawn at once, with no pause.
addEventListener("beforeprint", () => {
  beforePrint ??= { folded: all("details:not([open])"), searched: search.value };
  root.classList.add("printing");
  for (const fold of beforePrint.folded) fold.open = true;
  search.value = "";
  listColumns();
  eraseOtherLayout();
  charts.filter(isDue).forEach(draw);
});

addEventListener("afterprint", () => {
  root.classList.remove("printing");
  for (const fold of beforePrint?.folded ?? []) fold.open = false;
  search.value = beforePrint?.searched ?? search.value;
  beforePrint = null;
  listColumns();
  drawInTurn();
});

// A notebook's frame cannot see how tall the page is, so it is told.

if (parent !== window) {
  const tell = () => parent.postMessage({ tabspecHeight: Math.ceil(document.body.offsetHeight) + 2 }, "*");
  new ResizeObserver(tell).observe(document.body);
}
