// Geofences and points of interest, as layers for any map.

import { textElement } from "../map/basemap.js";

const PLACES_FROM_ZOOM = 12;
const EQUATOR_M = 40075017;
const RELOAD_MS = 60000;
// Each purpose has a line of its own, so that colour is never the only signal.
const DASHES = { zone: null, restricted: "2 6", permitted: "10 6" };
const SIGNS = { police: "P", hospital: "H", enforcement: "E", school: "S", bank: "₹", atm: "A", fuel: "F", bus_stand: "B" };

// So that a page needs nothing but this module.
const href = new URL("../../css/place-layers.css", import.meta.url);
document.head.append(Object.assign(document.createElement("link"), { rel: "stylesheet", href }));

const purposeName = (purpose) => ({ zone: gettext("Zone"), restricted: gettext("Restricted"), permitted: gettext("Permitted") })[purpose];

function card(title, ...lines) {
  const element = document.createElement("div");
  element.append(textElement("b", title), ...lines.filter(Boolean).map((line) => textElement("div", line)));
  return element;
}

// A line that is as wide on the ground at every zoom.
function corridor(geometry, reachM, style) {
  const band = L.GeoJSON.geometryToLayer(geometry, { ...style, className: `${style.className} band`, dashArray: null });
  const shrink = Math.cos((band.getBounds().getCenter().lat * Math.PI) / 180);
  const widen = ({ target: map }) => {
    const metresPerPixel = (EQUATOR_M * shrink) / (256 * 2 ** map.getZoom());
    if (metresPerPixel) band.setStyle({ weight: Math.max(6, (2 * reachM) / metresPerPixel) });
  };
  band.on("add", () => widen({ target: band._map.on("zoomend", widen) }));
  return band.on("remove", () => band._map.off("zoomend", widen));
}

// Leaflet's own knows its bounds only on a map that has a view already.
const circle = (at, radius, style) => Object.assign(L.circle(at, { ...style, radius }), { getBounds: () => at.toBounds(2 * radius) });

export function geofenceLayer({ geometry, properties }, { interactive = true, pane = "overlayPane" } = {}) {
  const { name, shape, reach_m: reachM, purpose, is_active: isActive = true } = properties;
  const style = { className: `fence ${purpose} ${isActive ? "" : "off"}`, weight: 2, dashArray: DASHES[purpose], interactive, pane };
  const outline = L.GeoJSON.geometryToLayer(geometry, { ...style, pointToLayer: (_, at) => circle(at, reachM, style) });
  const layer = L.featureGroup(shape === "route" ? [corridor(geometry, reachM, style), outline] : [outline]);
  if (!interactive) return layer;
  return layer.bindTooltip(() => card(name, purposeName(purpose), !isActive && gettext("Switched off")), { sticky: true });
}

export const drawGeofence = (map, feature) => geofenceLayer(feature).addTo(map);

export function placeLayer({ geometry, properties: place }) {
  const [lon, lat] = geometry.coordinates;
  const icon = L.divIcon({ className: `point-of-interest ${place.kind}`, html: textElement("span", SIGNS[place.kind] ?? "•"), iconSize: [18, 18] });
  const details = () => card(place.name, place.kind_name, place.phone, place.mobile, place.email);
  return L.marker([lat, lon], { icon, pane: "places", keyboard: false, title: place.name }).bindPopup(details);
}

// Holds the features of the viewport. One that has not changed is left alone, with its popup.
function viewportLayer(map, { url, draw, fromZoom = 0, onState }) {
  const group = L.layerGroup();
  let drawn = new Map();
  let request = null;

  function show(features) {
    const wanted = new Map(features.map((feature) => [JSON.stringify(feature), feature]));
    for (const [key, layer] of drawn) if (!wanted.has(key)) group.removeLayer(layer);
    drawn = new Map([...wanted].map(([key, feature]) => [key, drawn.get(key) ?? draw(feature).addTo(group)]));
  }

  async function load() {
    request?.abort();
    if (!map.hasLayer(group)) return onState("");
    if (map.getZoom() === undefined) return;
    if (map.getZoom() < fromZoom) return show([]), onState(gettext("zoom in"));
    const { signal } = (request = new AbortController());
    const address = new URL(url, location.href);
    address.searchParams.set("bbox", map.getBounds().pad(0.1).toBBoxString());
    try {
      const { features, more } = await (await fetch(address, { signal })).json();
      show(features);
      onState(more ? gettext("zoom in for the rest") : "");
    } catch (error) {
      if (signal.aborted) return;
      console.error(error);
      onState(gettext("could not be loaded"));
    }
  }

  const timer = setInterval(load, RELOAD_MS);
  map.on("moveend", load).on("unload", () => (clearInterval(timer), request?.abort()));
  return group.on("add remove", load);
}

// Returns the two layers. `geofences` and `places` may change how each is loaded or drawn.
export function addPlaceLayers(map, { geofences = {}, places = {} } = {}) {
  // Beneath the vehicles.
  map.createPane("places").style.zIndex = 550;
  const control = L.control({ position: "topright" });
  const switches = L.DomUtil.create("div", "leaflet-control-layers place-switches");
  L.DomEvent.disableClickPropagation(switches);
  control.onAdd = () => switches;
  control.addTo(map);

  function switchable(name, options) {
    const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: true });
    const state = document.createElement("small");
    switches.appendChild(document.createElement("label")).append(box, name, state);
    const layer = viewportLayer(map, { ...options, onState: (text) => (state.textContent = text) });
    box.addEventListener("change", () => (box.checked ? layer.addTo(map) : layer.remove()));
    return layer.addTo(map);
  }

  return {
    geofences: switchable(gettext("Geofences"), { url: "/map/geofences/", draw: geofenceLayer, ...geofences }),
    places: switchable(gettext("Places"), { url: "/map/places/", draw: placeLayer, fromZoom: PLACES_FROM_ZOOM, ...places }),
  };
}
