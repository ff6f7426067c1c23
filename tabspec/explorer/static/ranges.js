// Choosing a range: by dragging the pointer, or with the arrow keys.
import { clamp } from "./dom.js";

const CLICK_SLACK = 4;

export const contains = (box, { x, y }) =>
  x >= box.x && x <= box.x + box.width && y >= box.y && y <= box.y + box.height;

/**
 * Follow presses on a picture. `begin(point)` returns nothing for a press that it does not want, or else
 * `{move(point), drop(point), click(), cancel()}`. Escape cancels a drag.
 */
export function onDrag(picture, begin) {
  const press = (down) => {
    const drag = down.button === 0 && !down.target.closest("button") && begin(picture.pointOf(down));
    if (!drag) return;
    down.stopPropagation();
    const listening = new AbortController();
    const on = (type, listener) => addEventListener(type, listener, { signal: listening.signal, capture: true });
    const end = (step) => {
      listening.abort();
      picture.sheet.classList.remove("ts-dragging");
      step();
    };
    let hasMoved = false;
    on("pointermove", (event) => {
      hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > CLICK_SLACK;
      picture.sheet.classList.toggle("ts-dragging", hasMoved);
      if (hasMoved) drag.move(picture.pointOf(event));
    });
    on("pointerup", (event) => {
      picture.swallowClick();
      end(() => (hasMoved ? drag.drop(picture.pointOf(event)) : drag.click()));
    });
    on("pointercancel", () => end(drag.cancel));
    on("keydown", (event) => event.key === "Escape" && end(drag.cancel));
  };
  picture.sheet.addEventListener("pointerdown", press, { capture: true });
}

/** A cursor over `count` bins. Arrows move it, with Shift they stretch it to a range, and Enter chooses. */
export function onArrows(element, count, { move, choose, cancel }) {
  let [anchor, cursor] = [0, 0];
  const range = () => [Math.min(anchor, cursor), Math.max(anchor, cursor)];
  const leap = Math.ceil(count / 10);
  const steps = {
    ArrowUp: -1,
    ArrowLeft: -1,
    ArrowDown: 1,
    ArrowRight: 1,
    PageUp: -leap,
    PageDown: leap,
    Home: -count,
    End: count,
  };
  element.addEventListener("focus", () => element.matches(":focus-visible") && move(...range()));
  element.addEventListener("blur", cancel);
  element.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (Object.hasOwn(steps, event.key)) {
      cursor = clamp(cursor + steps[event.key], 0, count - 1);
      if (!event.shiftKey) anchor = cursor;
      move(...range());
    } else if (event.key === "Enter") {
      choose(...range());
    } else {
      return;
    }
    event.preventDefault();
  });
}
