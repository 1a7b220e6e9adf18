// A marker for each open case, where the case says it is. That may be a place no sound fix gave.

import { emergencyIcon } from "./icons.js";

// Returns a function that takes all the open cases. Call it after `showVehicles`, which makes the pane.
export function caseMarkers(map, onClick) {
  const markers = new Map();

  function add(id, vehicle, at) {
    const marker = L.marker(at, { icon: emergencyIcon(vehicle), pane: "cases", keyboard: false }).addTo(map);
    markers.set(id, marker);
    return marker.on("click", () => onClick?.(id));
  }

  return (cases) => {
    const gone = new Set(markers.keys());
    for (const { id, vehicle, at, alarming } of cases.filter((found) => found.at)) {
      gone.delete(id);
      const marker = markers.get(id) ?? add(id, vehicle, at);
      marker.setLatLng(at).getElement().querySelector("i").classList.toggle("alarming", alarming);
    }
    for (const id of gone) {
      markers.get(id).remove();
      markers.delete(id);
    }
  };
}
