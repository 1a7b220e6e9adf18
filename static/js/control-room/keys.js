// A key presses the button that names it in data-key.

export function listenForKeys({ next, putAside }) {
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
    if (event.target.matches("input, textarea, select")) return;
    const key = event.key.toLowerCase();
    const dialog = document.querySelector("dialog[open]");
    if (!dialog && key === "n") return next();
    if (!dialog && key === "escape") return putAside();
    const scope = dialog ?? document.querySelector("#case:not([hidden])");
    const button = [...(scope?.querySelectorAll("[data-key]:enabled") ?? [])].find((found) => found.dataset.key === key);
    if (!button) return;
    event.preventDefault();
    // One stray key must not send the police, so such a button waits for Enter.
    if ("confirm" in button.dataset) button.focus();
    else button.click();
  });
}
