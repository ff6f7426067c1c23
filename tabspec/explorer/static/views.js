// Each view's controls, its gestures, and the keys that it starts with when it is reached from another.
import { brushAxes, brushPanels } from "./brush.js";
import { byNumber, columnList } from "./columns.js";
import { choice, column, namesOf, number, pair, text, toggle } from "./fields.js";
import { focusOnClick } from "./focus.js";
import { charts, sortKeys, weights } from "./lists.js";
import { pickCells, pickLayers, pickLines, pickPixels } from "./picks.js";
import { openParents, sortByTitles, zoomAndPick } from "./rowbins.js";

const zoom = pair("zoom", "Zoom, %", [0, 100]);
const order = toggle("column_order", "Telling first", null, "explained");
const levels = number("max_levels", "Most levels");
const common = [column("weight", "Weight", "none", "number"), text("title", "Title")];

/** The home columns that are of the given kinds, or the table's own if those are too few. */
function carried(store, least, most, ...kinds) {
  const suitable = namesOf(store, ...kinds).filter((name) => name !== store.get("weight"));
  const shown = store.home.columns.filter((name) => suitable.includes(name));
  return (shown.length >= least ? shown : [...new Set([...shown, ...suitable])]).slice(0, most);
}

const sameRows = (store) => ({ columns: carried(store, 1, Infinity), sort: store.home.sort, zoom: store.home.zoom });

/** A view's entry below. One that has none gets a control for each simple key, from what the schema says of it. */
export function viewNamed(store, name) {
  if (name in VIEWS) return VIEWS[name];
  const own = Object.entries(store.table.controls[name]).flatMap(([key, { holds, enum: choices }]) => {
    const label = key.replaceAll("_", " ");
    if (["view", "columns", "filter", "weight", "title"].includes(key)) return [];
    if (choices) return [choice(key, label)];
    if (holds === "column") return [column(key, label, "none")];
    if (holds === "boolean") return [toggle(key, label)];
    return ["integer", "number"].includes(holds) ? [number(key, label)] : [];
  });
  return { hint: "", controls: [columnList(), ...own, ...common], gestures: [], fresh: () => ({}) };
}

export const VIEWS = {
  tableplot: {
    hint: "Drag over rows to zoom · click a bin or a segment for its rows · click a title to sort, with Shift to add a key",
    controls: [
      sortKeys,
      columnList({ extra: byNumber("scales", "Scale") }),
      order,
      number("bins", "Bins"),
      zoom,
      levels,
      column("split", "Split by", "none"),
      choice("spread", "Spread"),
      ...common,
    ],
    gestures: [sortByTitles, zoomAndPick, openParents],
    fresh: sameRows,
  },
  minimap: {
    hint: "Each column is sorted on its own · drag over rows to zoom",
    controls: [columnList(), zoom, levels, ...common],
    gestures: [zoomAndPick],
    fresh: (store) => ({ columns: carried(store, 1, Infinity) }),
  },
  coverage: {
    hint: "Click a mark for its rows · in the treemap and the circles that also focuses (double-click among several charts)",
    controls: [
      charts,
      columnList({ label: "Dimensions", extra: byNumber("bins", "Classes") }),
      pair("count_range", "Count", [null, null]),
      number("top", "Most cells"),
      levels,
      ...common,
    ],
    gestures: [pickCells, focusOnClick],
    fresh: (store) => {
      const categories = store.home.columns.filter((name) => store.kinds.get(name) === "category");
      return { columns: categories.length >= 2 ? categories.slice(0, 3) : carried(store, 1, 3) };
    },
  },
  splom: {
    hint: "Drag in a panel to highlight and list its rows · click to clear, or for the rows of a cell",
    controls: [
      columnList({ kinds: ["number"], least: 2, extra: byNumber("scales", "Scale") }),
      order,
      number("bins", "Bins"),
      choice("mark", "Count as"),
      toggle("trend", "Trend line"),
      ...common,
    ],
    gestures: [brushPanels],
    fresh: (store) => (namesOf(store, "number").length < 2 ? {} : { columns: carried(store, 2, 5, "number") }),
  },
  parallel: {
    hint: "Drag along an axis to highlight and list its rows · click to clear · only neighbouring axes are joined",
    controls: [
      columnList({ least: 2, extra: byNumber("scales", "Scale") }),
      order,
      column("color", "Colour by", "none"),
      choice("layout", "Layout"),
      number("bins", "Bins"),
      levels,
      ...common,
    ],
    gestures: [brushAxes],
    fresh: (store) => ({ columns: carried(store, 2, 10) }),
  },
  pixels: {
    hint: "Click a cell for its rows · click a title to sort, with Shift to add a key",
    controls: [sortKeys, columnList(), order, number("bins", "Bins"), zoom, levels, ...common],
    gestures: [sortByTitles, pickPixels],
    fresh: sameRows,
  },
  ranking: {
    hint: "Slide the weights to change the score · a negative weight inverts its column · click a line or a bin for its rows",
    controls: [
      weights,
      columnList(),
      column("label", "Label", "none"),
      number("top", "Top rows"),
      number("bins", "Bins"),
      ...common,
    ],
    gestures: [pickLines, zoomAndPick],
    fresh: (store) => ({ columns: carried(store, 1, 8), top: 15 }),
  },
  stream: {
    hint: "Choose what runs along the axis, what is added up, and what makes the layers · click a layer for its rows there",
    controls: [
      column("x", "Along", "auto", "date", "number"),
      column("value", "Add up", "rows", "number"),
      choice("aggregate", "As"),
      column("by", "Layers", "none"),
      choice("baseline", "Baseline"),
      choice("layout", "Layout"),
      number("bins", "Bins"),
      choice("period", "Period"),
      levels,
      ...common,
    ],
    gestures: [pickLayers],
    fresh: (store) => {
      const first = (kind) => carried(store, 1, 1, kind)[0];
      return { x: first("date") ?? first("number"), by: first("category") };
    },
  },
};
