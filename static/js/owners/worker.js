// Shows a page that says so when there is no network. It keeps that page and its dress, and
// nothing else: every other answer goes straight from the server to the screen.

const CACHE = "offline";
const PAGE = "/app/offline/";
const KEPT = [PAGE, "/static/css/site.css", "/static/icon.svg"];

async function keep() {
  const cache = await caches.open(CACHE);
  await cache.addAll(KEPT.map((path) => new Request(path, { credentials: "omit" })));
}

const orKept = (request, path) => fetch(request).catch(async () => (await caches.match(path, { ignoreVary: true })) ?? Response.error());

addEventListener("install", (event) => event.waitUntil(keep().then(() => skipWaiting())));
addEventListener("activate", (event) => event.waitUntil(clients.claim()));

addEventListener("fetch", (event) => {
  const { request } = event;
  const { origin, pathname } = new URL(request.url);
  if (request.method !== "GET" || origin !== location.origin) return;
  if (request.mode === "navigate") event.respondWith(orKept(request, PAGE));
  else if (KEPT.includes(pathname)) event.respondWith(orKept(request, pathname));
  // Opening the app renews the copies, so that they follow an upgrade of the site.
  if (request.mode === "navigate" && pathname === "/app/") event.waitUntil(keep().catch(() => {}));
});
