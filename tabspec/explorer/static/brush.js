// Brushing a splom or parallel coordinates. The session counts the brushed rows, however many joint cells there are.
import { clamp, el, place } from "./dom.js";
import { contains, onArrows, onDrag } from "./ranges.js";

const AXIS_REACH = 14; // Pixels on each side of an axis in which a drag brushes it.

/** What both views do with a brush, and the band that shows a range while it is being chosen. */
function brushOf(picture, { store, grid, say }) {
  const band = el("div", { class: "ts-band", hidden: true });
  picture.overlay.append(band);
  const set = (brush) => {
    if (store.shown !== picture.answer) return;
    if (brush.length) grid.show(picture, { brush });
    else grid.hide();
    store.setBrush(brush);
  };
  const brush = {
    set,
    show: (box) => (place(band, box).hidden = false),
    cancel: () => (band.hidden = true),
    /** Gives whether there was a brush. */
    clear() {
      const isSet = store.brush.length > 0;
      if (isSet) set([]);
      return isSet;
    },
    /** Brush one more column, or this one anew. */
    add: (column, first, last) => set([...store.brush.filter(([other]) => other !== column), [column, first, last]]),
    /** Let the keyboard `add` a range of a column's `count` bins. `boxOf(first, last)` is where that lies. */
    listen({ column, count, box, boxOf, first = 0, rises = false }) {
      const name = picture.answer.settled.columns[column];
      const help = `Bins of ${name}. Arrow keys move, Shift selects a range, Enter brushes it, and Escape clears the brush.`;
      const area = el("div", {
        class: "ts-area",
        tabindex: 0,
        role: "application",
        "aria-label": help,
        "data-focus": `bins ${name}`,
      });
      // The cursor of the keys counts downwards.
      const bins = (from, to) => (rises ? [count - 1 - to, count - 1 - from] : [from, to]).map((bin) => bin + first);
      area.addEventListener("keydown", (event) => event.key === "Escape" && brush.clear());
      onArrows(area, count, {
        move: (from, to) => {
          brush.show(boxOf(...bins(from, to)));
          say(`Bins ${from + 1} to ${to + 1} of ${count}`);
        },
        choose: (from, to) => brush.add(column, ...bins(from, to)),
        cancel: brush.cancel,
      });
      band.before(place(area, box));
    },
  };
  return brush;
}

/** The first and last bin that two places touch. `edges` rise, and are shares of a side, as the places are. */
const binsBetween = (edges, ...shares) =>
  shares
    .map((share) => clamp(edges.filter((edge) => edge <= share).length - 1, 0, edges.length - 2))
    .sort((a, b) => a - b);

const panelsOf = (picture) =>
  picture
    .marksWith("panel_x")
    .map(({ datum, box }) => ({ x: datum.panel_x, y: datum.panel_y, xs: datum.x_edges, ys: datum.y_edges, box }))
    .filter(({ xs, ys }) => xs.length > 1 && ys.length > 1);

/** A click clears the brush. Without one, it lists the rows of a cell. */
export function brushPanels(picture, page) {
  const brush = brushOf(picture, page);
  const panels = panelsOf(picture);
  const isSingle = picture.answer.settled.columns.length === 2;

  /** `across` and `up` are the first and last bin. Without `up`, as in a histogram, the box is of full height. */
  const boxOf = ({ xs, ys, box }, across, up = [0, ys.length - 2]) => ({
    x: box.x + xs[across[0]] * box.width,
    y: box.y + (1 - ys[up[1] + 1]) * box.height,
    width: (xs[across[1] + 1] - xs[across[0]]) * box.width,
    height: (ys[up[1] + 1] - ys[up[0]]) * box.height,
  });

  onDrag(picture, (start) => {
    const panel = panels.find(({ box }) => contains(box, start));
    if (!panel) return;
    const { x, y, xs, ys, box } = panel;
    const across = (end) => binsBetween(xs, ...[start, end].map((point) => (point.x - box.x) / box.width));
    const up = (end) =>
      x === y ? undefined : binsBetween(ys, ...[start, end].map((point) => 1 - (point.y - box.y) / box.height));
    const ranges = (end) => [[x, ...across(end)], ...(x === y ? [] : [[y, ...up(end)]])];
    const cell = [across(start), up(start)];
    const outline = (shown) => boxOf(panelsOf(shown)[panels.indexOf(panel)], ...cell);
    return {
      move: (end) => brush.show(boxOf(panel, across(end), up(end))),
      drop: (end) => brush.set(ranges(end)),
      click: () => brush.clear() || page.grid.show(picture, { brush: ranges(start) }, outline),
      cancel: brush.cancel,
    };
  });

  // The keyboard brushes one column at a time, in its histogram.
  for (const panel of panels.filter(({ x, y }) => x === y || isSingle)) {
    const { x, xs, box } = panel;
    brush.listen({ column: x, count: xs.length - 1, box, boxOf: (first, last) => boxOf(panel, [first, last]) });
  }
}

/** An axis' entries are its slot for missing values, and then its classes from the bottom up. A star has no axes. */
export function brushAxes(picture, page) {
  const brush = brushOf(picture, page);
  const axes = picture.marksWith("entry_extents").map(({ datum, item, panel }) => {
    const extents = datum.entry_extents;
    const first = datum.has_slot ? 0 : 1;
    const [top, height] = [panel.y + item.y, item.y2 - item.y];
    const boxOf = (from, to) => ({
      x: panel.x + item.x - AXIS_REACH,
      y: top + (1 - extents[to][1]) * height,
      width: 2 * AXIS_REACH,
      height: (extents[to][1] - extents[from][0]) * height,
    });
    // Levels stand apart, and each has half of the gap to the next.
    const edges = extents.map(([bottom], entry) => (entry ? (extents[entry - 1][1] + bottom) / 2 : bottom));
    const between = (...points) =>
      binsBetween([...edges, Infinity], ...points.map(({ y }) => 1 - (y - top) / height)).map((entry) =>
        Math.max(entry, first),
      );
    const slot = datum.has_slot ? -extents[0][0] * height : 0;
    const box = { ...boxOf(0, 0), y: top, height: height + slot };
    return { column: datum.left, count: extents.length - first, first, rises: true, box, boxOf, between };
  });

  onDrag(picture, (start) => {
    const axis = axes.find(({ box }) => contains(box, start));
    if (axis) {
      return {
        move: (end) => brush.show(axis.boxOf(...axis.between(start, end))),
        drop: (end) => brush.add(axis.column, ...axis.between(start, end)),
        click: brush.clear,
        cancel: brush.cancel,
      };
    }
    // The legend below the axes keeps its own clicks.
    const isAmongAxes = axes.some(({ box }) => start.y >= box.y && start.y <= box.y + box.height);
    return isAmongAxes && { move() {}, drop() {}, click: brush.clear, cancel() {} };
  });
  axes.forEach(brush.listen);
}
