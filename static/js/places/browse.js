// A list of geofences or points of interest, with its map.

import { addPlaceLayers, geofenceLayer } from "./layers.js";
import { fit, openMap } from "./open-map.js";

const map = openMap();
const search = new URLSearchParams(location.search);
const linked = (feature) => geofenceLayer(feature).on("click", () => location.assign(`/geofences/${feature.properties.id}/`));
const listed = {
  geofences: { geofences: { url: `/map/geofences/?with_off&${search}`, draw: linked } },
  places: { places: { url: `/map/places/?${search}`, fromZoom: 0 } },
};
addPlaceLayers(map, listed[map.getContainer().dataset.lists]);

for (const button of document.querySelectorAll("[data-box]")) {
  const [south, west, north, east] = button.dataset.box.split(",").map(Number);
  button.addEventListener("click", () => {
    fit(map, [[south, west], [north, east]]);
    map.getContainer().scrollIntoView({ block: "nearest" });
  });
}
