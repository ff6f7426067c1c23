// The gestures on panels of sorted rows: sorting by a title, zooming, opening a parent, and picking a bin.
import { button, clamp, el, place } from "./dom.js";
import { segmentAt } from "./picks.js";
import { contains, onArrows, onDrag } from "./ranges.js";

const AXIS_WIDTH = 40;
const STEPS_WITHOUT_BINS = 200;

/** The sort keys after a click on a column's title. */
export function sortedBy(sort, column, isAdded) {
  const at = sort.findIndex((key) => key.column === column);
  const reversed = at < 0 ? null : { column, order: sort[at].order === "ascending" ? "descending" : "ascending" };
  if (isAdded) return reversed ? sort.with(at, reversed) : [...sort, { column, order: "descending" }];
  return at === 0 ? sort.with(0, reversed) : [{ column, order: "descending" }];
}

/** Whether `sort: auto` has taken its key out of the table's order. */
const isMoved = (store) => store.keys.sort === "auto" && store.get("columns")[0] !== store.table.columns[0].name;

/** The box of the first of some marks that is in a frame. */
const partOf = (marks, frame) => marks.find((mark) => mark.frame === frame)?.box;

export function sortByTitles(picture, { store }) {
  const { columns, sort } = picture.answer.settled;
  const titles = picture.guides("title-text");
  for (const { datum, panel, frame } of picture.marksWith("heading")) {
    const [column, box] = [columns[datum.heading], partOf(titles, frame)];
    if (!box || column === undefined) continue; // The panels after the columns are those of rules.
    const verb = sort[0].column === column ? "Reverse the sort by" : "Sort by";
    const click = (event) => {
      // A key that `columns` does not list is drawn only while it is a key. That of `auto` is first only so long.
      const kept = store.keys.columns || isMoved(store) ? { columns: store.get("columns") } : {};
      store.change({ ...kept, sort: sortedBy(store.get("sort"), column, event.shiftKey) });
    };
    const attributes = { "aria-label": `Sort by ${column}`, title: `${verb} ${column}. With Shift, as a further key.` };
    const title = button("", click, { class: "ts-target", "data-focus": `title ${column}`, ...attributes });
    picture.overlay.append(place(title, { ...panel, y: box.y - 4, height: panel.y - box.y + 4 }));
  }
}

export function openParents(picture, { store }) {
  const { families, settled } = picture.answer;
  const panels = new Map(picture.marksWith("heading").map((mark) => [mark.frame, mark]));
  for (const { datum, box, frame } of picture.guides("legend-symbol")) {
    const { panel, datum: own } = panels.get(frame);
    const family = families.find(({ column }) => column === settled.columns[own.heading]);
    const level = family?.levels.find(({ label }) => label === datum.value);
    if (!level) continue;
    const open = () => {
      const [columns, { children, parent }] = [store.get("columns"), family];
      const added = children.filter((child) => !columns.includes(child));
      // Out of the hierarchy, the children get colours and a legend of their own.
      const hierarchy = Object.entries(store.get("hierarchy")).filter(([, above]) => above !== parent);
      store.narrow([level.condition], {
        hierarchy: Object.fromEntries(hierarchy),
        zoom: [0, 100],
        ...(added.length ? { columns: columns.toSpliced(columns.indexOf(family.column) + 1, 0, ...added) } : {}),
      });
    };
    const label = `Open ${level.label}`;
    const entry = button("", open, { class: "ts-target", title: label, "aria-label": label, "data-focus": label });
    picture.overlay.append(
      place(entry, { x: box.x - 2, y: box.y - 2, width: panel.width + 2, height: box.height + 4 }),
    );
  }
}

/** Each row of panels: its box, and the position and the bins of its plot. The pages of one plot follow each other. */
function rowsOfPanels(picture) {
  const titles = picture.marksWith("heading");
  const byTop = Map.groupBy(titles, ({ panel }) => Math.round(panel.y));
  const bins = picture.answer.bins ?? [STEPS_WITHOUT_BINS];
  return [...byTop.values()].map((own, row) => {
    const [first, last] = [own[0].panel, own.at(-1).panel];
    const plot = Math.floor((row * bins.length) / byTop.size);
    return { box: { ...first, width: last.x + last.width - first.x }, plot, bins: bins[plot] };
  });
}

/** The percentages of all sorted rows that some bins span, with no more digits than it takes. */
function percentages([start, end], bins, first, last) {
  const step = (end - start) / bins;
  const digits = clamp(3 - Math.floor(Math.log10(step)), 0, 14);
  return [first, last + 1].map((edge) => Number((start + edge * step).toFixed(digits)));
}

/** The box of some bins in a row of panels. */
const boxOfBins = ({ box, bins }, first, last) => ({
  ...box,
  y: box.y + (first * box.height) / bins,
  height: ((last + 1 - first) * box.height) / bins,
});

/** A ranking has bins and no zoom, and a minimap the reverse. */
export function zoomAndPick(picture, { store, grid, say }) {
  const { zoom = [0, 100] } = picture.answer.settled;
  const hasZoom = "zoom" in picture.answer.settled;
  const hasBins = picture.answer.bins !== undefined;
  const label = el("span");
  const band = el("div", { class: "ts-band", hidden: true }, label);
  const cancel = () => (band.hidden = true);

  const actions = rowsOfPanels(picture).map(({ box, plot, bins }, position) => {
    const spell = (first, last) =>
      percentages(zoom, bins, first, last)
        .map((end) => `${end}%`)
        .join(" to ");
    const move = (first, last) => {
      place(band, boxOfBins({ box, bins }, first, last)).hidden = false;
      say((label.textContent = spell(first, last)));
    };
    const zoomTo = (first, last) => {
      cancel();
      if (hasZoom) store.change({ zoom: percentages(zoom, bins, first, last) });
    };
    const pick = (part) => {
      const outline = (shown) => boxOfBins(rowsOfPanels(shown)[position], part.bin, part.bin);
      if (hasBins) grid.show(picture, { plot, ...part }, outline);
    };

    const help = [
      "Sorted rows. Arrow keys move.",
      hasBins ? " Enter lists a bin's rows." : "",
      hasZoom ? " Shift selects a range, and Enter zooms to it." : "",
    ].join("");
    const area = el("div", {
      class: "ts-area",
      tabindex: 0,
      role: "application",
      "aria-label": help,
      "data-focus": `rows ${position}`,
    });
    onArrows(area, bins, {
      move,
      cancel,
      choose: (first, last) => (first === last && hasBins ? pick({ bin: first }) : zoomTo(first, last)),
    });
    picture.overlay.append(place(area, box));
    return { box, bins, move, zoomTo, pick };
  });
  picture.overlay.append(band);

  onDrag(picture, (start) => {
    const row = actions.find(({ box }) =>
      contains({ ...box, x: box.x - AXIS_WIDTH, width: box.width + AXIS_WIDTH }, start),
    );
    if (!row) return;
    const binAt = ({ y }) => clamp(Math.floor(((y - row.box.y) / row.box.height) * row.bins), 0, row.bins - 1);
    const to = (point) => [binAt(start), binAt(point)].sort((a, b) => a - b);
    return {
      move: (point) => hasZoom && row.move(...to(point)),
      drop: (point) => row.zoomTo(...to(point)),
      click: () => row.pick({ bin: binAt(start), ...segmentAt(picture, start) }),
      cancel,
    };
  });
}
