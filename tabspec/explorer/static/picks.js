// From a click on a mark to the part of the picture that it stands for.
import { el, place } from "./dom.js";
import { contains, onArrows } from "./ranges.js";

const REACH = 2; // Pixels around a thin mark in which a click still means it.
const DOUBLE_CLICK_MS = 350;

const widened = ({ x, y, width, height }, across, down) => ({
  x: x - across,
  y: y - down,
  width: width + 2 * across,
  height: height + 2 * down,
});

/** The `panel` under a point in a row of panels, and the `level` and `bin` of its segment there, if it has one. */
export function segmentAt(picture, point) {
  const heading = picture.marksWith("heading").find(({ box }) => contains(box, point));
  if (!heading) return {};
  const panel = heading.datum.heading;
  const within = (field) => picture.marksWith(field).filter((mark) => mark.frame === heading.frame);
  const isInGutter = within("lacking").some(({ box }) => contains(widened(box, REACH, 0), point));

  const ruleBins = within("condition");
  if (ruleBins.length) {
    // The mark of a few failing rows is higher than its bin.
    const outcome = isInGutter ? "unknown" : "failing";
    const distance = ({ box }) => Math.abs(box.y + box.height / 2 - point.y);
    const [nearest] = ruleBins
      .filter(
        ({ datum, box }) => (datum[outcome] ?? datum[`first_${outcome}`]) && contains(widened(box, 0, REACH), point),
      )
      .sort((first, second) => distance(first) - distance(second));
    return { panel, level: isInGutter ? 1 : 0, ...(nearest ? { bin: nearest.datum.bin } : {}) };
  }
  if (isInGutter) return { panel, level: 0 };
  // Segments overlap by a pixel. The last is on top, and is the one that the tooltip tells of.
  const segment = within("level").findLast(({ box }) => contains(box, point));
  return segment ? { panel, level: segment.datum.level, bin: segment.datum.bin } : { panel };
}

/** A stream has a clear box over each layer in each class of its axis. */
export function pickLayers(picture, { grid }) {
  picture.sheet.addEventListener("click", (event) => {
    const { layer, step } = event.target.__data__?.datum ?? {};
    const boxIn = (shown) =>
      shown.marksWith("at").find(({ datum }) => datum.layer === layer && datum.step === step)?.box;
    if (boxIn(picture)) grid.show(picture, { layer, step }, boxIn);
  });
}

/** A line of a ranking's list reaches across all its columns. */
export function pickLines(picture, { grid }) {
  const lineOf = (shown, rank) =>
    around(shown.marksWith("row").flatMap(({ datum, box }) => (datum.rank === rank ? [box] : [])));
  picture.sheet.addEventListener("click", (event) => {
    const { y } = picture.pointOf(event);
    const rank = picture.marksWith("row").find(({ box }) => contains(box, { x: box.x, y }))?.datum.rank;
    if (rank) grid.show(picture, { line: rank - 1 }, (shown) => lineOf(shown, rank));
  });
}

/** A cell of the pixel display is a bin. The keyboard follows the curve through them. */
export function pickPixels(picture, { grid, say }) {
  const tileOf = (shown, panel) => {
    const { frame } = shown.marksWith("heading").find(({ datum }) => datum.heading === panel);
    const cells = shown.marksWith("missing_text").filter((cell) => cell.frame === frame);
    return new Map(cells.toReversed().map((cell) => [cell.datum.bin, cell]));
  };
  const pick = (bin, panel) =>
    grid.show(picture, { plot: 0, bin, panel }, (shown) => tileOf(shown, panel).get(bin).box);
  picture.sheet.addEventListener("click", (event) => {
    const point = picture.pointOf(event);
    const panel = picture.marksWith("heading").find(({ box }) => contains(box, point))?.datum.heading;
    const cell = panel !== undefined && [...tileOf(picture, panel).values()].find(({ box }) => contains(box, point));
    if (cell) pick(cell.datum.bin, panel);
  });

  const [bins] = picture.answer.bins;
  const firstTile = tileOf(picture, 0);
  const band = el("div", { class: "ts-band", hidden: true });
  const help = "Sorted rows along a curve. Arrow keys move, and Enter lists a bin's rows.";
  const area = el("div", {
    class: "ts-area",
    tabindex: 0,
    role: "application",
    "aria-label": help,
    "data-focus": "cells",
  });
  onArrows(area, bins, {
    move: (bin) => {
      place(band, firstTile.get(bin).box).hidden = false;
      say(firstTile.get(bin).datum.where);
    },
    choose: (bin) => pick(bin, 0),
    cancel: () => (band.hidden = true),
  });
  picture.overlay.append(place(area, picture.marksWith("heading")[0].box), band);
}

export function around(boxes) {
  const [x, y] = ["x", "y"].map((side) => Math.min(...boxes.map((box) => box[side])));
  const width = Math.max(...boxes.map((box) => box.x + box.width)) - x;
  return { x, y, width, height: Math.max(...boxes.map((box) => box.y + box.height)) - y };
}

/** A mark's `pick`, such as "a3.  c0.", as pairs of a dimension and a class. */
const pairsOf = (pick) =>
  [...pick.matchAll(/([a-h])(\d+)\./g)].map(([, letter, place]) => ["abcdefgh".indexOf(letter), Number(place)]);

/** The classes that an item of a coverage chart counts, or undefined if it is no such item. */
export function classesOf(picture, item) {
  const datum = item?.datum;
  if (item?.mark.role.startsWith("legend-") && /^[a-h\d. ]+$/.test(datum?.value ?? "")) return pairsOf(datum.value);
  const pick = datum?.pick ?? datum?.sum;
  if (typeof pick !== "string") return;
  const own = pairsOf(pick);
  if (!datum.merged) return own;

  // It stands for those classes of the next dimension that have no mark of their own beside it.
  const axis = own.length;
  const nodes = picture.marksWith("path");
  const { frame } = nodes.find((node) => node.item === item);
  const drawn = nodes
    .filter((node) => node.frame === frame)
    .map((node) => pairsOf(node.datum.pick))
    .filter((pairs) => pairs.length > axis && own.every(([, place], at) => pairs[at][1] === place))
    .map((pairs) => pairs[axis][1]);
  const places = [...picture.answer.classes[axis].keys(), picture.answer.classes[axis].length];
  return [...own, ...places.filter((place) => !drawn.includes(place)).map((place) => [axis, place])];
}

/** A click lists the rows of a mark. With Shift, marks add up as the chart's own highlight does. */
export function pickCells(picture, { grid }) {
  let picks = [];
  let timer = null;
  const show = (mark) => {
    if (!picture.element.isConnected) return;
    if (!picks.length) return grid.hide();
    grid.show(picture, { classes: picks.flatMap((pick) => JSON.parse(pick)) });
    mark.scrollIntoView({ block: "nearest", inline: "nearest" });
  };
  const click = (event) => {
    const classes = classesOf(picture, event.target.__data__);
    clearTimeout(timer);
    if (!classes || event.detail > 1) return;
    const pick = JSON.stringify(classes);
    if (!event.shiftKey) picks = classes.length ? [pick] : [];
    else if (classes.length) picks = picks.includes(pick) ? picks.filter((other) => other !== pick) : [...picks, pick];
    // Among several charts a double-click focuses, and the grid must not come between its two halves.
    if (picture.answer.settled.charts.length > 1) timer = setTimeout(show, DOUBLE_CLICK_MS, event.target);
    else show(event.target);
  };
  picture.sheet.addEventListener("click", click, { capture: true });
}
