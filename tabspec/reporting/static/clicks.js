// The report's links and its buttons that copy.

function goTo(target, block = "start") {
  const fold = target.closest("details");
  if (fold) fold.open = true;
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
  target.scrollIntoView({ block });
}

async function copy(button) {
  const text = button.parentNode.querySelector("pre");
  let isCopied = true;
  try {
    if (parent !== window) throw new Error("A notebook's frame may not use the clipboard directly.");
    await navigator.clipboard.writeText(text.textContent);
  } catch {
    getSelection().selectAllChildren(text);
    isCopied = document.execCommand("copy");
  }
  button.textContent = isCopied ? "Copied" : "Selected";
  setTimeout(() => (button.textContent = "Copy"), 1500);
}

addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link) {
    // In a notebook's frame, the browser would follow the link from the notebook's own address.
    if (parent !== window) event.preventDefault();
    goTo(document.getElementById(link.getAttribute("href").slice(1)));
  } else if (event.target.matches(".snippet button")) {
    copy(event.target);
  }
});
