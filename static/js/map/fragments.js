// Keeps an element filled with HTML from our own server.

import { setServerTime, tick } from "../clocks.js";

const TIMEOUT_MS = 8000;
const shown = new WeakMap();

// The status is 0 if nothing answered, and 403 for the sign-in page.
export async function fetchFragment(url) {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (response.redirected || !response.ok) return { status: response.redirected ? 403 : response.status };
    setServerTime(response.headers.get("X-Server-Time"));
    return { status: 200, html: await response.text(), headers: response.headers };
  } catch {
    return { status: 0 };
  }
}

export function showFragment(element, html) {
  if (shown.get(element) === html) return;
  shown.set(element, html);
  const focused = element.contains(document.activeElement) && document.activeElement.id;
  element.innerHTML = html;
  if (focused) document.getElementById(focused)?.focus();
  tick();
}
