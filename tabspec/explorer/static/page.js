// The explorer as a page of its own, which asks its server.
import { mount } from "./app.js";

async function ask(message) {
  try {
    const response = await fetch(new URL("ask", import.meta.url), { method: "POST", body: JSON.stringify(message) });
    const isJson = response.headers.get("content-type") === "application/json";
    return isJson ? await response.json() : { error: await response.text() };
  } catch {
    return { error: "The explorer has stopped. You can still copy the spec, and start tabspec explore on it." };
  }
}

const { name } = await mount(document.body, ask, (ticket) => new URL(`download/${ticket}`, import.meta.url).href);
if (name) document.title = `${name} · tabspec`;
