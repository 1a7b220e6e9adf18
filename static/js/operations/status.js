// A status page that cannot be refreshed must not go on saying that all is well.

function markStale(isStale) {
  document.getElementById("stale").hidden = !isStale;
  document.getElementById("parts").hidden = isStale;
}

addEventListener("htmx:beforeSwap", ({ detail }) => {
  // The sign-in page comes in its place once the login has ended.
  if (!detail.xhr.responseURL.endsWith(location.pathname) || detail.xhr.responseURL.includes("?")) location.reload();
});
addEventListener("htmx:afterRequest", ({ detail }) => markStale(!detail.successful));
