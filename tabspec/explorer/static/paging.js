// The grid's ways to other rows: its pages, and menus of the parts nearby.
import { button, clamp, el } from "./dom.js";
import { menu, typedInput } from "./fields.js";

const FEW_COLUMNS = 12;

const spell = (count) => count.toLocaleString("en");
export const counted = (count, noun) => `${spell(count)} ${noun}${count === 1 ? "" : "s"}`;

/** `turnTo(offset)` asks for a page. `update(answer)` shows where the grid is, or with null that it is nowhere. */
export function pager(turnTo) {
  let page = 1;
  let pages = 1;
  let size = 0;
  const go = (wanted) => {
    const next = clamp(Math.round(wanted), 1, pages);
    input.show(next);
    if (next === page) return;
    page = next; // At once, so that quick clicks add up.
    turnTo((page - 1) * size);
  };
  const input = typedInput({ type: "number", min: 1, "aria-label": "Page" }, () => go(input.read() ?? page));
  const step = (sign, label, target) => button(sign, () => go(target()), { "aria-label": label, title: label });
  const earlier = [step("«", "First page", () => 1), step("‹", "Previous page", () => page - 1)];
  const later = [step("›", "Next page", () => page + 1), step("»", "Last page", () => pages)];
  const total = el("span");
  const element = el("div", { class: "ts-pager" }, earlier, input.element, total, later);

  const update = (answer) => {
    size = answer?.size ?? 0;
    page = answer ? answer.offset / size + 1 : 1;
    pages = answer ? Math.max(Math.ceil(answer.count / size), 1) : 1;
    input.show(page);
    input.element.style.width = `${String(pages).length + 3}ch`;
    total.textContent = `of ${spell(pages)}`;
    for (const one of earlier) one.setAttribute("aria-disabled", page === 1);
    for (const one of later) one.setAttribute("aria-disabled", page === pages);
  };
  return { element, update };
}

/** The session's menus of other parts, and for a wide table one that scrolls to a column. */
export function partMenus({ menus, columns }, choose, goTo) {
  const labelled = (label, options, chosen, commit, position) => {
    const attributes = { "aria-label": label, "data-focus": `menu ${position}` };
    const select = menu(options, commit, attributes, (option) => option.label);
    select.show(options[chosen]);
    return el("label", {}, el("span", {}, label), select.element);
  };
  const found = menus
    .filter(({ options }) => options.length > 1)
    .map(({ label, options, chosen }, at) => labelled(label, options, chosen, ({ part }) => choose(part), at));
  if (columns.length <= FEW_COLUMNS) return found;
  const all = [{ label: counted(columns.length, "column"), name: columns[0].name }, ...columns];
  return [...found, labelled("Go to", all, 0, ({ name }) => goTo(name), "columns")];
}
