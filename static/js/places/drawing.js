// Draws and edits a shape on a map. The text area holds the drawing, so typing is its equal.

import { geometryOf, readPaths, writePaths } from "./corners.js";
import { geofenceLayer } from "./layers.js";
import { handle } from "./open-map.js";

const MOST_HANDLES = 300;
// A side that is shorter on the screen has no room for a handle in its middle.
const MIDWAY_FROM_PX = 50;

const cornerAt = ({ lat, lng }) => [Number(lat.toFixed(6)), Number(lng.toFixed(6))];

export class Drawing {
  #handles = L.layerGroup();
  #preview = L.featureGroup();
  #history = [];
  #text;
  // The corner that was last touched, as { path, index }. A click adds the next one after it.
  #chosen = null;

  // `properties()` gives the shape, purpose and reach_m to draw with.
  constructor(map, textArea, { properties, onChange }) {
    Object.assign(this, { map, textArea, properties, onChange });
    this.#text = textArea.value;
    this.#read();
    map.createPane("drawing").style.zIndex = 450;
    this.#preview.addTo(map);
    this.#handles.addTo(map);
    map.on("click", ({ latlng }) => this.add(latlng)).on("moveend", () => this.redraw());
    textArea.addEventListener("input", () => (this.#read(), this.redraw()));
    textArea.addEventListener("change", () => this.#remember());
  }

  get bounds() {
    return this.paths.length ? this.#preview.getBounds() : null;
  }

  add(latlng) {
    if (this.badLine) return;
    if (this.properties().shape === "circle" || !this.paths.length) {
      this.paths = [{ isHole: false, corners: [] }];
      return this.#insert(0, 0, latlng);
    }
    const { path, index } = this.#chosen;
    // A double click adds one corner.
    if (String(this.paths[path].corners[index]) !== String(cornerAt(latlng))) this.#insert(path, index + 1, latlng);
  }

  remove({ path, index } = this.#chosen ?? {}) {
    if (this.badLine || path === undefined) return;
    this.paths[path].corners.splice(index, 1);
    this.#write({ path, index: Math.max(0, index - 1) });
  }

  clear() {
    this.paths = [];
    this.#write();
  }

  undo() {
    this.#remember();
    if (!this.#history.length) return;
    this.textArea.value = this.#text = this.#history.pop();
    this.#read();
    this.redraw();
  }

  #insert(path, index, latlng) {
    this.paths[path].corners.splice(index, 0, cornerAt(latlng));
    this.#write({ path, index });
  }

  #remember() {
    if (this.textArea.value !== this.#text) this.#history.push(this.#text);
    this.#text = this.textArea.value;
  }

  #write(chosen) {
    this.#remember();
    this.textArea.value = writePaths(this.paths);
    this.#remember();
    this.#read(chosen);
    this.redraw();
  }

  #read(chosen) {
    Object.assign(this, readPaths(this.textArea.value));
    const last = this.paths.length ? { path: this.paths.length - 1, index: this.paths.at(-1).corners.length - 1 } : null;
    this.#chosen = this.paths[chosen?.path]?.corners[chosen.index] ? chosen : last;
  }

  #drawPreview() {
    const properties = this.properties();
    this.#preview.clearLayers();
    if (!this.paths.length) return;
    const feature = { geometry: geometryOf(this.paths, properties.shape), properties };
    this.#preview.addLayer(geofenceLayer(feature, { interactive: false, pane: "drawing" }));
  }

  redraw() {
    this.#drawPreview();
    this.#handles.clearLayers();
    const view = this.map.getBounds();
    const all = this.paths.flatMap(({ corners }, path) => corners.map((at, index) => ({ path, index, at })));
    const inView = all.filter(({ at }) => view.contains(at));
    const isCrowded = inView.length > MOST_HANDLES;
    if (!isCrowded && !this.badLine) inView.forEach((corner) => (this.#addMidway(corner), this.#addCorner(corner)));
    this.onChange({ count: all.length, isCrowded, badLine: this.badLine, canUndo: this.#history.length > 0 });
  }

  #addCorner({ path, index, at }) {
    const isChosen = path === this.#chosen.path && index === this.#chosen.index;
    handle(at, `corner ${isChosen ? "chosen" : ""}`, 14, { zIndexOffset: 1000 })
      .on("click", () => ((this.#chosen = { path, index }), this.redraw()))
      .on("contextmenu", () => this.remove({ path, index }))
      .on("drag", ({ latlng }) => ((this.paths[path].corners[index] = cornerAt(latlng)), this.#drawPreview()))
      .on("dragend", () => this.#write({ path, index }))
      .addTo(this.#handles);
  }

  #addMidway({ path, index, at }) {
    const { corners } = this.paths[path];
    const { shape } = this.properties();
    const next = corners[index + 1] ?? (shape === "area" && corners.length > 2 && corners[0]);
    if (!next || this.map.project(at).distanceTo(this.map.project(next)) < MIDWAY_FROM_PX) return;
    handle(L.latLngBounds(at, next).getCenter(), "corner midway", 10)
      .on("click dragend", ({ target }) => this.#insert(path, index + 1, target.getLatLng()))
      .addTo(this.#handles);
  }
}
