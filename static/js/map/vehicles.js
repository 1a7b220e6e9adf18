// The vehicles in the viewport. The server clusters them, and sends only what has changed.

import { keepSocket } from "../socket.js";
import { clusterIcon, dressCluster, dressVehicle, emergencyIcon, vehicleIcon } from "./icons.js";

const USUAL_FONT_PX = 16;
const clamp = (value, limit) => Math.max(-limit, Math.min(limit, value));

export const inViewText = (count) =>
  interpolate(ngettext("%s vehicle in view", "%s vehicles in view", count), [count.toLocaleString("en-IN")]);

function viewportOf(map) {
  const bounds = map.getBounds();
  // Where the text is larger, as on a video wall, clusters need more room.
  const enlarged = Math.max(1, parseFloat(getComputedStyle(document.documentElement).fontSize) / USUAL_FONT_PX);
  return {
    south: clamp(bounds.getSouth(), 90),
    west: clamp(bounds.getWest(), 180),
    north: clamp(bounds.getNorth(), 90),
    east: clamp(bounds.getEast(), 180),
    zoom: Math.max(0, Math.floor(map.getZoom() - Math.log2(enlarged))),
  };
}

// Returns a function that sets the filters, which are those of api/v1/map/.
export function showVehicles(map, { onClick, onCount, onLink, onRefused, onFollowed, drawsEmergencies = true }) {
  const markers = new Map();
  let filters = {};
  map.createPane("clusters").style.zIndex = 615;
  map.createPane("cases").style.zIndex = 620;

  function remove(key) {
    markers.get(key)?.remove();
    markers.delete(key);
  }

  function add(key, at, options, click) {
    const marker = L.marker(at, { keyboard: false, ...options }).on("click", click).addTo(map);
    markers.set(key, marker);
    return marker;
  }

  function drawVehicle([number, lat, lon, status, , heading]) {
    const inEmergency = status === "emergency";
    if (inEmergency !== (markers.get(number)?.options.pane === "cases")) remove(number);
    if (inEmergency && !drawsEmergencies) return;
    const looks = () => (inEmergency ? { icon: emergencyIcon(number), pane: "cases" } : { icon: vehicleIcon() });
    const marker = markers.get(number) ?? add(number, [lat, lon], { title: number, ...looks() }, () => onClick?.(number));
    marker.setLatLng([lat, lon]);
    if (!inEmergency) dressVehicle(marker.getElement(), status, heading);
    if (number === filters.follow) markFollowed();
  }

  function drawCluster([key, lat, lon, count]) {
    const zoomIn = ({ target }) => map.setView(target.getLatLng(), map.getZoom() + 2);
    const marker = markers.get(key) ?? add(key, [lat, lon], { icon: clusterIcon(), pane: "clusters" }, zoomIn);
    dressCluster(marker.setLatLng([lat, lon]).getElement(), count);
  }

  function markFollowed() {
    const marker = markers.get(filters.follow);
    marker?.getElement().classList.add("chosen");
    if (marker) onFollowed?.(marker.getLatLng());
  }

  function showLink(isLive) {
    map.getContainer().classList.toggle("is-stalled", !isLive);
    onLink?.(isLive);
  }

  function onMessage(message) {
    if (message.type === "stalled") showLink(false);
    if (message.type === "refused") onRefused?.(Object.values(message.errors).flat().join(" "));
    if (message.type !== "map") return;
    (message.whole ? [...markers.keys()] : message.gone).forEach(remove);
    message.clusters.forEach(drawCluster);
    message.vehicles.forEach(drawVehicle);
    showLink(true);
    onCount?.(message.count);
  }

  const ask = () => send({ ...viewportOf(map), ...filters });
  const send = keepSocket("/ws/map/", { onOpen: ask, onMessage, onDown: () => showLink(false) });
  map.on("moveend", ask);

  return (wanted) => {
    markers.get(filters.follow)?.getElement().classList.remove("chosen");
    filters = wanted;
    markFollowed();
    ask();
  };
}
