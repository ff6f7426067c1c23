// Brushing a splom. The session counts the brushed rows, so it works however many joint cells there are.
import { clamp, el, place } from "./dom.js";
import { contains, onArrows, onDrag } from "./ranges.js";

export function brushPanels(picture, { store, say }) {
  const { bins, settled } = picture.answer;
  const band = el("div", { class: "ts-band", hidden: true });
  const cancel = () => (band.hidden = true);
  const panels = picture
    .marksWith("panel_x")
    .map(({ datum, box }) => ({ x: datum.panel_x, y: datum.panel_y, box }))
    .filter(({ x, y }) => bins[x] && bins[y]);

  /** `across` and `up` are the first and last bin. Without `up`, as in a histogram, the band is of full height. */
  const move = ({ x, y, box }, across, up = [0, bins[y] - 1]) => {
    const [width, height] = [box.width / bins[x], box.height / bins[y]];
    const corner = { x: box.x + across[0] * width, y: box.y + box.height - (up[1] + 1) * height };
    place(band, {
      ...corner,
      width: (across[1] + 1 - across[0]) * width,
      height: (up[1] + 1 - up[0]) * height,
    }).hidden = false;
  };
  const setBrush = (brush) => store.shown === picture.answer && store.setBrush(brush);
  const clear = () => store.brush.length && setBrush([]);

  onDrag(picture, (start) => {
    const panel = panels.find(({ box }) => contains(box, start));
    if (!panel) return;
    const { x, y, box } = panel;
    const between = (column, ...shares) =>
      shares.map((share) => clamp(Math.floor(share * bins[column]), 0, bins[column] - 1)).sort((a, b) => a - b);
    const across = (end) => between(x, ...[start, end].map((point) => (point.x - box.x) / box.width));
    const up = (end) =>
      x === y ? undefined : between(y, ...[start, end].map((point) => 1 - (point.y - box.y) / box.height));
    return {
      move: (end) => move(panel, across(end), up(end)),
      drop: (end) => setBrush([[x, ...across(end)], ...(x === y ? [] : [[y, ...up(end)]])]),
      click: clear,
      cancel,
    };
  });

  // The keyboard brushes one column at a time, in its histogram, and adds that to the others.
  for (const panel of panels.filter(({ x, y }) => x === y || bins.length === 2)) {
    const name = settled.columns[panel.x];
    const help = `Bins of ${name}. Arrow keys move, Shift selects a range, Enter brushes it, and Escape clears the brush.`;
    const area = el("div", {
      class: "ts-area",
      tabindex: 0,
      role: "application",
      "aria-label": help,
      "data-focus": `bins ${name}`,
    });
    area.addEventListener("keydown", (event) => event.key === "Escape" && clear());
    onArrows(area, bins[panel.x], {
      move: (first, last) => {
        move(panel, [first, last]);
        say(`Bins ${first + 1} to ${last + 1} of ${bins[panel.x]}`);
      },
      choose: (first, last) =>
        setBrush([...store.brush.filter(([column]) => column !== panel.x), [panel.x, first, last]]),
      cancel,
    });
    picture.overlay.append(place(area, panel.box));
  }
  picture.overlay.append(band);
}
