// Districts, towns and any tile layers: what lies beneath the vehicles.

export function textElement(tag, text) {
  const element = document.createElement(tag);
  element.textContent = text;
  return element;
}

// Leaflet takes credits and layer names as HTML.
const escaped = (text) => textElement("span", text).innerHTML;
const INDIA = [[7, 68], [36, 98]];
const RETRY_MS = 3000;

function label(map, place, className) {
  const icon = L.divIcon({ className: `place-label ${className}`, html: textElement("span", place.name), iconSize: [0, 0] });
  return L.marker(place.at, { icon, pane: "labels", interactive: false, keyboard: false }).addTo(map);
}

// The labels come most important first, and each hides the later ones that it would touch.
function hideCollisions(labels) {
  const elements = labels.map((marker) => marker.getElement());
  const boxes = elements.map((element) => element.firstChild.getBoundingClientRect());
  const kept = [];
  boxes.forEach((box, index) => {
    const touches = (other) =>
      box.left < other.right + 6 && other.left < box.right + 6 && box.top < other.bottom + 6 && other.top < box.bottom + 6;
    const hidden = kept.some(touches);
    if (!hidden) kept.push(box);
    elements[index].style.visibility = hidden ? "hidden" : "";
  });
}

function addTiles(map, tiles) {
  const layers = {};
  const markStreets = () =>
    map.getContainer().classList.toggle("has-streets", Object.values(layers).some((layer) => map.hasLayer(layer)));
  for (const { name, url, credit, on } of tiles) {
    const layer = L.tileLayer(url, { attribution: escaped(credit), referrerPolicy: "strict-origin" });
    layers[escaped(name)] = layer;
    if (on) layer.addTo(map);
  }
  if (tiles.length) L.control.layers(null, layers).addTo(map);
  map.on("overlayadd overlayremove", markStreets);
  markStreets();
}

// Returns the state's bounds.
export async function drawBasemap(map) {
  const response = await fetch("/map/base/");
  if (!response.ok) throw new Error(`The base map answered ${response.status}`);
  const base = await response.json();
  const style = { className: "district", weight: 1, fillOpacity: 1, interactive: false };
  const boundaries = base.districts.map((district) => district.boundary);
  const districts = L.geoJSON(boundaries, { style }).addTo(map).bringToBack();
  // Coarse boundaries leave slivers between districts, which this fills from beneath.
  L.geoJSON(boundaries, { style: { ...style, className: "land", weight: 10 } }).addTo(map).bringToBack();
  Object.assign(map.createPane("labels").style, { zIndex: 610, pointerEvents: "none" });
  const labels = [
    ...base.towns.map((town) => label(map, town, "town-name")),
    ...base.districts.map((district) => label(map, district, "district-name")),
  ];
  map.on("zoomend", () => hideCollisions(labels));
  hideCollisions(labels);
  for (const credit of base.credits) map.attributionControl.addAttribution(escaped(credit));
  addTiles(map, base.tiles);
  return base.districts.length ? districts.getBounds() : L.latLngBounds(INDIA);
}

export async function drawBasemapWhenAble(map) {
  for (;;) {
    try {
      return await drawBasemap(map);
    } catch {
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}

// An empty map that keeps to the size of its element.
export function newMap(element, options = {}) {
  const map = L.map(element, { minZoom: 5, maxZoom: 18, zoomSnap: 0.1, ...options }).fitBounds(INDIA);
  map.attributionControl.setPrefix("");
  L.control.scale({ imperial: false }).addTo(map);
  new ResizeObserver(() => map.invalidateSize()).observe(element);
  return map;
}
