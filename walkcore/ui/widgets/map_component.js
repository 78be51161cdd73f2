// Puts a WalkMap into Streamlit's page. Streamlit calls this at every rerun, and may move it to a
// new parent when the elements above it change, so each map is kept here under its name.
const KEPT_MS = 3000; // after its parent is gone
const maps = new Map();
let loaded;

const load = (address) =>
  new Promise((onload, onerror) => {
    const tag = address.includes(".css")
      ? Object.assign(document.createElement("link"), { rel: "stylesheet", href: address })
      : Object.assign(document.createElement("script"), { src: address });
    document.head.append(Object.assign(tag, { onload, onerror }));
  });

export default async function ({ data, parentElement, setStateValue, setTriggerValue }) {
  const { name, height, files, clickable, scene, window: known } = data;
  if (!maps.has(name)) maps.set(name, document.createElement("div"));
  const root = maps.get(name);
  root.style.setProperty("--height", height);
  root.dataset.loading = scene.words.loading;
  root.classList.toggle("map-loading", !root.walkMap);
  if (root.parentNode !== parentElement) parentElement.append(root);
  await (loaded ??= Promise.all(files.map(load)));
  root.classList.remove("map-loading");
  const map = root.walkMap ?? new WalkMap(root);
  map.show(scene, clickable ? (click) => setTriggerValue("click", click) : undefined);
  // Each report reruns the page, so the view is told only while the server asks for it.
  const [panel] = map.panels;
  const report = () => {
    const view = panel.isMoved ? panel.map.getBounds().toArray().flat() : [];
    if (String(view) !== String(known)) setStateValue("window", view);
  };
  root.reporting?.unsubscribe();
  if (panel && known) {
    root.reporting = panel.map.on("moveend", report);
    report();
  }
  return () =>
    setTimeout(() => {
      if (root.isConnected || maps.get(name) !== root) return;
      maps.delete(name);
      map.remove();
    }, KEPT_MS);
}
