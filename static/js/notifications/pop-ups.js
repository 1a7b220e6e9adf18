// Shows the user's newest pop-ups. They make no sound and never take the focus.

import { listen } from "./link.js";

const area = document.getElementById("pop-ups");
const list = area.querySelector("ul");
const more = area.querySelector(".pop-ups-more");
const spoken = document.getElementById("pop-ups-spoken");
const language = document.documentElement.lang;
const ist = new Intl.DateTimeFormat(language, {
  timeZone: "Asia/Kolkata", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit", hourCycle: "h23",
});
const items = new Map();
const dismissed = new Set();
let newestId = 0;

async function post(path, body = {}) {
  const headers = { "Content-Type": "application/json", "X-CSRFToken": area.dataset.csrf };
  const request = { method: "POST", headers, body: JSON.stringify(body), keepalive: true };
  const response = await fetch(`/api/v1/pop-ups/${path}/`, request).catch(() => null);
  if (!response?.ok) spoken.textContent = gettext("It could not be dismissed. Try again.");
  return response?.ok;
}

function forget(id) {
  const item = items.get(id);
  if (!item) return;
  const hadFocus = item.contains(document.activeElement);
  items.delete(id);
  item.remove();
  area.hidden = !items.size;
  if (hadFocus) list.querySelector("button")?.focus();
}

async function dismiss(ids, path, body) {
  if (!(await post(path, body))) return;
  for (const id of ids) {
    dismissed.add(id);
    forget(id);
  }
}

function build({ id, vehicle, title, time, late, place, url }) {
  const item = document.getElementById("pop-up").content.firstElementChild.cloneNode(true);
  const [link, detail, button] = item.querySelectorAll("a, small, button");
  link.textContent = `${vehicle}: ${title}`;
  if (url) link.href = url;
  // The control room's page must stay open.
  if (document.body.classList.contains("control-room")) link.target = "beside";
  detail.textContent = [ist.format(new Date(time)), late && gettext("Sent late"), place].filter(Boolean).join(" · ");
  button.ariaLabel = interpolate(gettext("Dismiss %s"), [link.textContent]);
  button.onclick = () => dismiss([id], `${id}/dismiss`);
  return item;
}

function show({ newest, count, capped }) {
  const wanted = newest.filter(({ id }) => !dismissed.has(id));
  for (const id of [...items.keys()]) if (!wanted.some((popUp) => popUp.id === id)) forget(id);
  // Those already there stay in place, so that the focus does too.
  wanted.forEach((popUp, index) => {
    if (items.has(popUp.id)) return;
    items.set(popUp.id, list.insertBefore(build(popUp), list.children[index] ?? null));
  });
  if (wanted[0]?.id > newestId) {
    newestId = wanted[0].id;
    spoken.textContent = `${wanted[0].vehicle}: ${wanted[0].title}`;
  }
  const total = capped ? gettext("%s or more notifications") : ngettext("%s notification", "%s notifications", count);
  more.firstElementChild.textContent = interpolate(total, [count]);
  more.hidden = count < 2;
  area.hidden = !items.size;
}

more.querySelector("button").onclick = () => dismiss([...items.keys()], "dismiss-all", { up_to: newestId });
listen(
  `/ws/pop-ups/?language=${encodeURIComponent(language)}`,
  (message) => message.type === "pop-ups" && show(message),
  () => show({ newest: [], count: 0 }),
);
