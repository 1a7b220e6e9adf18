// The control room's map: the fleet, a marker for each open case, and the chosen one's popup and trail.

import { drawBasemapWhenAble, newMap } from "../map/basemap.js";
import { caseMarkers } from "../map/cases.js";
import { inViewText, showVehicles } from "../map/vehicles.js";

const LOCATE_ZOOM = 11;

export class CaseMap {
  #stateBounds = null;
  #located = false;

  constructor(element, popupContent, { onCase, onVehicle }) {
    const map = (this.map = newMap(element));
    this.popup = L.popup({ maxWidth: 600, offset: [0, -8], autoPan: false }).setContent(popupContent);
    this.trail = L.polyline([], { className: "trail", weight: 3, dashArray: "1 6", interactive: false }).addTo(map);
    const count = document.getElementById("vehicle-count");
    showVehicles(map, {
      onClick: onVehicle,
      onCount: (inView) => (count.textContent = inViewText(inView)),
      onLink: (isLive) => isLive || (count.textContent = gettext("✕ The vehicles are not being updated")),
      drawsEmergencies: false,
    });
    this.showCases = caseMarkers(map, onCase);
    drawBasemapWhenAble(map).then((bounds) => {
      this.#stateBounds = bounds;
      if (!this.#located) this.showState();
    });
  }

  showState() {
    this.#located = false;
    this.popup.close();
    this.trail.setLatLngs([]);
    if (this.#stateBounds) this.map.fitBounds(this.#stateBounds, { padding: [12, 12], animate: false });
  }

  locate(at) {
    if (!at) return this.popup.close();
    this.#located = true;
    this.map.setView(at, Math.max(this.map.getZoom(), LOCATE_ZOOM), { animate: false });
    this.popup.setLatLng(at).openOn(this.map);
  }

  follow(at, trail = []) {
    this.trail.setLatLngs(trail);
    if (!at || !this.popup.isOpen() || this.popup.getLatLng().equals(at)) return;
    const wasInView = this.map.getBounds().contains(this.popup.getLatLng());
    this.popup.setLatLng(at);
    if (wasInView) this.map.panInside(at, { padding: [170, 220] });
  }
}
