// Click-to-focus in the treemap and the circles. Each click goes one class down, and becomes a part of the filter.
import { button, place } from "./dom.js";
import { around } from "./picks.js";

export function focusOnClick(picture, { store, grid }) {
  const { keys, settled, classes } = picture.answer;
  const nodes = picture.marksWith("path").map((mark) => ({ ...mark, path: JSON.parse(mark.datum.path) }));
  // The first dimension in which the picture still has a choice.
  const depth = classes.findIndex(
    (_, axis) => new Set(nodes.map(({ path }) => path[axis]).filter(Number.isInteger)).size > 1,
  );
  if (depth < 0) return;

  const focus = async (path) => {
    const { conditions, error } = await store.ask("focus", { keys, path });
    if (error) store.fail(error);
    else if (conditions && store.shown?.yaml === picture.answer.yaml) grid.keptDuring(() => store.narrow(conditions));
  };
  const targets = new Map();
  for (const inPanel of Map.groupBy(nodes, ({ panel }) => panel).values()) {
    for (const group of Map.groupBy(
      inPanel.filter(({ path }) => path.length > depth),
      ({ path }) => path[depth],
    ).values()) {
      const path = group[0].path.slice(0, depth + 1);
      const label = `Focus on ${settled.columns[depth]}: ${classes[depth][path[depth]] ?? "missing"}`;
      // The pointer goes through to the chart, for its tooltips. The button is for the keyboard, and shows the class.
      const shape = group[0].type === "rect" ? "ts-area" : "ts-area ts-round";
      const target = button("", () => focus(path), { class: shape, "aria-label": label, "data-focus": label });
      picture.overlay.append(place(target, around(group.map(({ box }) => box))));
      for (const { item } of group) targets.set(item, target);
    }
  }

  picture.view.addEventListener("pointerover", (_, item) => targets.get(item)?.classList.add("ts-aimed"));
  picture.view.addEventListener("pointerout", (_, item) => targets.get(item)?.classList.remove("ts-aimed"));
  // Among linked charts, a single click picks a class in all of them.
  const focusing = (event) => {
    const target = targets.get(event.target.__data__);
    if (!target) return;
    event.stopPropagation();
    target.click();
  };
  picture.sheet.addEventListener(settled.charts.length > 1 ? "dblclick" : "click", focusing, { capture: true });
}
