// A box that lists what finder.js finds as it is typed in, and moves the map to the choice.
const POSITION = /^\s*(-?\d{1,2}\.\d+)[\s,;]+(-?\d{1,3}\.\d+)\s*$/; // latitude and longitude
const LABELS = { homes: "Homes by ", corner: "Corner of ", street: "Corner on ", lot: "Lot: " };
const LACKS_HOUSE = "This area’s data lacks that house number. Here is its street.";
const NO_MATCH = "Nothing in this area’s data matches. Try just the street, or click the map.";
const NO_DATA = "The area’s addresses could not be loaded. Is walkcore still running?";
let loaded = {};

const element = (tag, values) => Object.assign(document.createElement(tag), values);

function finderFor({ script, gazetteer }) {
  const load = async () => {
    await import(new URL(script, location).href);
    const places = await (await fetch(gazetteer)).json();
    return Object.assign(new PlaceFinder(places), { homeIds: places.homes.id });
  };
  if (loaded.gazetteer !== gazetteer) loaded = { gazetteer, finder: load() };
  return loaded.finder;
}

function labelOf({ kind, names, category }, categories) {
  const opening = category ? `${categories[category]}: ` : LABELS[kind] ?? "";
  return opening + new Intl.ListFormat("en-GB").format(names);
}

async function matchesFor(query, data) {
  const [, lat, lon] = (data.isForPoint && POSITION.exec(query)) || [];
  if (lat) return [{ names: [`At ${lat}, ${lon}`], lat: Number(lat), lon: Number(lon) }];
  const finder = await finderFor(data);
  const matches = finder.search(query)
    .map((match) => ({ place: ["home", finder.homeIds[match.row]], ...match }));
  const isCorner = ({ kind }) => kind === "corner";
  return data.isForPoint ? matches.sort((a, b) => isCorner(b) - isCorner(a)) : matches;
}

export default function ({ data, parentElement, setTriggerValue }) {
  const form = parentElement.querySelector("form");
  const [box, list] = form.children;
  Object.assign(box, { placeholder: data.placeholder, ariaLabel: data.label });

  const clear = () => {
    box.value = "";
    list.replaceChildren();
  };

  const choose = ({ place, lon, lat }) => {
    clear();
    box.blur(); // which puts a phone's keyboard away
    if (place) document.querySelector(".walk-map")?.walkMap.panels[0]?.goTo([lon, lat]);
    setTriggerValue("found", { place, lon, lat });
  };

  const listMatches = async () => {
    const query = box.value;
    const matches = await matchesFor(query, data).catch(() => void (loaded = {}));
    if (query !== box.value) return [];
    let note = matches?.[0]?.lacksHouse ? LACKS_HOUSE : "";
    if (!matches?.length && query.trim()) note = matches ? NO_MATCH : NO_DATA;
    list.replaceChildren(
      ...(note ? [element("p", { textContent: note })] : []),
      ...(matches ?? []).map((match) => {
        const textContent = labelOf(match, data.categories);
        return element("button", { type: "button", textContent, onclick: () => choose(match) });
      }),
    );
    return matches ?? [];
  };

  box.oninput = box.onfocus = listMatches;
  form.onsubmit = async (event) => {
    event.preventDefault();
    const [best] = await listMatches();
    if (best && !best.lacksHouse) choose(best);
  };
  form.onkeydown = (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (event.key === "Escape") clear();
    if (!step) return;
    event.preventDefault();
    const stops = [...form.elements];
    stops[stops.indexOf(event.target) + step]?.focus();
  };

  if (form.dataset.about !== data.about) {
    form.dataset.about = data.about;
    clear();
    // The menu that started the drawing has closed, and took the keyboard's focus with it.
    if (data.isForPoint && matchMedia("(pointer: fine)").matches) {
      setTimeout(() => document.querySelector(".st-key-sketch input")?.focus(), 300);
    }
  }
  if (!data.isForPoint) return;
  const cancel = ({ key }) => {
    const isMenuOpen = document.querySelector('[data-testid="stPopoverBody"]');
    if (key === "Escape" && form.isConnected && !isMenuOpen) setTriggerValue("escape", true);
  };
  removeEventListener("keydown", form.cancel, true);
  addEventListener("keydown", form.cancel = cancel, true);
  return () => removeEventListener("keydown", cancel, true);
}
