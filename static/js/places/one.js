// One geofence on its map.

import { drawGeofence } from "./layers.js";
import { fit, openMap } from "./open-map.js";

const map = openMap();
fit(map, drawGeofence(map, JSON.parse(document.getElementById("feature").textContent)).getBounds());
