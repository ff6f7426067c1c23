// The explorer, put together. It is the same in a page and in a notebook, which differ only in how they ask.
import { button, el } from "./dom.js";
import { typedInput } from "./fields.js";
import { saveAnswer } from "./files.js";
import { findingsStrip } from "./findings.js";
import { Grid } from "./grid.js";
import { Sidebar } from "./sidebar.js";
import { Stage } from "./stage.js";
import { Store } from "./store.js";
import { viewNamed } from "./views.js";

const RESIZE_REST_MS = 150;

/**
 * Show the explorer in `parent`. `ask(message)` gives a promise of the session's answer. Where there is a server,
 * `linkTo(ticket)` gives the address of a download.
 */
export async function mount(parent, ask, linkTo) {
  const store = new Store(ask);
  const grid = new Grid(store, linkTo);
  const sidebar = new Sidebar(store);
  const spoken = el("span", { class: "ts-spoken", "aria-live": "polite" });
  const stage = new Stage((picture) => {
    const tools = { store, grid, say: (text) => (spoken.textContent = text) };
    for (const gesture of viewNamed(store, picture.answer.settled.view).gestures) gesture(picture, tools);
    grid.mark(picture);
  });
  const table = await store.open(stage);
  if (table.error) {
    parent.replaceChildren(table.error);
    return { unmount() {} };
  }

  const [bar, filter] = [topBar(store), filterBar(store, grid, sidebar)];
  const problem = el("p", { class: "ts-problem ts-floating", role: "alert", hidden: true });
  const [hint, warnings] = [el("span"), el("div", { class: "ts-warnings", role: "status" })];
  const room = el("div", { class: "ts-room" }, stage.element, problem, grid.element);
  const footer = el("footer", {}, hint, spoken);
  const main = el("div", { class: "ts-main" }, filter.element, findingsStrip(store, grid), room, warnings, footer);
  const keydown = (event) => {
    const isTyping = event.target.matches("input:not([type=checkbox], [type=range])");
    const command = (event.ctrlKey || event.metaKey) && !isTyping && event.key.toLowerCase();
    if (event.key === "Escape") {
      grid.hide();
      store.fail(null);
    } else if (command === "z" || command === "y") {
      event.preventDefault();
      if (command === "y" || event.shiftKey) store.forward();
      else store.back();
    }
  };
  // Without the data attribute, JupyterLab would take the keys for its own commands.
  const attributes = { class: "ts-explorer", tabindex: -1, "data-lm-suppress-shortcuts": "true", onkeydown: keydown };
  const root = el("div", attributes, bar.element, main, sidebar.element);
  parent.replaceChildren(root);

  // JupyterLab says which theme it has. Elsewhere the reader's preference counts.
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  const followTheme = () => {
    const { jpThemeLight } = document.body.dataset;
    const isDark = jpThemeLight ? jpThemeLight === "false" : prefersDark.matches;
    if (isDark === root.classList.contains("ts-dark")) return;
    root.classList.toggle("ts-dark", isDark);
    stage.darkConfig = isDark ? table.dark : null;
    if (store.shown) store.draw();
  };
  const themes = new MutationObserver(followTheme);
  themes.observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
  prefersDark.addEventListener("change", followTheme);
  followTheme();

  store.subscribe(() => {
    const errorKey = store.error?.match(/^\w+(?=[.:])/)?.[0];
    root.setAttribute("aria-busy", store.busy);
    bar.update();
    filter.update(errorKey === "filter");
    problem.hidden = sidebar.update(sidebar.element.hidden ? null : errorKey) || !store.error;
    problem.textContent = problem.hidden ? "" : store.error;
    hint.textContent =
      viewNamed(store, store.view).hint +
      (store.shown?.families?.length ? " · click a parent in a legend to open it" : "");
    const notes = store.shown?.warnings.join("\n") ?? "";
    if (warnings.textContent !== notes) warnings.textContent = notes;
  });

  let [timer, isFirst] = [null, true];
  const resizes = new ResizeObserver(() => {
    if (!stage.element.offsetWidth) return; // In a hidden tab of a notebook.
    stage.fit();
    clearTimeout(timer);
    if (isFirst) store.draw();
    else timer = setTimeout(() => store.refit(), RESIZE_REST_MS);
    isFirst = false;
  });
  resizes.observe(room); // And not the stage, which the grid shortens.
  const unmount = () => {
    clearTimeout(timer);
    resizes.disconnect();
    themes.disconnect();
    prefersDark.removeEventListener("change", followTheme);
    stage.picture?.discard();
  };
  return { name: table.name, unmount };
}

function topBar(store) {
  const names = Object.keys(store.table.controls);
  const switchTo = (name) => store.shown && store.switchTo(name, viewNamed(store, name).fresh(store));
  const tabs = names.map((name) => button(name, () => switchTo(name)));
  const downloads = ["png", "json"].map((format) =>
    button(format.toUpperCase(), () => download(store, format), { "aria-label": `Download ${format.toUpperCase()}` }),
  );
  const element = el(
    "header",
    { class: "ts-bar" },
    el("div", { class: "ts-name" }, el("b", {}, "tabspec"), el("span", { title: store.table.name }, store.table.name)),
    el("nav", { "aria-label": "Views" }, tabs),
    el("div", { class: "ts-downloads" }, el("span", {}, "Download"), downloads),
  );
  return {
    element,
    update: () => tabs.forEach((tab, at) => tab.setAttribute("aria-pressed", names[at] === store.view)),
  };
}

function filterBar(store, grid, sidebar) {
  const example = `Such as  ${store.table.example},  then Enter`;
  const input = typedInput({ type: "text", placeholder: example }, () => store.change({ filter: input.read() }));
  const back = button("← Back", () => store.back(), { "aria-label": "Back", title: "Undo the last step (Ctrl-Z)" });
  const redo = button("Redo →", () => store.forward(), { "aria-label": "Redo", title: "Redo the step (Ctrl-Shift-Z)" });
  const showRows = () =>
    store.shown && grid.show(store.stage.picture, store.brush.length ? { brush: store.brush } : {});
  const rows = button("Rows", showRows, { title: "List the rows of the whole picture, or of its brush" });
  const reset = button("Reset", () => store.reset(), { title: "Return to the spec that the explorer started from" });
  const fold = () => {
    sidebar.element.hidden = !sidebar.element.hidden;
    folder.setAttribute("aria-pressed", !sidebar.element.hidden);
  };
  const folder = button("Controls", fold, { "aria-pressed": "true", title: "Show or hide the controls and the spec" });
  const field = el("label", {}, "Filter", input.element);
  const element = el("div", { class: "ts-filter" }, back, redo, reset, field, rows, folder);
  const update = (isWrong) => {
    back.setAttribute("aria-disabled", !store.canGoBack); // A disabled button would drop the keyboard's focus.
    redo.setAttribute("aria-disabled", !store.canGoForward);
    input.element.setAttribute("aria-invalid", isWrong);
    if (!isWrong) input.show(store.keys.filter); // A wrong one stays, to be mended.
  };
  return { element, update };
}

async function download(store, format) {
  if (!store.shown) return;
  const { keys, settled } = store.shown;
  const answer = await store.ask("export", { keys, format });
  if (answer.error) store.fail(answer.error);
  saveAnswer(answer, `${settled.view}.${format}`);
}
