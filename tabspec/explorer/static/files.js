// Saving a file that came within an answer of the session.
import { el } from "./dom.js";

const KEPT_MS = 60_000;

export function saveAnswer({ base64 }, name) {
  if (!base64) return;
  const text = atob(base64);
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  const href = URL.createObjectURL(new Blob([bytes]));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}
