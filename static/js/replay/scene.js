// The track on the map, with its stops, alerts, gaps, marked positions and permitted route.

import { drawBasemap, textElement } from "../map/basemap.js";
import { drawGeofence } from "../places/layers.js";
import { exactly } from "./track.js";

const FRAMING = { padding: [30, 30], maxZoom: 15, animate: false };
const SIGNS = { stop: "P", alert: "!", jump: "✕" };

export function drawScene(element, track, { lines, routes, drift, jumps }, onPick) {
  const map = L.map(element, { minZoom: 5, maxZoom: 18, zoomSnap: 0.25 }).fitBounds(track.spots, FRAMING);
  map.attributionControl.setPrefix("");
  // Above the names of towns, which is where vehicles stop.
  map.getPane("markerPane").style.zIndex = 620;
  L.control.scale({ imperial: false }).addTo(map);
  new ResizeObserver(() => map.invalidateSize()).observe(element);
  drawBasemap(map).catch(() => map.attributionControl.addAttribution(gettext("The base map could not be loaded.")));

  const spotsOf = (...span) => track.pieces(...span).map((piece) => piece.map((index) => track.spots[index]));
  const stroke = (spots, className, options) => L.polyline(spots, { className, interactive: false, ...options }).addTo(map);

  function sign(kind, spot, title, time) {
    const icon = L.divIcon({ className: `sign ${kind}`, html: textElement("span", SIGNS[kind]), iconSize: [18, 18] });
    const marker = L.marker(spot, { icon, keyboard: false, zIndexOffset: kind === "alert" ? 500 : 0 });
    return marker.bindTooltip(() => textElement("span", `${title} · ${exactly(time)}`)).addTo(map);
  }

  for (const route of routes) drawGeofence(map, route);
  const chosen = stroke([], "track-chosen", { weight: 11 });
  stroke(spotsOf(), "track-line", { weight: 3 });
  for (const [, ...spot] of drift) L.circleMarker(spot, { className: "track-drift", radius: 2, interactive: false }).addTo(map);
  for (const [time, ...spot] of jumps) sign("jump", spot, gettext("GPS jump"), time);
  for (const line of lines) {
    if (line.kind === "gap") stroke(line.spots, "track-gap", { weight: 3, dashArray: "1 7" });
    if (line.kind in SIGNS) {
      sign(line.kind, line.spots[0] ?? track.stateAt(line.start).spot, line.title, line.start).on("click", () => onPick(line));
    }
  }

  const shape = document.createElement("i");
  const icon = L.divIcon({ className: "traveller", html: shape, iconSize: [26, 26] });
  const traveller = L.marker(track.spots[0], { icon, keyboard: false, interactive: false, zIndexOffset: 1000 }).addTo(map);

  return {
    show({ spot, heading, isUnknown }) {
      traveller.setLatLng(spot);
      shape.className = `marker ${isUnknown ? "stale" : heading === null ? "stopped" : "moving"}`;
      shape.style.rotate = `${heading ?? 0}deg`;
      if (!map.getBounds().contains(spot)) map.panTo(spot, { animate: false });
    },
    frame({ kind, start, end, spots }) {
      const pieces = kind === "trip" ? spotsOf(start, end) : [];
      chosen.setLatLngs(pieces);
      if (kind === "trip" || kind === "gap") map.fitBounds([...pieces.flat(), ...spots], FRAMING);
    },
  };
}
