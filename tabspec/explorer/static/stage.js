// The place of the picture: drawing a chart out of sight, fitting it to the room, and putting it on show.
import { clamp, el, place, refill } from "./dom.js";
import { vegaEmbed } from "./vega.js";

const PADDING = 14;
const LEAST_SCALE = 0.78; // Below this, labels cannot be read, and the picture scrolls instead.
const LEAST_HEIGHT = 180;
// What a chart of a typical table takes beyond its panels. Where this is far off, the first picture is drawn twice.
const USUAL_FIT = { across: 46, down: 135, figures: 1 };

export class Stage {
  element = el("div", { class: "ts-stage", tabindex: -1 });
  picture = null;
  /** By view: what its last chart took beyond its panels, for titles, axes and legends, and its rows of panels. */
  #fits = new Map();
  /** The Vega configuration of dark mode, while that is on. */
  darkConfig = null;
  #decorate;

  /** `decorate(picture)` adds the gestures to a picture before it is shown. */
  constructor(decorate) {
    this.#decorate = decorate;
  }

  get #room() {
    // The outer size, which a scroll bar does not change.
    return [this.element.offsetWidth - 2 * PADDING, this.element.offsetHeight - 2 * PADDING];
  }

  /** The `width` and `height` at which a view is expected to fill the room. */
  sizeFor(view) {
    const [width, height] = this.#room;
    const { across, down, figures } = this.#fits.get(view) ?? USUAL_FIT;
    return [Math.floor(width - across), Math.floor(Math.max((height - down) / figures, LEAST_HEIGHT))];
  }

  /** Whether a size is near enough to the best one that drawing again is not worth the wait. */
  suits(view, size) {
    return this.sizeFor(view).every((best, side) => Math.abs(best - size[side]) <= 0.07 * this.#room[side]);
  }

  async render(answer) {
    const holder = el("div");
    const { chart } = answer;
    const hasOwnColors = chart.background ?? chart.config?.background ?? chart.usermeta?.embedOptions?.theme;
    const dark = this.darkConfig && !hasOwnColors ? { config: this.darkConfig, tooltip: { theme: "dark" } } : {};
    const { view, finalize } = await vegaEmbed(holder, chart, { renderer: "svg", actions: false, ...dark });
    const svg = holder.querySelector("svg");
    const [width, height] = ["width", "height"].map((side) => Number(svg.getAttribute(side)));
    if (answer.fit) {
      const { figures } = answer.fit;
      const [across, down] = [width - answer.fit.width, height - figures * answer.fit.height];
      this.#fits.set(answer.settled.view, { across: Math.max(across, 0), down: Math.max(down, 0), figures });
    }
    return new Picture(answer, view, holder, width, height, finalize);
  }

  show(picture) {
    this.#decorate(picture);
    this.picture?.discard();
    this.picture = picture;
    this.fit();
    refill(this.element, [picture.element]);
  }

  /** Shrink the picture into the room. If that would take too much, it keeps to the width and scrolls down. */
  fit() {
    if (!this.picture) return;
    const [across, down] = [this.#room[0] / this.picture.width, this.#room[1] / this.picture.height];
    const scrolled = (this.#room[0] - 4) / this.picture.width;
    this.picture.scaleTo(clamp(down >= LEAST_SCALE ? Math.min(across, down) : scrolled, LEAST_SCALE, 1));
  }
}

/** A drawn chart, under an overlay that has the same coordinates. */
class Picture {
  overlay = el("div", { class: "ts-overlay" });
  #marker = el("div", { class: "ts-marker" });
  #scale = 1;

  constructor(answer, view, holder, width, height, discard) {
    Object.assign(this, { answer, view, width, height, discard });
    this.sheet = el(
      "div",
      { class: "ts-sheet", style: `width: ${width}px; height: ${height}px` },
      holder,
      this.overlay,
    );
    this.element = el("div", { class: "ts-picture" }, this.sheet);
  }

  scaleTo(scale) {
    this.#scale = scale;
    this.sheet.style.transform = scale < 1 ? `scale(${scale})` : "";
    this.element.style.width = `${Math.floor(this.width * scale)}px`;
    this.element.style.height = `${Math.floor(this.height * scale)}px`;
  }

  /** Outline a box, or with none nothing. Gives the outline. */
  mark(box) {
    if (!box) return this.#marker.remove();
    this.overlay.append(place(this.#marker, box));
    return this.#marker;
  }

  /** Where a pointer event is in the chart. */
  pointOf(event) {
    const { left, top } = this.sheet.getBoundingClientRect();
    return { x: (event.clientX - left) / this.#scale, y: (event.clientY - top) / this.#scale };
  }

  /** Keep the next click from the chart, whose own selections would answer it too. */
  swallowClick() {
    const swallow = (event) => event.stopPropagation();
    this.sheet.addEventListener("click", swallow, { capture: true });
    setTimeout(() => this.sheet.removeEventListener("click", swallow, { capture: true }));
  }

  /** The marks whose datum has a field, each with its own box and that of its panel. */
  marksWith(field) {
    return this.#marks((mark) => mark.items[0]?.datum?.[field] !== undefined);
  }

  /** Likewise, the parts of titles, axes or legends that have a role, such as title-text or legend-label. */
  guides(role) {
    return this.#marks((mark) => mark.role === role);
  }

  #marks(isWanted) {
    const found = [];
    const visit = (mark, panel, frame) => {
      if (mark.marktype === "group") {
        for (const group of mark.items) {
          const [x, y] = [panel.x + (group.x ?? 0), panel.y + (group.y ?? 0)];
          const inner = { x, y, width: group.width, height: group.height, group };
          const isFrame = mark.role === "scope" && !frame?.isGuide;
          const isGuide = frame?.isGuide || ["axis", "legend", "title"].includes(mark.role);
          for (const child of group.items) visit(child, inner, { group: isFrame ? group : frame?.group, isGuide });
        }
      } else if (isWanted(mark)) {
        for (const item of mark.items) {
          const { x1, y1, x2, y2 } = item.bounds;
          const box = { x: panel.x + x1, y: panel.y + y1, width: x2 - x1, height: y2 - y1 };
          found.push({ type: mark.marktype, item, datum: item.datum, box, panel, frame: frame?.group });
        }
      }
    };
    const [[x, y], { left, top }] = [this.view.origin(), this.view.padding()];
    visit(this.view.scenegraph().root, { x: x + left, y: y + top });
    return found;
  }
}
