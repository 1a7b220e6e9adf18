// The page on which a geofence is drawn.

import { Drawing } from "./drawing.js";
import { addPlaceLayers, geofenceLayer, placeLayer } from "./layers.js";
import { fit, handle, openMap } from "./open-map.js";

const byId = (id) => document.getElementById(id);
const fields = byId("geofence").elements;
const { id, fault_at: faultAt } = JSON.parse(byId("facts").textContent);
const map = openMap({ doubleClickZoom: false });

function hintFor({ count, isCrowded, badLine }) {
  if (badLine) return interpolate(gettext("Line %s of the coordinates is not a latitude and longitude."), [badLine]);
  if (isCrowded) return gettext("Zoom in to move corners.");
  if (fields.shape.value === "circle") return gettext("Click on the map, or on a point of interest, to place the centre.");
  if (!count) return gettext("Click on the map to add each corner, or type the coordinates.");
  return gettext("A click adds a corner after the round one. Drag a corner to move it, or the middle of a side to bend it.");
}

const drawing = new Drawing(map, fields.geometry, {
  properties: () => ({ shape: fields.shape.value, purpose: fields.purpose.value, reach_m: Math.max(1, Number(fields.reach_m.value)) }),
  onChange(state) {
    byId("hint").textContent = hintFor(state);
    byId("hint").className = state.badLine ? "bad" : "muted";
    byId("undo").disabled = !state.canUndo;
    byId("remove").disabled = byId("clear").disabled = !state.count;
    byId("field-reach_m").hidden = fields.reach_m.disabled = fields.shape.value === "area";
  },
});

function startFrom({ properties }, at) {
  if (fields.shape.value === "circle") fields.name.value ||= properties.name;
  drawing.add(at);
}

addPlaceLayers(map, {
  geofences: { draw: (other) => (other.properties.id === id ? L.layerGroup() : geofenceLayer(other, { interactive: false })) },
  places: { draw: (place) => placeLayer(place).unbindPopup().on("click", ({ target }) => startFrom(place, target.getLatLng())) },
});

for (const step of ["undo", "remove", "clear"]) byId(step).addEventListener("click", () => drawing[step]());
for (const input of [...fields.shape, ...fields.purpose, fields.reach_m]) input.addEventListener("input", () => drawing.redraw());
fields.geometry.addEventListener("change", () => drawing.bounds && !map.getBounds().contains(drawing.bounds) && fit(map, drawing.bounds));
map.getContainer().parentElement.addEventListener("keydown", (event) => {
  if (event.key === "z" && (event.ctrlKey || event.metaKey)) drawing.undo();
  else if (event.key === "Delete" || event.key === "Backspace") drawing.remove();
  else return;
  event.preventDefault();
});

drawing.redraw();
if (drawing.bounds) fit(map, drawing.bounds);
if (faultAt) {
  const fault = handle(faultAt, "fault", 30, { interactive: false, draggable: false }).addTo(map);
  fault.bindTooltip(gettext("The fault is here"), { permanent: true, direction: "top", offset: [0, -14] });
}
