// Where an alert began, with its geofence if it has one.

import { drawBasemap, textElement } from "../map/basemap.js";
import { drawGeofence } from "../places/layers.js";

const ZOOM = 11;
const { at, fence } = JSON.parse(document.getElementById("spot").textContent);
const map = L.map("alert-map", { minZoom: 5, maxZoom: 18, scrollWheelZoom: false }).setView(at, ZOOM);
map.attributionControl.setPrefix("");
L.control.scale({ imperial: false }).addTo(map);

const icon = L.divIcon({ className: "alert-spot", html: textElement("span", "!"), iconSize: [24, 24] });
// Above the names of towns.
map.createPane("spot").style.zIndex = 620;
L.marker(at, { icon, pane: "spot", keyboard: false, interactive: false }).addTo(map);
if (fence) map.fitBounds(drawGeofence(map, fence).getBounds().extend(at), { padding: [40, 40], animate: false });
await drawBasemap(map);
