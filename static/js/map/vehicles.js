// The vehicles in the viewport, kept moving by the map's websocket.

import { now } from "../clocks.js";
import { keepSocket } from "../socket.js";

const STALE_AFTER_S = 600;
const MOVING_KMH = 3;

export function showVehicles(map, { onClick, onUpdate }) {
  const markers = new Map();

  function add(number, at) {
    const icon = L.divIcon({ className: "vehicle", html: document.createElement("i"), iconSize: [16, 16] });
    const marker = L.marker(at, { icon, keyboard: false, title: number }).addTo(map);
    marker.on("click", () => onClick(number));
    markers.set(number, marker);
    return marker;
  }

  function draw({ markers: rows, more }) {
    const gone = new Set(markers.keys());
    for (const [number, lat, lon, speed, heading, fixedAt] of rows) {
      gone.delete(number);
      const marker = markers.get(number) ?? add(number, [lat, lon]);
      if (!marker.getLatLng().equals([lat, lon])) marker.setLatLng([lat, lon]);
      const stale = now() / 1000 - fixedAt > STALE_AFTER_S;
      const state = stale ? "stale" : speed > MOVING_KMH ? "moving" : "stopped";
      const shape = marker.getElement().firstChild;
      shape.className = `marker ${state}`;
      shape.style.rotate = state === "moving" ? `${heading ?? 0}deg` : "";
    }
    for (const number of gone) {
      markers.get(number).remove();
      markers.delete(number);
    }
    onUpdate(rows.length, more);
  }

  function sendViewport() {
    const bounds = map.getBounds().pad(0.05);
    send([bounds.getSouth(), bounds.getWest(), bounds.getNorth(), bounds.getEast()]);
  }

  const send = keepSocket("/ws/map/", {
    onOpen: sendViewport,
    onMessage: (message) => message.type === "markers" && draw(message),
  });
  map.on("moveend", sendViewport);
}
