// In a notebook's own page: gives each report's frame the height that the report asks for.
if (!window.tabspecFitsFrames) {
  window.tabspecFitsFrames = true;
  addEventListener("message", ({ data, source }) => {
    if (!Number.isFinite(data?.tabspecHeight)) return;
    for (const frame of document.querySelectorAll("iframe.tabspec-report")) {
      if (frame.contentWindow === source) frame.style.height = `${data.tabspecHeight}px`;
    }
  });
}
