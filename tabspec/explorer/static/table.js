// One page of rows as a table. Values are only ever text, so none is read as HTML.
import { button, el, oneTabStop } from "./dom.js";

/** A click sorts from the top, the next one from the bottom, and a third returns to the picture's order. */
function nextOrder(order, column) {
  if (order?.column !== column) return { column, descending: column !== null };
  return order.descending ? { column, descending: false } : null;
}

/** Spaces at either end are shaded, since they would not be seen. */
function withSpacesShown(text) {
  if (text.trim() === text) return text;
  const [, before, middle, after] = text.match(/^(\s*)(.*?)(\s*)$/s);
  const shaded = (spaces) => (spaces ? el("span", { class: "ts-spaces" }, spaces) : null);
  return [shaded(before), middle, shaded(after)];
}

export function rowsTable({ columns, rows, missing, inView }, order, sortBy) {
  const heading = ({ name, label, kind }) => {
    const direction = order?.descending ? "descending" : "ascending";
    const isSorted = order?.column === name;
    const title = name === null ? "The position in the source, from 0" : label;
    const sorter = button(label, () => sortBy(nextOrder(order, name)), {
      title,
      "data-focus": `column ${name ?? "\0"}`,
    });
    const look = name === inView && name !== null ? `ts-${kind} ts-in-view` : `ts-${kind}`;
    return el("th", { class: look, scope: "col", "aria-sort": isSorted && direction }, sorter);
  };
  const cell = (text, at) => {
    const look = `ts-${columns[at].kind}`;
    if (text === null) {
      return el(
        "td",
        { class: look },
        el("span", { class: "ts-missing", role: "img", "aria-label": "no value" }, missing),
      );
    }
    return el("td", { class: look, title: text.length > 30 && text }, withSpacesShown(text));
  };

  const headings = [{ name: null, label: "#", kind: "number" }, ...columns].map(heading);
  const head = el("tr", {}, headings);
  const body = rows.map(({ position, values }) =>
    el("tr", {}, el("th", { class: "ts-number", scope: "row" }, String(position)), values.map(cell)),
  );
  const element = el("table", {}, el("thead", {}, head), el("tbody", {}, body));
  const headingOf = (name) => headings[columns.findIndex((column) => column.name === name) + 1];
  const setTabStop = oneTabStop(head);
  setTabStop(headingOf(order?.column ?? inView).firstChild);

  /** By its own scroller only: a notebook's page must not move. */
  const goTo = (name) => {
    element.parentNode.scrollLeft = headingOf(name).offsetLeft - headings[0].offsetWidth;
    setTabStop(headingOf(name).firstChild);
  };
  const bringIntoView = (name) => {
    const { offsetLeft, offsetWidth } = headingOf(name);
    const { scrollLeft, clientWidth } = element.parentNode;
    const isHidden =
      offsetLeft < scrollLeft + headings[0].offsetWidth || offsetLeft + offsetWidth > scrollLeft + clientWidth;
    if (isHidden) element.parentNode.scrollLeft = offsetLeft + offsetWidth / 2 - clientWidth / 2;
  };
  return { element, goTo, bringIntoView };
}
