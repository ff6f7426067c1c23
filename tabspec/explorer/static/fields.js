// The controls of single keys. Each takes the store, and gives {key, element, update()}. They are made once for a
// view and then updated, so that an answer which arrives meanwhile takes neither the focus nor what is being typed.
import { el } from "./dom.js";

/** What the schema says of a key of the view on show. */
export const about = (store, key) => store.table.controls[store.shown.settled.view][key];

export const namesOf = (store, ...kinds) =>
  [...store.kinds.keys()].filter((name) => !kinds.length || kinds.includes(store.kinds.get(name)));

/** An input that commits on Enter or on leaving it. `show(value)` does not overwrite what is being typed. */
export function typedInput(attributes, commit) {
  let isTyping = false;
  const element = el("input", {
    autocomplete: "off",
    spellcheck: "false",
    ...attributes,
    oninput: () => (isTyping = true),
    onchange: () => {
      isTyping = false;
      commit();
    },
    onblur: () => (isTyping = false),
  });
  const read = () => {
    const text = element.value.trim();
    if (text === "") return null;
    return element.type === "number" ? Number(text) : text;
  };
  return { element, read, show: (value) => isTyping || (element.value = value ?? "") };
}

/** A select whose options may be any values. */
export function menu(values, commit, attributes = {}, spell = String) {
  const options = values.map((value) => el("option", {}, spell(value)));
  const element = el("select", { ...attributes, onchange: () => commit(values[element.selectedIndex]) }, options);
  return { element, show: (value) => (element.selectedIndex = Math.max(values.indexOf(value), 0)) };
}

function field(store, key, label, control, update, tag = "label") {
  const group = tag === "label" ? {} : { role: "group", "aria-label": label };
  const element = el(
    tag,
    { class: "ts-field", title: about(store, key).description, ...group },
    el("span", {}, label),
    control,
  );
  return { key, element, update };
}

export const text = (key, label) => (store) => {
  const input = typedInput({ type: "text" }, () => store.change({ [key]: input.read() }));
  return field(store, key, label, input.element, () => input.show(store.get(key)));
};

export const number = (key, label) => (store) => {
  const { minimum: min, maximum: max, default: usual } = about(store, key);
  const input = typedInput({ type: "number", min, max }, () => store.change({ [key]: input.read() ?? usual }));
  return field(store, key, label, input.element, () => {
    const isByColumn = store.get(key) instanceof Object;
    input.element.placeholder = isByColumn ? "by column" : "auto";
    input.show(isByColumn ? null : store.get(key));
  });
};

/** Two numbers. An end that is left empty is that of `open`. */
export const pair = (key, label, open) => (store) => {
  const commit = () => {
    const ends = inputs.map((input, end) => input.read() ?? open[end]);
    store.change({ [key]: ends.some((end) => end !== null) ? ends : null });
  };
  const inputs = ["from", "to"].map((end, at) =>
    typedInput(
      {
        type: "number",
        step: "any",
        min: 0,
        max: open[1],
        placeholder: open[at] ?? "any",
        "aria-label": `${label} ${end}`,
      },
      commit,
    ),
  );
  const both = el("div", { class: "ts-pair" }, inputs[0].element, "–", inputs[1].element);
  return field(store, key, label, both, () => inputs.forEach((input, end) => input.show(store.get(key)?.[end])), "div");
};

function oneOf(store, key, label, values, spell) {
  const select = menu(values, (value) => store.change({ [key]: value }), { "aria-label": label }, spell);
  return field(store, key, label, select.element, () => select.show(store.get(key)));
}

export const spellChoice = (value) => value?.replaceAll("_", " ") ?? "auto";

export const choice = (key, label) => (store) => {
  const { enum: values, default: usual } = about(store, key);
  return oneOf(store, key, label, usual === null ? [null, ...values] : values, spellChoice);
};

/** One column of the given kinds, or none, which is called `unset`. */
export const column =
  (key, label, unset, ...kinds) =>
  (store) => {
    const names = new Set([null, ...namesOf(store, ...kinds), store.get(key)]);
    return oneOf(store, key, label, [...names], (name) => name ?? `(${unset})`);
  };

export const toggle =
  (key, label, off = false, on = true) =>
  (store) => {
    const box = el("input", { type: "checkbox", onchange: () => store.change({ [key]: box.checked ? on : off }) });
    return field(store, key, label, box, () => {
      box.checked = store.get(key) === on;
      box.indeterminate = store.get(key) instanceof Object;
    });
  };
