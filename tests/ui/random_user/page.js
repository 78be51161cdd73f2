// Runs in the page before Streamlit does. It says when the page has settled, and what is on offer.
// stage.py puts PROTOCOL, the field numbers of Streamlit's messages, and HAS_MAPS before this text.
(() => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const isSeen = (element) => element.checkVisibility({ visibilityProperty: true });
  const textOf = (element) => element.textContent.replace(/\s+/g, " ").trim();

  /** A protobuf message's fields by number. Ours are all integers or have a length. */
  const fieldsOf = (bytes) => {
    let at = 0;
    const integer = () => {
      let value = 0;
      for (let scale = 1;; scale *= 128) {
        value += (bytes[at] & 127) * scale;
        if (!(bytes[at++] & 128)) return value;
      }
    };
    const fields = {};
    while (at < bytes.length) {
      const [tag, value] = [integer(), integer()];
      fields[tag >> 3] = (tag & 7) === 2 ? bytes.subarray(at, at += value) : value;
    }
    return fields;
  };

  let rerun = "asked for"; // then "begun", then "finished"
  globalThis.WebSocket = class extends WebSocket {
    constructor(...given) {
      super(...given);
      this.addEventListener("message", ({ data }) => {
        const fields = fieldsOf(new Uint8Array(data));
        if (fields[PROTOCOL.new_session]) rerun = "begun";
        const isOver = PROTOCOL.finished.includes(fields[PROTOCOL.script_finished]);
        if (isOver && rerun === "begun") rerun = "finished";
      });
    }
    send(bytes) {
      const asked = fieldsOf(bytes)[PROTOCOL.rerun_script];
      if (asked && !fieldsOf(asked)[PROTOCOL.is_auto_rerun]) rerun = "asked for";
      super.send(bytes);
    }
  };

  // A widget sends its value after a short timer, so the page is not settled while one is set.
  const LONGEST_DEBOUNCE_MS = 300;
  const [timers, set, clear] = [new Set(), setTimeout.bind(window), clearTimeout.bind(window)];
  globalThis.setTimeout = (call, ms = 0, ...given) => {
    const id = set(() => (timers.delete(id), call(...given)), ms);
    if (ms <= LONGEST_DEBOUNCE_MS) timers.add(id);
    return id;
  };
  globalThis.clearTimeout = (id) => (timers.delete(id), clear(id));

  if (!HAS_MAPS) {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, ...given) {
      return kind.startsWith("webgl") ? null : getContext.call(this, kind, ...given);
    };
  }
  const panels = () =>
    all(".walk-map").flatMap((root) => root.walkMap.panels).filter(({ box }) => box.clientWidth);

  /** What the page still lacks, or nothing. */
  const awaited = () => {
    const app = document.querySelector("[data-testid=stApp]")?.dataset;
    if (app?.testConnectionState !== "CONNECTED") return "a connection";
    if (rerun !== "finished") return `the end of a rerun that was ${rerun}`;
    if (app.testScriptState !== "notRunning") return "Streamlit to see that the rerun is over";
    if (timers.size) return "a timer";
    if (all("[data-testid=stSkeleton], .map-loading").some(isSeen)) return "an element to load";
    if (!all("[data-testid=stMain] :is(h1, [role=alert])").length) return "a title or a message";
    if (panels().some(({ box }) => box.ariaBusy !== "false")) return "a map to be drawn";
  };
  const job = () =>
    all("[data-waiting=true], [role=progressbar], progress, .status.working").some(isSeen)
      ? "a job"
      : undefined;

  /** Resolves to what is still awaited when the time is up. */
  const settle = async ({ ms, jobs }) => {
    const end = performance.now() + ms;
    for (let passes = 0;;) {
      await new Promise((resolve) => set(resolve, 25));
      const lacking = awaited() ?? (jobs ? job() : undefined);
      passes = lacking ? 0 : passes + 1;
      if (passes === 2 || (lacking && performance.now() > end)) return lacking;
    }
  };

  const ROLES = {
    option: "[role=option], [role^=menuitem]",
    combobox: "[role=combobox]",
    slider: "[role=slider], input[type=range]",
    spinbutton: "[role=spinbutton], input[type=number], input[inputmode]",
    radio: "[role=radio], input[type=radio]",
    checkbox: "[role=checkbox], [role=switch], input[type=checkbox]",
    textbox: "textarea, input:not([type=file], [type=hidden], [readonly])",
    tab: "[role=tab]",
    link: "a[href]",
    fold: "summary",
    button: "button, [role=button]",
    map: ".walk-map canvas",
    grid: "canvas[data-testid], tr[tabindex]",
  };
  const GROUPS = "[role=dialog], [role=listbox], [data-testid=stPopoverBody], details, form, " +
    ".st-key-card, [role=tabpanel], header, [data-testid=stSidebar], [data-testid=stMain]";
  const SKIPPED = ":disabled, [aria-disabled=true], [inert] *, [target=_blank], " +
    "button[aria-haspopup=listbox], " +
    "[data-testid=stTooltipIcon] > * > button[aria-label^=Help], " +
    "[data-testid=stHeaderActionElements] *, [data-testid=stStatusWidget] *";

  const nameOf = (element) => {
    const label = element.labels?.[0] ??
      document.getElementById(element.getAttribute("aria-labelledby"));
    const name = element.ariaLabel || (label ?? element).innerText || element.title || "";
    const icons = all("[data-testid=stIconMaterial]", element).map(textOf);
    return name.split("\n").find((line) => line.trim() && !icons.includes(line))?.trim() ?? "";
  };

  /** A name that outlasts a rerun. */
  const groupOf = (element) => {
    const group = (element.matches("summary") ? element.parentElement.parentElement : element)
      .closest(GROUPS);
    if (group?.matches("details")) return `fold ${nameOf(group.querySelector("summary"))}`;
    return group?.dataset.testid ?? group?.role ?? group?.localName ?? "";
  };

  let offered = [];
  /** The controls that a person could use now. */
  const controls = () => {
    const above = all("[data-testid=stDialog] [role=dialog], [role=listbox]").filter(isSeen).at(-1);
    offered = [];
    return all(Object.values(ROLES).join(), above).flatMap((element) => {
      const role = Object.keys(ROLES).find((role) => element.matches(ROLES[role]));
      const target = ["radio", "checkbox"].includes(role) && element.closest("label") || element;
      const leaves = element.href && element.origin !== location.origin;
      const { width, right } = target.getBoundingClientRect();
      if (leaves || element.matches(SKIPPED) || !isSeen(target) || !width || right < 0) return [];
      const isOn = element.checked || element.ariaChecked === "true" ||
        element.ariaSelected === "true" || element.ariaCurrent === "page" ||
        (role === "fold" && element.parentElement.open);
      return {
        index: offered.push(target) - 1,
        role,
        name: role === "map" ? "" : nameOf(element),
        leads_to: element.href ?? (element.matches("[data-testid=stLogoLink]") ? "/" : ""),
        lists_pages: Boolean(element.closest("[data-testid=stTopNavSection]")),
        group: groupOf(element),
        is_on: isOn && role !== "checkbox",
        stands_out: element.matches("[kind^=primary], [data-testid=stPopoverButton]"),
        in_dialog: Boolean(element.closest("[data-testid=stDialog]")),
      };
    });
  };

  /** On a map, something that can be picked: each layer is as likely as bare ground. */
  const spotOnMap = (canvas, [a, b]) => {
    const { map, shown } = panels().find(({ box }) => box.contains(canvas)) ?? {};
    const layers = (shown?.style.layers ?? []).filter((layer) => layer.metadata?.picks)
      .map(({ id }) => map.queryRenderedFeatures({ layers: [id] })).filter((found) => found.length);
    const found = layers[Math.floor(a * (layers.length + 1))];
    if (!found) return undefined;
    const corner = found[Math.floor(b * found.length)].geometry.coordinates.flat(3).slice(0, 2);
    const { x, y } = map.project(corner);
    return [x / canvas.clientWidth, y / canvas.clientHeight];
  };

  /** Scrolls to a control, and gives a point on it, unless it is covered or gone. */
  const aim = ({ index, role, chances }) => {
    let target = offered[index];
    if (!target?.isConnected) return null;
    if (role === "slider") target = target.closest("[data-testid=stSlider] [data-rac]") ?? target;
    target.scrollIntoView({ block: "center", behavior: "instant" });
    const { left, top, width, height } = target.getBoundingClientRect();
    const anywhere = ["map", "grid"].includes(role) ? chances.slice(2) : [0.5, 0.5];
    const [across, down] = role === "map" && spotOnMap(target, chances) || anywhere;
    const point = [left + across * width, top + down * height];
    const hit = document.elementFromPoint(...point);
    const reach = target.closest("[data-testid=stDataFrame]") ?? target;
    return hit && reach.contains(hit) ? point : null;
  };

  globalThis.watcher = {
    settle,
    aim,
    look: () => ({
      address: location.href,
      controls: controls(),
      is_dead_end: !all("[data-testid=stMain] h1").length,
      has_job: Boolean(job()),
      focus: nameOf(document.activeElement),
      failures: [
        ...all("[data-testid=stException]").map(textOf),
        ...all("[role=alert], [role=status], [role=dialog]").map(textOf)
          .filter((text) => /failed unexpectedly|Page not found/.test(text)),
        ...HAS_MAPS ? all(".walk-map .failure").map(textOf) : [],
      ],
    }),
    figures: (selector) => all(selector).map(textOf),
  };
})();
