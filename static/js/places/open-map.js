// The map of the pages for geofences and points of interest.

import { drawBasemap } from "../map/basemap.js";

const INDIA = [22, 82];
const CLOSEST_FIT = 15;

export const fit = (map, bounds) => map.fitBounds(bounds, { padding: [40, 40], maxZoom: CLOSEST_FIT, animate: false });

// It shows the whole state, unless it has been moved by the time that the state is known.
export function openMap(options = {}) {
  const map = L.map("map", { center: INDIA, zoom: 5, minZoom: 5, maxZoom: 18, zoomSnap: 0.25, ...options });
  map.attributionControl.setPrefix("");
  L.control.scale({ imperial: false }).addTo(map);
  drawBasemap(map).then((state) => {
    if (map.getCenter().equals(INDIA, 0.1)) fit(map, state);
    map.getContainer().dataset.ready = "";
  });
  return map;
}

export const handle = (at, className, size, options = {}) =>
  L.marker(at, { icon: L.divIcon({ className, iconSize: [size, size] }), keyboard: false, draggable: true, ...options });
