// Places a point of interest by a click, a drag or its coordinates.

import { addPlaceLayers, geofenceLayer } from "./layers.js";
import { fit, handle, openMap } from "./open-map.js";

const [lat, lon] = ["id_lat", "id_lon"].map((id) => document.getElementById(id));
const map = openMap();
const pin = handle([0, 0], "corner pin", 16);
addPlaceLayers(map, { geofences: { draw: (feature) => geofenceLayer(feature, { interactive: false }) } });

function place(at) {
  [lat.value, lon.value] = [at.lat.toFixed(6), at.lng.toFixed(6)];
  pin.setLatLng(at).addTo(map);
}

function showTyped() {
  const at = [Number(lat.value), Number(lon.value)];
  if (!at.every((degrees) => degrees > 0 && degrees < 180)) return pin.remove();
  pin.setLatLng(at).addTo(map);
  fit(map, [at, at]);
}

map.on("click", ({ latlng }) => place(latlng));
pin.on("dragend", () => place(pin.getLatLng()));
for (const input of [lat, lon]) input.addEventListener("change", showTyped);
showTyped();
