// Gets the report ready for paper, and puts it back afterwards.

let beforePrint = null;

// The browser waits for promises here, but not for timers. So all charts are drawn at once, with no pause.
addEventListener("beforeprint", () => {
  beforePrint ??= { folded: all("details:not([open])"), searched: search.value };
  root.classList.add("printing");
  for (const fold of beforePrint.folded) fold.open = true;
  search.value = "";
  listColumns();
  eraseOtherLayout();
  charts.filter(isDue).forEach(draw);
});

addEventListener("afterprint", () => {
  root.classList.remove("printing");
  for (const fold of beforePrint?.folded ?? []) fold.open = false;
  search.value = beforePrint?.searched ?? search.value;
  beforePrint = null;
  listColumns();
  drawInTurn();
});
