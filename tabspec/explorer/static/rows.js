// The card with a few of the rows behind a bin.
import { button, el, place, refill } from "./dom.js";

export class RowsCard {
  element = el("section", { class: "ts-rows", "aria-label": "Rows of the bin", "aria-live": "polite", hidden: true });
  #marker = el("div", { class: "ts-marker" });
  #turn = 0;
  #store;

  constructor(store) {
    this.#store = store;
  }

  /** `box` is the bin's place in the picture, and `where` says it in words. */
  async show(picture, { plot, bin, box, where }) {
    const turn = ++this.#turn;
    picture.overlay.append(place(this.#marker, box));
    const [marked, room] = [this.#marker, this.#store.stage.element].map((element) => element.getBoundingClientRect());
    this.element.classList.toggle("ts-above", marked.top > room.top + room.height / 2);
    this.#fill(where, el("p", {}, "Reading…"));
    const answer = await this.#store.ask("rows", { keys: picture.answer.keys, plot, bin });
    if (turn !== this.#turn || answer.stale) return;
    this.#fill(where, ...(answer.error ? [el("p", { class: "ts-problem" }, answer.error)] : listing(answer)));
  }

  hide() {
    this.#turn++;
    this.#marker.remove();
    if (this.element.contains(document.activeElement)) this.#store.stage.element.focus();
    this.element.hidden = true;
  }

  #fill(where, ...content) {
    const close = button("×", () => this.hide(), { class: "ts-icon", "aria-label": "Close", "data-focus": "close" });
    refill(this.element, [el("header", {}, el("h2", {}, "A few rows"), el("span", {}, where), close), ...content]);
    this.element.hidden = false;
  }
}

function listing({ columns, rows, missing, compared }) {
  const hasCopies = rows.some((row) => row.copies > 1);
  const cell = (value, at) =>
    el(
      "td",
      { class: value === null ? `ts-${columns[at].kind} ts-missing` : `ts-${columns[at].kind}` },
      value ?? missing,
    );
  const head = el(
    "tr",
    {},
    columns.map(({ label, kind }) => el("th", { class: `ts-${kind}`, scope: "col" }, label)),
    hasCopies && el("td"),
  );
  const body = rows.map(({ values, copies }) =>
    el(
      "tr",
      {},
      values.map(cell),
      hasCopies && el("td", { class: "ts-copies" }, copies > 1 ? `${copies.toLocaleString("en")} such rows` : ""),
    ),
  );
  const notes = [
    compared && "These are rows of the first table.",
    rows.some((row) => row.part < 1) && "Rows that tie on the sort keys are shared with the neighbouring bins.",
  ].filter(Boolean);
  const table = el("table", {}, el("thead", {}, head), el("tbody", {}, body));
  return [el("div", { class: "ts-scroll" }, table), ...(notes.length ? [el("p", {}, notes.join(" "))] : [])];
}
