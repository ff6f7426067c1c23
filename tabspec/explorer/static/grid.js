// The grid under the picture: all rows of a part of it, a page at a time. The session pages and sorts them.
import { button, el, refill, same } from "./dom.js";
import { saveAnswer } from "./files.js";
import { counted, pager, partMenus } from "./paging.js";
import { rowsTable } from "./table.js";

export class Grid {
  /** `{keys, part, order, offset}`, as they are wanted, or null while the grid is closed. */
  #wanted = null;
  #answer = null;
  #turn = 0;
  #isKept = false;
  #opener = null;
  #marker = null;
  #store;
  #linkTo;

  #heading = el("h2", { "aria-live": "polite" });
  #what = el("p", { class: "ts-what" });
  #menus = el("div", { class: "ts-menus" });
  #notes = el("p", { class: "ts-notes" });
  #problem = el("p", { class: "ts-problem", role: "alert", hidden: true });
  #scroller = el("div", { class: "ts-scroll", tabindex: 0, role: "region", "aria-label": "Page of rows" });
  #pager = pager((offset) => this.#load({ offset }));
  #enlarger = button("⤢", () => this.#enlarge(), { class: "ts-icon", "aria-label": "Enlarge", title: "Enlarge" });

  /** `linkTo(ticket)` is the address of a download. Without it, a file comes within the session's answer. */
  constructor(store, linkTo) {
    this.#store = store;
    this.#linkTo = linkTo;
    const closer = button("×", () => this.hide(), { class: "ts-icon", "aria-label": "Close", title: "Close (Escape)" });
    const downloads = ["CSV", "Parquet"].map((name) =>
      button(name, () => this.#download(name.toLowerCase()), { "aria-label": `Download all rows as ${name}` }),
    );
    this.element = el(
      "section",
      { class: "ts-rows", "aria-label": "Rows", hidden: true },
      el("header", {}, this.#heading, this.#what, this.#enlarger, closer),
      this.#notes,
      el(
        "div",
        { class: "ts-tools" },
        this.#menus,
        this.#pager.element,
        el("div", { class: "ts-files" }, el("span", {}, "Download all"), downloads),
      ),
      this.#problem,
      this.#scroller,
    );
    store.onLeave(() => {
      if (!this.#isWholePicture) this.#enlarge(false);
      if (!this.#isKept && !this.#outlivesPicture) this.#close();
    });
    store.subscribe(() => this.#follow());
  }

  get isOpen() {
    return this.#wanted !== null;
  }

  /**
   * Show the rows of a part of a picture, as parts/__init__.py names them. `box` is its place in the picture, to be
   * marked. Opening the grid leaves the picture as it is, but the next one is drawn to fit above it.
   */
  show(picture, part, box) {
    this.#marker = box ? { yaml: picture.answer.yaml, box } : null;
    this.#answer = null;
    this.#wanted = { keys: picture.answer.keys, part, order: null, offset: 0 };
    if (!this.element.contains(document.activeElement)) this.#opener = document.activeElement;
    this.element.hidden = false;
    this.#clear("Reading…");
    this.mark(picture)?.scrollIntoView({ block: "nearest", inline: "nearest" });
    const turn = ++this.#turn;
    queueMicrotask(() => turn === this.#turn && this.#load()); // After the picture that the same gesture asks for.
  }

  /** Outline the part in a picture, if that is the one it was picked in. Gives the outline. */
  mark(picture) {
    return picture.mark(this.#marker?.yaml === picture.answer.yaml ? this.#marker.box(picture) : null);
  }

  /** Close the grid, and give its room back to the picture. */
  hide() {
    if (!this.isOpen) return;
    this.#close();
    this.#store.refit();
  }

  /** Change the picture, and keep the rows that were picked in the one before. */
  keptDuring(change) {
    this.#isKept = true;
    change();
    this.#isKept = false;
  }

  get #isWholePicture() {
    return this.isOpen && same(this.#wanted.part, {});
  }

  get #outlivesPicture() {
    return this.#isWholePicture || this.#wanted?.part.finding !== undefined;
  }

  #follow() {
    const keys = this.#store.shown?.keys;
    if (this.#isWholePicture && !same(keys, this.#wanted.keys)) this.#load({ keys, offset: 0 });
  }

  #close() {
    if (!this.isOpen) return;
    this.#turn++;
    this.#wanted = null;
    this.#marker = null;
    const { stage } = this.#store;
    stage.picture?.mark(null);
    const hadFocus = this.element.contains(document.activeElement);
    this.#enlarge(false);
    this.element.hidden = true;
    if (hadFocus) (this.#opener?.closest(".ts-explorer") ? this.#opener : stage.element).focus();
    this.#store.ask("unselect");
  }

  #enlarge(isLarge = !this.element.classList.contains("ts-large")) {
    this.element.classList.toggle("ts-large", isLarge);
    this.#enlarger.setAttribute("aria-pressed", isLarge);
  }

  #clear(heading) {
    this.#heading.textContent = heading;
    for (const element of [this.#what, this.#notes, this.#menus, this.#scroller]) element.replaceChildren();
    this.#pager.update(null);
    this.element.setAttribute("aria-busy", true);
    this.#tell(null);
  }

  #tell(error) {
    this.#problem.textContent = error ?? "";
    this.#problem.hidden = !error;
  }

  /** Only the answer to the newest request is ever shown. */
  async #load(changes = {}) {
    const turn = ++this.#turn;
    this.#wanted = { ...this.#wanted, ...changes };
    this.element.setAttribute("aria-busy", true);
    const answer = await this.#store.ask("grid", this.#wanted);
    if (turn !== this.#turn) return;
    if (answer.rows) {
      this.#fill(answer, !this.#answer || "part" in changes);
    } else {
      this.#clear("Rows");
      this.#tell(answer.error ?? "The explorer has stopped.");
    }
    this.element.setAttribute("aria-busy", false);
  }

  #fill(answer, isNewPart) {
    this.#answer = answer;
    this.#wanted.offset = answer.offset;
    this.#tell(null);
    this.#heading.textContent = counted(answer.count, "row");
    this.#what.title = this.#what.textContent = answer.what.join(" · ");
    this.#notes.title = this.#notes.textContent = answer.notes.join(" ");
    this.#pager.update(answer);

    const table = rowsTable(answer, this.#wanted.order, (order) => this.#load({ order, offset: 0 }));
    const menus = partMenus(answer, (part) => this.#load({ part, offset: 0 }), table.goTo);
    refill(this.#menus, menus, this.#scroller);
    const { scrollLeft } = this.#scroller;
    refill(this.#scroller, [table.element]);
    this.#scroller.scrollTo(scrollLeft, 0);
    if (isNewPart && answer.inView !== null) table.bringIntoView(answer.inView);
  }

  async #download(format) {
    const { keys, part, order } = this.#wanted;
    this.#tell(null);
    const answer = await this.#store.ask("download", { keys, part, order, format, inline: !this.#linkTo });
    if (answer.error) this.#tell(answer.error);
    else if (answer.ticket) el("a", { href: this.#linkTo(answer.ticket), download: answer.name }).click();
    else saveAnswer(answer, answer.name);
  }
}
