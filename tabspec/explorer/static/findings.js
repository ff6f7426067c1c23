// The strip of findings. Each has a button for its picture, and one for its rows.
import { button, el, oneTabStop } from "./dom.js";
import { counted } from "./paging.js";

export function findingsStrip(store, grid) {
  // The strip has its height from the start, so that the picture stays put when the findings come.
  const label = el("h2", {}, "Findings");
  const list = el("div", { class: "ts-found" }, "Looking…");
  const text = el("p", { class: "ts-finding-text", role: "status" });
  const element = el("section", { class: "ts-findings", "aria-label": "Findings" }, el("div", {}, label, list), text);
  let current = null;
  let isAsked = false;

  const setCurrent = (chip, words = "") => {
    current?.removeAttribute("aria-current");
    current = chip;
    chip?.setAttribute("aria-current", "true");
    text.textContent = words;
  };

  const chipOf = (finding, position) => {
    const name = `${finding.column}: ${finding.kind}`;
    const showPicture = () => {
      store.goTo(finding.keys, () => setCurrent(chip, finding.text));
    };
    const showRows = () => grid.show(store.stage.picture, { finding: position });
    const words = [el("b", {}, finding.column), ` ${finding.kind}`];
    const chip = el(
      "span",
      { class: "ts-finding" },
      button(words, showPicture, { title: finding.text, "aria-label": `Picture of ${name}` }),
      finding.rows !== null &&
        button(counted(finding.rows, "row"), showRows, { title: "List these rows", "aria-label": `Rows of ${name}` }),
    );
    return chip;
  };

  const ask = async () => {
    const { findings, error } = await store.ask("findings");
    if (!findings?.length) {
      list.textContent = findings ? "Nothing stands out." : `They could not be worked out: ${error ?? "stopped."}`;
      return;
    }
    label.textContent = counted(findings.length, "finding");
    list.replaceChildren(...findings.map(chipOf));
    list.setAttribute("role", "toolbar");
    oneTabStop(list);
  };

  store.onLeave(() => setCurrent(null));
  store.subscribe(() => {
    if (isAsked || !store.shown) return;
    isAsked = true;
    ask();
  });
  return element;
}
