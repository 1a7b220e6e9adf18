// The live map's page: its filters, its search, and the card of the chosen vehicle.

import { addPlaceLayers } from "../places/layers.js";
import { drawBasemapWhenAble, newMap } from "./basemap.js";
import { fetchFragment, showFragment } from "./fragments.js";
import { suggest } from "./suggestions.js";
import { inViewText, showVehicles } from "./vehicles.js";

const CARD_EVERY_MS = 3000;
const FOLLOW_ZOOM = 14;
const byId = (id) => document.getElementById(id);

const form = byId("filters");
const map = newMap(byId("map"));
let chosen = null;
let isFollowing = false;

function say(text) {
  Object.assign(byId("map-notice"), { textContent: text, hidden: !text });
}

const setFilters = showVehicles(map, {
  onClick: (number) => choose(number, { follow: false }),
  onCount: (count) => (byId("vehicle-count").textContent = inViewText(count)),
  onLink: (isLive) => (byId("link-down").hidden = isLive),
  onRefused: say,
  onFollowed: (at) => isFollowing && map.panTo(at),
});

function applyFilters() {
  const { place, ...filters } = Object.fromEntries(new FormData(form));
  const set = [place, ...Object.values(filters)].filter(Boolean).length;
  Object.assign(byId("filter-count"), { textContent: set, hidden: !set });
  if (place) filters[form.elements.place.selectedOptions[0].dataset.kind] = place;
  setFilters({ ...filters, follow: chosen });
}

function setFollowing(wanted) {
  isFollowing = wanted;
  byId("follow").setAttribute("aria-pressed", wanted);
  byId("follow").textContent = wanted ? gettext("Stop following") : gettext("Follow");
  history.replaceState(null, "", wanted ? `?${new URLSearchParams({ follow: chosen })}` : location.pathname);
}

// Returns the card's data, or nothing if it could not be loaded or another has been chosen since.
async function loadCard() {
  const wanted = chosen;
  if (!wanted) return;
  const { status, html } = await fetchFragment(`/map/vehicles/${encodeURIComponent(wanted)}/`);
  if (chosen !== wanted) return;
  if (status === 404 || status === 403) {
    putAway();
    say(status === 403 ? gettext("You are signed out.") : interpolate(gettext("You have no vehicle numbered %s."), [wanted]));
  }
  if (status !== 200) return;
  showFragment(byId("card-facts"), html);
  byId("card").hidden = false;
  return byId("card-facts").firstElementChild.dataset;
}

async function choose(number, { follow }) {
  say("");
  chosen = number;
  byId("card").hidden = true;
  setFollowing(false);
  const card = await loadCard();
  if (card) chosen = card.number;
  else if (chosen !== number) return;
  if (follow && card?.at) map.setView(JSON.parse(card.at), Math.max(map.getZoom(), FOLLOW_ZOOM), { animate: false });
  setFollowing(follow);
  applyFilters();
}

function putAway() {
  chosen = null;
  byId("card").hidden = true;
  setFollowing(false);
  applyFilters();
}

byId("follow").addEventListener("click", () => {
  setFollowing(!isFollowing);
  applyFilters();
});
byId("put-away").addEventListener("click", putAway);
map.on("dragstart", () => setFollowing(false));
setInterval(loadCard, CARD_EVERY_MS);

suggest(byId("search"), {
  url: "/api/v1/map/search/",
  words: ({ number, imei }) => [number, imei ?? gettext("No device fitted")],
  onChoice({ number }) {
    byId("search").value = "";
    choose(number, { follow: true });
  },
});

if (byId("owner-search")) {
  const setOwner = (id) => {
    form.elements.owner.value = id;
    applyFilters();
  };
  byId("owner-search").addEventListener("input", () => form.elements.owner.value && setOwner(""));
  form.addEventListener("reset", () => (form.elements.owner.value = ""));
  suggest(byId("owner-search"), {
    url: "/api/v1/map/owners/",
    words: ({ name, mobile }) => [name, mobile],
    onChoice({ id, name }) {
      byId("owner-search").value = name;
      setOwner(id);
    },
  });
}

form.addEventListener("change", ({ target }) => {
  const box = target.selectedOptions?.[0].dataset.box;
  say("");
  if (box) {
    setFollowing(false);
    map.fitBounds(JSON.parse(box), { padding: [20, 20], animate: false });
  }
  applyFilters();
});
form.addEventListener("submit", (event) => event.preventDefault());
// The fields are emptied only after the event.
form.addEventListener("reset", () => setTimeout(() => form.dispatchEvent(new Event("change"))));
byId("filter-panel").open = matchMedia("(min-width: 801px)").matches;

const asked = new URLSearchParams(location.search).get("follow");
map.fitBounds(await drawBasemapWhenAble(map), { padding: [12, 12], animate: false });
// Beneath the vehicles, so that no town hides the chosen one's number.
map.getPane("labels").style.zIndex = 590;
addPlaceLayers(map);
if (asked) choose(asked, { follow: true });
else applyFilters();
