// Keeps every age, countdown and wall clock on the page ticking.

let serverAheadMs = 0;

export function setServerTime(iso) {
  const ahead = Date.parse(iso) - Date.now();
  // Less than this is only the response's travel time, and would make the seconds stutter.
  if (Math.abs(ahead - serverAheadMs) > 1500) serverAheadMs = ahead;
}

export const now = () => Date.now() + serverAheadMs;

const ist = new Intl.DateTimeFormat("en-GB", { timeZone: "Asia/Kolkata", timeStyle: "medium" });
const secondsSince = (iso) => Math.floor((now() - Date.parse(iso)) / 1000);
const pad = (number) => String(number).padStart(2, "0");

function stopwatch(seconds) {
  const minutes = Math.floor(seconds / 60);
  if (minutes >= 60) return interpolate(gettext("%s h %s"), [Math.floor(minutes / 60), pad(minutes % 60)]);
  return `${minutes}:${pad(seconds % 60)}`;
}

function ago(seconds) {
  const counted = (text, unit) => interpolate(text, [Math.max(0, Math.floor(seconds / unit))]);
  if (seconds < 60) return counted(gettext("%s s ago"), 1);
  if (seconds < 7200) return counted(gettext("%s min ago"), 60);
  if (seconds < 172800) return counted(gettext("%s h ago"), 3600);
  return counted(gettext("%s days ago"), 86400);
}

function wording(clock) {
  const { since, until } = clock.dataset;
  if (since) return stopwatch(Math.max(0, secondsSince(since)));
  if (clock.dataset.ago) return ago(secondsSince(clock.dataset.ago));
  if (!until) return `${ist.format(now())} IST`;
  const over = secondsSince(until);
  clock.classList.toggle("overdue", over > 0);
  return interpolate(over > 0 ? gettext("✕ %s over") : gettext("%s left"), [stopwatch(Math.abs(over))]);
}

export function tick() {
  for (const clock of document.querySelectorAll("[data-now], [data-since], [data-until], [data-ago]")) {
    const text = wording(clock);
    if (clock.textContent !== text) clock.textContent = text;
  }
}

tick();
setInterval(tick, 500);
addEventListener("htmx:afterSwap", tick);
