// Draws the scenes of walkcore.viz.maps with MapLibre. A plain script, so that it also runs in a
// page opened from a folder:  new WalkMap(element).show(scene, onClick)
// A scene is {panels, key, linked, words}; scene.py describes a panel.
"use strict";

{
  const MARGIN_PX = 26;
  const PIN_PX = 16; // more at the top, where a pin stands above its site
  const CLOSE_ZOOM = 15;
  const NEAR_PX = 6; // how closely a small shape must be pointed at
  const SHARPNESS = 2; // of images, in pixels to a CSS pixel
  const LARGEST_PLAIN_REM_PX = 18; // a page with larger text, as for a hall, has a larger map

  /** Strings among the children become text, never markup. */
  const element = (tag, className, ...children) => {
    const made = Object.assign(document.createElement(tag), { className });
    made.append(...children);
    return made;
  };

  /** A name as an image: the browser can join letters and set them from the right. */
  const lettering = (name) => {
    const pen = document.createElement("canvas").getContext("2d");
    const font = `${12 * SHARPNESS}px sans-serif`;
    pen.font = font;
    const [width, height] = [Math.ceil(pen.measureText(name).width) + 12, 22 * SHARPNESS];
    Object.assign(pen.canvas, { width, height });
    Object.assign(pen, { font, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(pen, { lineWidth: 6, strokeStyle: "white", fillStyle: "#4d5763" });
    pen.strokeText(name, width / 2, height / 2);
    pen.fillText(name, width / 2, height / 2);
    return pen.getImageData(0, 0, width, height);
  };

  const tipValue = ({ values, words, decimals, unit, missing = "" }, row) => {
    if (words) return words[values[row]];
    if (values[row] < 0) return missing;
    return `${(values[row] / 10 ** decimals).toFixed(decimals)} ${unit}`.trim();
  };

  class Panel {
    isMoved = false; // by the visitor, whose view then stays
    #isVisiting = false; // a place that was found, and not moved since
    #data = {}; // of each source
    #states = {};
    #enlargement = 1;
    #drawing = Promise.resolve();

    constructor(parent, { bounds }, words, onMove) {
      for (const part of ["label", "credit", "tip"]) this[part] = element("div", part);
      const surface = element("div", "surface");
      this.box = element("div", "panel", surface, this.credit, this.tip);
      if (words.loading) this.box.dataset.loading = words.loading;
      parent.append(element("div", "labelled", this.label, this.box));
      this.bounds = bounds;
      const map = (this.map = new maplibregl.Map({
        container: surface,
        style: { version: 8, sources: {}, layers: [] },
        locale: words.controls, // MapLibre's own labels, in a published site's language
        maxZoom: 19,
        maxPitch: 0,
        dragRotate: false,
        keyboard: false, // the arrow keys step through a presentation
        cooperativeGestures: matchMedia("(pointer: coarse)").matches, // one finger scrolls the page
        attributionControl: false,
        renderWorldCopies: false,
        fadeDuration: 0,
        trackResize: false, // its own observer misses a change straight after the start
        validateStyle: false,
      }));
      map.touchZoomRotate.disableRotation();
      this.#drawing = map.once("style.load");
      this.#addControls(words, onMove);
      this.watcher = new ResizeObserver(() => {
        this.#enlarge();
        map.resize();
        if (!this.isMoved) this.fit();
        map.redraw(); // at once, as a resized canvas is blank
      });
      this.watcher.observe(this.box);
      map.on("move", ({ originalEvent }) => {
        if (originalEvent) this.#hold();
        onMove(this);
      });
      // MapLibre misses the end of a drag that is let go off its canvas, and stays "moving".
      const letGo = ({ target }) =>
        target === map.getCanvas() || requestAnimationFrame(() => this.wanted && map.stop());
      map.on("mousedown", () => addEventListener("mouseup", letGo, { once: true }));
      map.on("wheel", () => this.#hold());
      map.on("mousemove", ({ point }) => this.#showTip(point));
      map.on("mouseout", () => this.tip.replaceChildren());
      map.on("movestart", () => this.tip.replaceChildren());
      map.on("click", ({ point, lngLat, originalEvent }) => {
        if (originalEvent.detail > 1) return; // a double click is one click
        const { place, new: category } = this.#featureAt(point)?.properties ?? {};
        this.onClick?.({ place, category, lon: lngLat.lng, lat: lngLat.lat });
      });
      map.on("styleimagemissing", ({ id }) => {
        if (id.startsWith("name:")) {
          map.addImage(id, lettering(id.slice("name:".length)), { pixelRatio: SHARPNESS });
        }
      });
      map.on("idle", () => {
        this.box.setAttribute("aria-busy", this.shown !== this.wanted);
        if (this.shown) delete this.box.dataset.loading;
      });
    }

    #addControls(words, onMove) {
      const refit = element("button", "refit");
      refit.title = refit.ariaLabel = words.refit;
      refit.onclick = () => {
        this.fit();
        onMove(this);
      };
      const group = element("div", "maplibregl-ctrl maplibregl-ctrl-group", refit);
      this.map.addControl(new maplibregl.NavigationControl({ showCompass: false }));
      this.map.addControl({ onAdd: () => group, onRemove: () => group.remove() });
      this.map.addControl(new maplibregl.ScaleControl({ maxWidth: 100 }));
    }

    #enlarge() {
      const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
      const times = Math.max(rem / LARGEST_PLAIN_REM_PX, 1);
      if (times === this.#enlargement) return;
      this.box.style.setProperty("--enlargement", this.#enlargement = times);
      this.map.setPixelRatio(times === 1 ? null : devicePixelRatio * times);
    }

    #hold() {
      [this.isMoved, this.#isVisiting] = [true, false];
    }

    goTo(center) {
      this.isMoved = this.#isVisiting = true;
      this.map.easeTo({ center, zoom: Math.max(this.map.getZoom(), CLOSE_ZOOM) });
    }

    /** A newly picked place comes into view. Once it is let go, a visit to it ends. */
    #followPicked(panel) {
      const ringOf = (shown) =>
        shown?.style.sources.picked?.data.features
          .find(({ properties }) => properties.look === "ring")?.geometry.coordinates;
      const [was, now] = [ringOf(this.wanted), ringOf(panel)];
      if (!now && was && this.#isVisiting) this.fit();
      if (!now || String(now) === String(was) || this.map.isMoving()) return;
      if (this.isMoved && !this.map.getBounds().contains(now)) this.goTo(now);
    }

    /** Suggestions are for the whole area, so none may first appear out of view. */
    #followLetters(panel) {
      const marks = (shown, source) => shown?.style.sources[source]?.data.features ?? [];
      // Beside a picked site, they are its next best.
      const lettersOf = (shown) => marks(shown, "picked").length ? [] : marks(shown, "lettered");
      if (!this.isMoved || lettersOf(this.wanted).length) return;
      const view = this.map.getBounds();
      if (lettersOf(panel).some(({ geometry }) => !view.contains(geometry.coordinates))) this.fit();
    }

    fit() {
      this.isMoved = this.#isVisiting = false;
      if (Math.min(this.box.clientWidth, this.box.clientHeight) <= 4 * MARGIN_PX) return;
      const padding = {
        top: MARGIN_PX + PIN_PX,
        right: MARGIN_PX,
        bottom: MARGIN_PX,
        left: MARGIN_PX,
      };
      this.map.fitBounds(this.bounds, { padding, maxZoom: 17, animate: false });
    }

    show(panel, onClick) {
      const isElsewhere = !this.wanted || String(panel.bounds) !== String(this.bounds);
      this.#followPicked(panel);
      this.#followLetters(panel);
      Object.assign(this, { wanted: panel, bounds: panel.bounds, onClick });
      this.label.textContent = panel.label;
      this.credit.textContent = panel.credit;
      this.map.getCanvas().ariaLabel = [panel.label, panel.alt].filter(Boolean).join(". ");
      this.box.setAttribute("aria-busy", true);
      if (isElsewhere) this.fit();
      this.#drawing = this.#drawing.then(() => this.#draw(panel)).catch(reportError);
    }

    remove() {
      this.wanted = null;
      this.watcher.disconnect();
      this.map.remove();
      this.box.parentNode.remove();
    }

    async #draw(panel) {
      const { map } = this;
      const images = Object.entries(panel.images).map(async ([name, src]) => {
        if (panel !== this.wanted || map.hasImage(name)) return;
        const image = Object.assign(new Image(), { src });
        await image.decode();
        if (this.wanted) map.addImage(name, image, { pixelRatio: SHARPNESS });
      });
      await Promise.all(images);
      if (panel !== this.wanted) return;
      this.#restyle(this.shown?.style ?? { sources: {}, layers: [] }, panel.style);
      for (const [source, { options, chosen }] of Object.entries(panel.states)) {
        const [data, texts] = [panel.style.sources[source].data, options.map(JSON.stringify)];
        const before = this.#states[source]?.data === data ? this.#states[source].rows : [];
        const rows = chosen.map((option, id) => {
          if (before[id] !== texts[option]) map.setFeatureState({ source, id }, options[option]);
          return texts[option];
        });
        this.#states[source] = { data, rows };
      }
      this.shown = panel;
      this.tip.replaceChildren();
      map.triggerRepaint();
    }

    /** Applies only what differs. MapLibre's own `setStyle` would fetch every sheet again. */
    #restyle(old, style) {
      const { map } = this;
      const isSame = (a, b) => a === b || JSON.stringify(a) === JSON.stringify(b);
      const layerIn = ({ layers }, id) => layers.find((layer) => layer.id === id);
      for (const layer of old.layers) {
        if (!isSame(layer, layerIn(style, layer.id))) map.removeLayer(layer.id);
      }
      for (const [name, source] of Object.entries(style.sources)) {
        if (!map.getSource(name)) map.addSource(name, source);
        else if (!isSame(source.data, this.#data[name])) map.getSource(name).setData(source.data);
        this.#data[name] = source.data;
      }
      style.layers.reduceRight((above, layer) => {
        if (!map.getLayer(layer.id)) map.addLayer(layer, above);
        return layer.id;
      }, undefined);
    }

    /** The topmost thing that can be picked: right under the pointer, or else close to it. */
    #featureAt({ x, y }) {
      if (!this.shown) return undefined;
      const layers = this.shown.style.layers.filter((it) => it.metadata?.picks).map((it) => it.id);
      const within = (px) =>
        this.map
          .queryRenderedFeatures([[x - px, y - px], [x + px, y + px]], { layers })
          .find(({ properties }) => properties.place);
      return within(0.5) ?? within(NEAR_PX);
    }

    #showTip(point) {
      const feature = this.map.isMoving() ? undefined : this.#featureAt(point);
      this.map.getCanvas().style.cursor = feature && this.onClick ? "pointer" : "";
      if (!feature) return this.tip.replaceChildren();
      const { title, details = "", row } = { ...feature.properties, ...feature.state };
      const lines = (this.shown.tips[feature.source] ?? []).map((line) =>
        element(
          "div",
          "line",
          element("span", "", line.label),
          element("b", "", tipValue(line, row)),
        )
      );
      this.tip.replaceChildren(
        element("b", "", title ?? ""),
        element("div", "", details),
        ...lines,
      );
      const beside = (at, size, room) =>
        Math.max(4, at + 14 + size < room ? at + 14 : at - 14 - size);
      const { x, y } = point.mult(this.#enlargement);
      this.tip.style.left = `${beside(x, this.tip.offsetWidth, this.box.clientWidth)}px`;
      this.tip.style.top = `${beside(y, this.tip.offsetHeight, this.box.clientHeight)}px`;
    }
  }

  globalThis.WalkMap = class {
    panels = [];
    #isFollowing = false;

    constructor(root) {
      this.grid = element("div", "panels");
      this.key = element("div", "key");
      root.classList.add("walk-map");
      root.append(this.grid, this.key);
      root.walkMap = this;
    }

    /** `onClick` is given {place, category, lon, lat}. On bare ground there is no place. */
    show(scene, onClick) {
      this.linked = scene.linked;
      if (this.keyHtml !== scene.key) this.key.innerHTML = this.keyHtml = scene.key; // escaped
      this.remove(scene.panels.length);
      try {
        for (const panel of scene.panels.slice(this.panels.length)) {
          this.panels.push(new Panel(this.grid, panel, scene.words, (it) => this.#follow(it)));
        }
      } catch (error) {
        console.error(error);
        return this.grid.replaceChildren(
          element("div", "panel", element("p", "failure", scene.words.failure)),
        );
      }
      scene.panels.forEach((panel, number) => this.panels[number].show(panel, onClick));
    }

    remove(from = 0) {
      for (const panel of this.panels.splice(from)) panel.remove();
    }

    #follow(leader) {
      if (!this.linked || this.#isFollowing) return;
      this.#isFollowing = true;
      for (const panel of this.panels.filter((each) => each !== leader)) {
        panel.isMoved = leader.isMoved;
        panel.map.jumpTo({ center: leader.map.getCenter(), zoom: leader.map.getZoom() });
      }
      this.#isFollowing = false;
    }
  };
}
