// The video wall. Nobody touches it for days, so it mends, upgrades and reframes itself.

import { now } from "../clocks.js";
import { drawBasemapWhenAble, newMap } from "../map/basemap.js";
import { caseMarkers } from "../map/cases.js";
import { fetchFragment, showFragment } from "../map/fragments.js";
import { inViewText, showVehicles } from "../map/vehicles.js";

const PANEL_EVERY_MS = 2000;
// Longer than a browser keeps our static files, and it stops hosts of two releases causing a loop.
const YOUNGEST_RELOAD_MS = 90_000;
const OLDEST_PAGE_MS = 24 * 3600_000;
const LEFT_ALONE_MS = 120_000;
const byId = (id) => document.getElementById(id);

let isMapLive = true;
let panelStatus = 200;

function showLink() {
  const isLive = isMapLive && panelStatus === 200;
  byId("link-state").hidden = !isLive;
  byId("signed-out").hidden = panelStatus !== 403;
  byId("link-down").hidden = isLive || panelStatus === 403;
  if (isLive) delete byId("down-for").dataset.since;
  else byId("down-for").dataset.since ??= new Date(now()).toISOString();
}

async function loadPanel() {
  const { status, html, headers } = await fetchFragment("/wall/panel/");
  setTimeout(loadPanel, PANEL_EVERY_MS);
  panelStatus = status;
  showLink();
  if (status !== 200) return;
  showFragment(byId("panel"), html);
  showCases(JSON.parse(byId("case-markers").textContent));
  // Only straight after an answer, since a browser's error page would never try again.
  const isUpgraded = headers.get("X-Edition") !== document.documentElement.dataset.edition;
  if (performance.now() > (isUpgraded ? YOUNGEST_RELOAD_MS : OLDEST_PAGE_MS)) location.reload();
}

// A browser lets go of the lock whenever the page is hidden, and may refuse it.
const keepAwake = () => navigator.wakeLock?.request("screen").catch(() => {});
keepAwake();
addEventListener("visibilitychange", () => document.hidden || keepAwake());

const map = newMap(byId("map"), { zoomControl: false });
showVehicles(map, {
  onCount: (count) => (byId("vehicle-count").textContent = inViewText(count)),
  onLink(isLive) {
    isMapLive = isLive;
    showLink();
  },
  drawsEmergencies: false,
});
const showCases = caseMarkers(map);
loadPanel();

const state = await drawBasemapWhenAble(map);
const showState = () => map.fitBounds(state, { padding: [20, 20], animate: false });
let untouched;
for (const touch of ["pointerdown", "wheel", "keydown"]) {
  addEventListener(touch, () => {
    clearTimeout(untouched);
    untouched = setTimeout(showState, LEFT_ALONE_MS);
  }, { capture: true });
}
map.on("resize", showState);
showState();
