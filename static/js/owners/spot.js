// A small map of one vehicle. It follows whatever position the page's polled part states.

import { drawBasemapWhenAble, newMap } from "../map/basemap.js";

const ZOOM = 10;
const frame = document.getElementById("spot");
let map, marker;

function follow() {
  const stated = document.querySelector("[data-lat]")?.dataset;
  frame.hidden = !stated;
  if (!stated) return marker?.remove();
  const at = L.latLng(Number(stated.lat), Number(stated.lon));
  if (!map) {
    map = newMap(frame.firstElementChild, { zoomControl: false }).setView(at, ZOOM, { animate: false });
    L.control.zoom({ zoomInTitle: gettext("Zoom in"), zoomOutTitle: gettext("Zoom out") }).addTo(map);
    // Above the names of towns.
    map.createPane("spot").style.zIndex = 620;
    marker = L.marker(at, { icon: L.divIcon({ className: "spot", iconSize: [20, 20] }), pane: "spot", interactive: false, keyboard: false });
    drawBasemapWhenAble(map);
  }
  // Someone who has moved the map away from the vehicle is left to look.
  const isWatched = !map.hasLayer(marker) || map.getBounds().contains(marker.getLatLng());
  marker.setLatLng(at).addTo(map);
  if (isWatched) map.panTo(at);
}

follow();
addEventListener("htmx:afterSwap", follow);
