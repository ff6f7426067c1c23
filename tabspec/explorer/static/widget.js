// The explorer in a notebook, which asks its kernel. anywidget loads one module, so this one fetches the others.

function asker(model) {
  // Every view of a widget hears every answer, so tickets must differ between views.
  const waiting = new Map();
  const hear = ({ ticket, answer }) => {
    waiting.get(ticket)?.(answer);
    waiting.delete(ticket);
  };
  model.on("msg:custom", hear);
  const ask = (message) =>
    new Promise((resolve) => {
      const ticket = crypto.getRandomValues(new Uint32Array(2)).join("-");
      waiting.set(ticket, resolve);
      model.send({ ticket, message });
    });
  return [ask, () => model.off("msg:custom", hear)];
}

/** Import a module from the sources by file name. A blob has no neighbours, so relative imports become blobs too. */
function importFrom(sources, entry) {
  const urls = new Map();
  const urlOf = (name) => {
    if (!urls.has(name)) {
      const text = sources[name].replace(/ from "\.\/(\w+\.js)";$/gm, (_, other) => ` from "${urlOf(other)}";`);
      urls.set(name, URL.createObjectURL(new Blob([text], { type: "text/javascript" })));
    }
    return urls.get(name);
  };
  return import(urlOf(entry)).finally(() => urls.forEach(URL.revokeObjectURL));
}

function render({ model, el }) {
  const [ask, hangUp] = asker(model);
  el.classList.add("ts-widget");
  el.textContent = "Waiting for the kernel…";
  // Not awaited: a notebook would hold back the cell's output until the kernel is free to answer.
  const mounted = ask("modules").then(async (sources) => (await importFrom(sources, "app.js")).mount(el, ask));
  return () => {
    hangUp();
    mounted.then((app) => app.unmount());
  };
}

export default { render };
