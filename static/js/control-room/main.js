// Ties the control room together. It subscribes, then loads, and loads again on every hint,
// after every reconnect and on a timer.

import { keepSocket } from "../socket.js";
import { act, post, press } from "./actions.js";
import { setAlarm } from "./alarm.js";
import { CaseMap } from "./case-map.js";
import { listenForKeys } from "./keys.js";
import { coalesced, loadParts, parts } from "./parts.js";
import { dropProvisional, provisionalAlarmCount, showProvisional } from "./provisional.js";
import { words } from "./words.js";

const RELOAD_EVERY_MS = 3000;
const byId = (id) => document.getElementById(id);

parts.popup = Object.assign(document.createElement("div"), { className: "popup" });

let caseMap = null;
let queue = { alarms: 0, cases: [] };
let loadedAt = 0;
let shownList = "alerts";
let showsWholeQueue = false;
// The case or vehicle that the operator picked. Buttons act only once it is `loaded`.
let chosen = null;
// Hints of an alarm that are newer than the queue on show.
let alarmHints = 0;

const soundAlarm = () => setAlarm(queue.alarms + provisionalAlarmCount() || Math.min(alarmHints, 1));

function markChoices() {
  for (const entry of document.querySelectorAll(".entry[data-open]")) {
    entry.setAttribute("aria-current", Number(entry.dataset.open) === chosen?.id);
  }
  for (const tab of document.querySelectorAll("[data-tab]")) tab.setAttribute("aria-pressed", tab.dataset.tab === shownList);
  for (const list of document.querySelectorAll("[data-list]")) list.hidden = list.dataset.list !== shownList;
  for (const link of document.querySelectorAll("[data-dials]")) {
    link.parentElement.classList.toggle("dialled", link.dataset.dials === chosen?.mobile);
  }
  parts.case.hidden = !(chosen?.id && chosen.loaded);
  byId("no-case").hidden = Boolean(chosen?.id);
}

const loadLists = coalesced(async () => {
  loadedAt = Date.now();
  const hintsAnswered = alarmHints;
  let failure = null;
  try {
    queue = await loadParts(`/control-room/lists/${showsWholeQueue ? "?whole=yes" : ""}`);
    alarmHints -= hintsAnswered;
    dropProvisional(queue.cases);
    soundAlarm();
    markChoices();
    caseMap?.showCases(queue.cases);
  } catch (error) {
    failure = error;
  }
  byId("signed-out").hidden = failure?.status !== 403;
  byId("load-failed").hidden = !failure || failure.status === 403;
});

const loadChosen = coalesced(async () => {
  const wanted = chosen;
  if (!wanted) return;
  const url = wanted.id ? `/control-room/cases/${wanted.id}/` : `/control-room/vehicles/${wanted.vehicle}/`;
  try {
    const state = await loadParts(url, () => chosen === wanted);
    if (!state) return;
    if (!wanted.loaded || (state.at && !wanted.at)) caseMap?.locate(state.at);
    Object.assign(wanted, { vehicle: state.vehicle, at: state.at, loaded: true });
    caseMap?.follow(state.at, state.trail);
    markChoices();
  } catch (error) {
    if (error.status === 404 && chosen === wanted) putAside();
  }
});

const reload = () => Promise.all([loadLists(), loadChosen()]);
const reloadIfDue = () => Date.now() - loadedAt >= RELOAD_EVERY_MS && reload();

function choose(what) {
  chosen = what;
  caseMap?.popup.close();
  markChoices();
  parts.case.parentElement.scrollTop = 0;
  return loadChosen();
}

function showWholeQueue(whole) {
  showsWholeQueue = whole;
  loadLists();
}

function putAside() {
  choose(null);
  caseMap?.showState();
}

async function openCase(id) {
  const claims = byId(`case-${id}`)?.hasAttribute("data-claims");
  choose({ id });
  if (claims) await act(id, "claim").then(reload);
}

function openVehicle(vehicle) {
  const open = queue.cases.find((found) => found.vehicle === vehicle);
  return open ? openCase(open.id) : choose({ vehicle });
}

function openNext() {
  const { cases } = queue;
  const alarming = cases.find((found) => found.alarming && found.id !== chosen?.id);
  const next = alarming ?? cases[(cases.findIndex((found) => found.id === chosen?.id) + 1) % cases.length];
  if (next) openCase(next.id);
}

// In the capture phase, since Leaflet keeps a popup's clicks to itself.
addEventListener("click", async ({ target, detail }) => {
  const control = target.closest("button, [data-dials]");
  if (!control || control.closest("dialog") || detail > 1) return;
  const data = control.dataset;
  if (data.open) openCase(Number(data.open));
  else if (data.locate) openVehicle(data.locate);
  else if (data.post) post(data.post).then(reload);
  else if ("putAside" in data) putAside();
  else if ("whole" in data) showWholeQueue(Boolean(data.whole));
  else if (data.tab) shownList = data.tab;
  else if (data.dials && chosen) chosen.mobile = data.dials;
  else if ((data.act || data.ask || "stop" in data) && chosen?.loaded) press(control, { ...chosen }).then(reload);
  markChoices();
}, true);

function showLink(isUp) {
  byId("link-down").hidden = isUp;
  byId("link-state").textContent = isUp ? `● ${words.live}` : `✕ ${words.linkDown}`;
  byId("link-state").className = `chip ${isUp ? "good" : "bad"}`;
}

keepSocket("/ws/control-room/", {
  onOpen() {
    showLink(true);
    reload();
  },
  onDown: () => showLink(false),
  onMessage(message) {
    // Heartbeats keep a background tab loading, where the browser slows timers to one a minute.
    if (message.type === "heartbeat") return reloadIfDue();
    if (message.type === "provisional") {
      showProvisional(message, soundAlarm);
      return soundAlarm();
    }
    if (message.alarms) {
      alarmHints++;
      soundAlarm();
    }
    loadLists();
    if (message.case === chosen?.id) loadChosen();
  },
});
setInterval(reloadIfDue, 500);
listenForKeys({ next: openNext, putAside });

// Last, so that the queue and its alarm work even if the map fails.
addEventListener("load", () => {
  caseMap = new CaseMap(byId("map"), parts.popup, { onCase: openCase, onVehicle: openVehicle });
  caseMap.showCases(queue.cases);
});
