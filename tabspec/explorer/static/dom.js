// Making elements. Text is only ever appended as text, so no label in the data is read as HTML.

/** An element. Attributes named like onclick are listeners, and those that are null or false are left out. */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child != null && child !== false));
  return element;
}

export function button(text, onclick, attributes = {}) {
  return el("button", { type: "button", onclick, ...attributes }, text);
}

export function place(element, { x, y, width, height }) {
  Object.assign(element.style, { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });
  return element;
}

/** Replace an element's children. The keyboard's focus goes to the new child with the same data-focus, if any. */
export function refill(parent, children, fallback = parent) {
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.focus;
  parent.replaceChildren(...children);
  if (!focused) return;
  const heir = [...parent.querySelectorAll("[data-focus]")].find((other) => other.dataset.focus === focused);
  (heir ?? fallback).focus({ preventScroll: true });
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const same = (first, second) => JSON.stringify(first) === JSON.stringify(second);

/** Make the buttons in `parent` one stop for Tab, with the arrows between them. Gives a function that moves the stop. */
export function oneTabStop(parent) {
  const buttons = [...parent.querySelectorAll("button")];
  const setStop = (chosen) => buttons.forEach((one) => (one.tabIndex = one === chosen ? 0 : -1));
  parent.addEventListener("focusin", (event) => setStop(event.target));
  parent.addEventListener("keydown", (event) => {
    const at = buttons.indexOf(event.target);
    const next = buttons[{ ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: buttons.length - 1 }[event.key]];
    if (!next || event.altKey) return;
    event.preventDefault();
    next.focus();
  });
  setStop(buttons[0]);
  return setStop;
}
