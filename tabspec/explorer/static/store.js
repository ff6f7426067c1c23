// What is wanted, what is shown, and the ways back and forward. Every change of the picture goes through here.
import { same } from "./dom.js";

const COMMON = ["filter", "weight", "title"];

export class Store {
  /** The last answer that reached the screen. */
  shown = null;
  /** The editable keys of the spec, as they are wanted. They are ahead of the picture while it is being drawn. */
  keys = {};
  /** Triples of a column of a splom or of parallel coordinates, and its first and last bin. They are no part of the spec. */
  brush = [];
  /** The keys of the last tableplot, or else of the first picture. Other views start from its columns. */
  home = null;
  /** The width and height that were last asked for. */
  size = [0, 0];
  error = null;
  busy = false;

  #page = crypto.getRandomValues(new Uint32Array(2)).join("-");
  #number = 0;
  #newest = 0;
  #settled = {};
  #past = [];
  #future = [];
  #overtaken = [];
  #isReturning = false;
  #byView = new Map();
  #listeners = [];
  #leaveListeners = [];
  #ask;

  constructor(ask) {
    this.#ask = ask;
  }

  /** Learn of the table. Answers are to be drawn on `stage`. */
  async open(stage) {
    this.stage = stage;
    this.table = await this.ask("open");
    this.keys = this.table.keys;
    this.kinds = new Map(this.table.columns?.map(({ name, kind }) => [name, kind]));
    return this.table;
  }

  ask(op, fields = {}) {
    return this.#ask({ op, page: this.#page, number: ++this.#number, ...fields });
  }

  subscribe(listener) {
    this.#listeners.push(listener);
  }

  /** Call `listener` when another picture is wanted, before the room for it is measured. */
  onLeave(listener) {
    this.#leaveListeners.push(listener);
  }

  /** A key's wanted value, with no shorthand and no absent default. */
  get(key) {
    return this.#settled[key];
  }

  get view() {
    return this.keys.view ?? "tableplot";
  }

  /** Whether the picture and its controls are still those of another view than the wanted one. */
  get isSwitching() {
    return this.view !== this.shown?.settled.view;
  }

  get canGoBack() {
    return this.#past.length > 0 || this.#isAhead;
  }

  get canGoForward() {
    return this.#future.length > 0 && !this.#isAhead;
  }

  get #isAhead() {
    return this.busy && !this.#isReturning && this.shown !== null && !same(this.keys, this.shown.keys);
  }

  change(changes) {
    if (this.isSwitching) return;
    this.#want({ ...this.keys, ...changes }, { ...this.#settled, ...changes });
  }

  /** Keep only the rows that also meet some conditions. */
  narrow(conditions, changes = {}) {
    const isLoose = (text) => /\b(or|if)\b/.test(text);
    const filter = this.get("filter");
    const isMet = (condition) => filter && !isLoose(filter) && ` and ${filter} and `.includes(` and ${condition} and `);
    const all = [...(filter ? [filter] : []), ...conditions.filter((condition) => !isMet(condition))];
    const joined = all.map((text) => (all.length > 1 && isLoose(text) ? `(${text})` : text)).join(" and ");
    this.change({ ...changes, filter: joined });
  }

  /** A view is found as it was left, but for the keys that all views share. On a first visit it has `fresh`. */
  switchTo(view, fresh) {
    if (view === this.view) return;
    const keys = { ...(this.#byView.get(view) ?? fresh), view };
    for (const key of COMMON) keys[key] = this.keys[key];
    this.#want(keys, this.#settled);
  }

  back() {
    if (!this.canGoBack) return;
    if (this.#isAhead) this.#future = [];
    this.#future.push({ keys: this.keys, settled: this.#settled });
    const { keys, settled } = this.#isAhead ? this.shown : this.#past.pop();
    this.#want(keys, settled, true);
  }

  forward() {
    if (!this.canGoForward) return;
    this.#past.push({ keys: this.keys, settled: this.#settled });
    const { keys, settled } = this.#future.pop();
    this.#want(keys, settled, true);
  }

  /** Put other keys in the place of all, as one step. `prepare()` may change the room, and is called in time for that. */
  goTo(keys, prepare) {
    this.#want(keys, this.#settled, false, prepare);
  }

  /** Draw again if the room has changed much. */
  refit() {
    this.stage.fit();
    if (!this.stage.suits(this.view, this.size)) this.draw();
  }

  reset() {
    this.#byView.clear();
    this.#want(this.table.start, this.#settled);
  }

  setBrush(brush) {
    this.brush = brush;
    this.draw();
  }

  fail(error) {
    this.error = error;
    this.#tell();
  }

  #want(keys, settled, isReturning = false, prepare = () => {}) {
    if (this.#isAhead) this.#overtaken.push([this.keys, this.#settled]);
    [this.keys, this.#settled, this.#isReturning] = [keys, settled, isReturning];
    [this.brush, this.error] = [[], null];
    for (const listener of this.#leaveListeners) listener();
    prepare();
    this.draw();
  }

  /** Ask at once: the session abandons the work that this overtakes. Only the newest answer is ever shown. */
  async draw(isRefit = false) {
    const turn = ++this.#newest;
    this.busy = true;
    this.#tell();
    const size = (this.size = this.stage.sizeFor(this.view));
    const answer = await this.ask("draw", { keys: this.keys, size, brush: this.brush });
    if (turn !== this.#newest) return;
    const fail = (error) => {
      answer.error = `The chart could not be drawn: ${error.message}`;
    };
    const picture = answer.chart && (await this.stage.render(answer).catch(fail));
    if (turn !== this.#newest) return picture?.discard();
    if (picture && !isRefit && !this.stage.suits(this.view, size)) {
      picture.discard();
      return this.draw(true);
    }
    if (picture) this.#accept(answer, picture);
    else this.error ??= this.#explained(answer.error ?? "The explorer has stopped.");
    if (this.#overtaken.length) {
      // A mistake must not take with it the steps before it that were not drawn yet.
      [this.keys, this.#settled] = this.#overtaken.pop();
      return this.draw();
    }
    if (this.shown) [this.keys, this.#settled] = [this.shown.keys, this.shown.settled];
    [this.busy, this.#isReturning] = [false, false];
    this.#tell();
  }

  /** The keys of a view that could not be reached are not those of the controls on show. */
  #explained(error) {
    return this.shown && this.isSwitching ? `The ${this.view} view cannot be drawn. ${error}` : error;
  }

  #accept(answer, picture) {
    const { shown } = this;
    if (shown && !this.#isReturning && shown.yaml !== answer.yaml) {
      this.#past.push({ keys: shown.keys, settled: shown.settled });
      this.#future = [];
    }
    this.#overtaken = [];
    this.#byView.set(answer.settled.view, answer.keys);
    if (!shown || answer.settled.view === "tableplot") this.home = answer.settled;
    this.shown = answer;
    this.stage.show(picture);
  }

  #tell() {
    for (const listener of this.#listeners) listener();
  }
}
