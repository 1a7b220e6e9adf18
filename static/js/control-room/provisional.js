// Panics that ingest could not give a case, because the database is down.

import { words } from "./words.js";

// Ingest repeats each alarm until its case is open, so one that it has dropped has a case.
const FORGET_AFTER_MS = 15000;

const container = document.getElementById("provisional");
const template = document.getElementById("provisional-alarm");
const alarms = new Map();

export const provisionalAlarmCount = () => [...alarms.values()].filter((alarm) => !alarm.handled).length;

export function showProvisional({ vehicle, contact, mobile, at }, onHandled) {
  if (!alarms.has(vehicle)) {
    const alarm = { banner: template.content.firstElementChild.cloneNode(true), handled: false };
    alarm.banner.querySelector("button").onclick = (event) => {
      alarm.handled = event.target.hidden = true;
      onHandled();
    };
    container.append(alarm.banner);
    alarms.set(vehicle, alarm);
  }
  const alarm = alarms.get(vehicle);
  const slot = (name) => alarm.banner.querySelector(`[data-${name}]`);
  alarm.heardAt = Date.now();
  slot("vehicle").textContent = vehicle;
  slot("contact").textContent = contact ?? "";
  if (mobile) Object.assign(slot("mobile"), { textContent: `☎ ${mobile}`, href: `tel:+91${mobile}` });
  if (at) slot("place").textContent = words.at.replace("{place}", at.map((degrees) => degrees.toFixed(5)).join(", "));
}

// Call it after the queue has loaded. An alarm that has no case stays until someone has handled it.
export function dropProvisional(cases) {
  const withCase = new Set(cases.map((found) => found.vehicle));
  for (const [vehicle, { banner, handled, heardAt }] of alarms) {
    if (withCase.has(vehicle) || (handled && Date.now() - heardAt > FORGET_AFTER_MS)) {
      banner.remove();
      alarms.delete(vehicle);
    }
  }
}
