// How a vehicle, a cluster and an emergency look.

import { textElement } from "./basemap.js";

const SHAPES = { moving: "moving", stopped: "stopped", no_fix: "stale", silent: "silent" };
const LARGE_CLUSTER = 1000;
// So that 1,23,456 fits in a circle, as 1.2L.
const short = new Intl.NumberFormat("en-IN", { notation: "compact" });

export const vehicleIcon = () => L.divIcon({ className: "vehicle", html: document.createElement("i"), iconSize: [24, 24] });
export const clusterIcon = () => L.divIcon({ className: "cluster", html: document.createElement("span"), iconSize: [36, 36] });

export function emergencyIcon(number) {
  const html = Object.assign(document.createElement("span"), { className: "emergency" });
  html.append(Object.assign(textElement("i", "!"), { className: "marker panic" }), textElement("b", number));
  return L.divIcon({ className: "", html, iconSize: [26, 26] });
}

export function dressVehicle(element, status, heading) {
  const shape = element.firstChild;
  shape.className = `marker ${SHAPES[status]}`;
  shape.style.rotate = status === "moving" ? `${heading ?? 0}deg` : "";
}

export function dressCluster(element, count) {
  const isLarge = count >= LARGE_CLUSTER;
  Object.assign(element.firstChild, { textContent: short.format(count), className: isLarge ? "large" : "" });
  element.title = interpolate(gettext("%s vehicles"), [count.toLocaleString("en-IN")]);
}
