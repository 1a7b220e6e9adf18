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
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${pad(minutes % 60)}`;
  return `${minutes}:${pad(seconds % 60)}`;
}

function ago(seconds) {
  if (seconds < 60) return `${Math.max(0, seconds)} s ago`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min ago`;
  if (seconds < 172800) return `${Math.floor(seconds / 3600)} h ago`;
  return `${Math.floor(seconds / 86400)} days ago`;
}

function wording(clock) {
  const { since, until } = clock.dataset;
  if (since) return stopwatch(Math.max(0, secondsSince(since)));
  if (clock.dataset.ago) return ago(secondsSince(clock.dataset.ago));
  if (!until) return `${ist.format(now())} IST`;
  const over = secondsSince(until);
  clock.classList.toggle("overdue", over > 0);
  return over > 0 ? `✕ ${stopwatch(over)} over` : `${stopwatch(-over)} left`;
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
