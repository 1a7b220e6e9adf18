// Keeps what is ticked across each refresh of the list.

const form = document.getElementById("alert-desk");
const rows = document.getElementById("alert-rows");
const stale = document.getElementById("stale");
const counter = document.getElementById("ticked-count");
const boxes = () => [...rows.querySelectorAll("[name=ids]")];
let tickedRows = [];

function showCount() {
  if (!counter) return;
  const count = boxes().filter((box) => box.checked).length;
  counter.textContent = interpolate(ngettext("%s chosen", "%s chosen", count), [count]);
  for (const button of form.querySelectorAll("[name=action]")) button.disabled = !count;
  const all = document.getElementById("tick-all");
  all.checked = count > 0 && count === boxes().length;
  all.indeterminate = count > 0 && !all.checked;
}

rows.addEventListener("change", ({ target }) => {
  if (target.id === "tick-all") for (const box of boxes()) box.checked = target.checked;
  showCount();
});

rows.addEventListener("htmx:beforeSwap", ({ detail }) => {
  // The sign-in page comes back as a success too.
  const isTheList = !detail.isError && new URL(detail.xhr.responseURL).pathname === location.pathname;
  stale.hidden = isTheList;
  detail.shouldSwap = isTheList;
  tickedRows = boxes().filter((box) => box.checked).map((box) => box.closest("tr"));
});
rows.addEventListener("htmx:sendError", () => (stale.hidden = false));

// A ticked alert that newer ones have pushed off the page stays at its foot.
rows.addEventListener("htmx:afterSwap", () => {
  for (const row of tickedRows) {
    const fresh = document.getElementById(row.querySelector("[name=ids]").id);
    if (fresh) fresh.checked = true;
    else rows.querySelector("tbody").append(row);
  }
  showCount();
});

showCount();
