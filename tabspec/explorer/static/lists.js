// The controls of keys that hold several things: the sort keys, the weights of a score, and the charts of coverage.
import { button, el, refill, same } from "./dom.js";
import { about, menu, namesOf, spellChoice } from "./fields.js";
import { sortedBy } from "./rowbins.js";

function group(key, label, update, ...content) {
  return {
    key,
    update,
    element: el("div", { class: "ts-group", role: "group", "aria-label": label }, el("h2", {}, label), ...content),
  };
}

export function sortKeys(store) {
  const list = el("ol", { class: "ts-keys", tabindex: -1 });
  const setSort = (sort) => store.change({ sort });
  const add = (name) => name !== null && setSort(sortedBy(store.get("sort"), name, true));
  const adder = menu(
    [null, ...namesOf(store)],
    add,
    { "aria-label": "Add a sort key" },
    (name) => name ?? "Add a key…",
  );
  const item = ({ column, order }, _, sort) => {
    const reverse = {
      class: "ts-key",
      "aria-label": `Reverse ${column}, now ${order}`,
      "data-focus": `reverse ${column}`,
    };
    const drop = { class: "ts-icon", "aria-label": `Stop sorting by ${column}`, "data-focus": `drop ${column}` };
    return el(
      "li",
      {},
      button(`${order === "ascending" ? "▲" : "▼"} ${column}`, () => add(column), reverse),
      sort.length > 1 && button("×", () => setSort(sort.filter((key) => key.column !== column)), drop),
    );
  };
  let listed;
  const update = () => {
    adder.show(null);
    if (!same(listed, store.get("sort"))) refill(list, (listed = store.get("sort")).map(item));
  };
  return group("sort", "Sort", update, el("div", { class: "ts-sort" }, list, adder.element));
}

export function weights(store) {
  const numbers = namesOf(store, "number");
  const score = () => {
    const given = Object.entries(store.get("score") ?? {});
    const usual = store.get("columns").filter((name) => numbers.includes(name) && name !== store.get("label"));
    return new Map(given.length ? given : usual.map((name) => [name, 1]));
  };
  const sliders = numbers.map((name) => {
    let isSliding = false;
    const output = el("output");
    const commit = () => {
      isSliding = false;
      const entries = [...score().set(name, input.valueAsNumber)].filter(([, weight]) => weight !== 0);
      // Without any weight the score would fall back to all numbers, which nobody means by sliding one to 0.
      store.change({ score: Object.fromEntries(entries.length ? entries : [[name, 0]]) });
    };
    const slide = () => {
      isSliding = true;
      output.value = input.value;
    };
    const input = el("input", {
      type: "range",
      "aria-label": `Weight of ${name}`,
      oninput: slide,
      onchange: commit,
      onblur: () => (isSliding = false),
    });
    const element = el("label", { class: "ts-slider" }, el("span", { title: name }, name), input, output);
    const show = (weight, reach) => {
      element.hidden = !weight && !store.get("columns").includes(name) && input !== document.activeElement;
      if (isSliding) return;
      Object.assign(input, { min: -reach, max: reach, step: reach > 10 ? reach / 100 : 0.1, value: weight });
      output.value = weight;
    };
    return { name, element, show };
  });
  let reach = 3;
  const update = () => {
    const now = score();
    reach = Math.max(reach, ...[...now.values()].map((weight) => Math.ceil(Math.abs(weight))));
    for (const { name, show } of sliders) show(now.get(name) ?? 0, reach);
  };
  return group(
    "score",
    "Weights",
    update,
    sliders.map(({ element }) => element),
  );
}

export function charts(store) {
  const choose = (name, isAdded) => {
    const now = store.get("charts");
    const next = !isAdded ? [name] : now.includes(name) ? now.filter((other) => other !== name) : [...now, name];
    if (next.length) store.change({ charts: next });
  };
  const names = about(store, "charts").enum;
  const buttons = names.map((name) =>
    button(spellChoice(name), (event) => choose(name, event.shiftKey), { title: "With Shift, add it to the others." }),
  );
  const update = () =>
    buttons.forEach((one, at) => one.setAttribute("aria-pressed", store.get("charts").includes(names[at])));
  return group("charts", "Charts", update, el("div", { class: "ts-chips" }, buttons));
}
