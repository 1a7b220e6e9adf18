// Loads server-rendered parts into the page. An answer holds a <template data-for="NAME"> for each
// part, and a JSON script of state.

import { setServerTime, tick } from "../clocks.js";

const TIMEOUT_MS = 8000;
const LONGEST_PRESS_MS = 400;

export const parts = Object.fromEntries(
  [...document.querySelectorAll("[data-part]")].map((element) => [element.dataset.part, element]),
);
const shown = new Map();

// A button that is replaced between press and release gets no click.
let pressEnded = Promise.resolve();
addEventListener("pointerdown", () => {
  pressEnded = new Promise((resolve) => {
    addEventListener("pointerup", () => setTimeout(resolve), { once: true });
    setTimeout(resolve, LONGEST_PRESS_MS);
  });
});

export class LoadError extends Error {
  constructor(status) {
    super(`The server answered ${status}`);
    this.status = status;
  }
}

// Returns the state, or null if `stillWanted` says that the answer came too late.
export async function loadParts(url, stillWanted = () => true) {
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (response.redirected || !response.ok) throw new LoadError(response.redirected ? 403 : response.status);
  setServerTime(response.headers.get("X-Server-Time"));
  const answer = new DOMParser().parseFromString(await response.text(), "text/html");
  await pressEnded;
  if (!stillWanted()) return null;
  for (const { dataset, innerHTML } of answer.querySelectorAll("template[data-for]")) {
    if (shown.get(dataset.for) === innerHTML) continue;
    shown.set(dataset.for, innerHTML);
    // htmx keeps the keyboard's focus on the element of the same id.
    htmx.swap(parts[dataset.for], innerHTML, { swapStyle: "innerHTML", settleDelay: 0 });
  }
  tick();
  return JSON.parse(answer.querySelector("script").textContent);
}

// Runs one at a time. Calls that come meanwhile become one more run, so the last word is the newest.
export function coalesced(task) {
  let running = false, again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    try {
      while (again) {
        again = false;
        await task();
      }
    } finally {
      running = false;
    }
  };
}
