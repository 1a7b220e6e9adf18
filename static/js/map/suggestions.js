// A search box that lists what the server finds as one types. Enter takes the first.

import { textElement } from "./basemap.js";

const PAUSE_MS = 200;
const TIMEOUT_MS = 8000;

// `words` gives a result's title and its small print.
export function suggest(input, { url, words, onChoice }) {
  const list = document.getElementById(input.getAttribute("aria-controls"));
  let timer;
  let turn = 0;

  function close() {
    clearTimeout(timer);
    turn += 1;
    list.replaceChildren();
  }

  function choice(result) {
    const [title, detail] = words(result);
    const button = Object.assign(document.createElement("button"), { type: "button" });
    button.append(textElement("b", title), " ", textElement("small", detail));
    button.addEventListener("click", () => {
      close();
      onChoice(result);
    });
    return button;
  }

  async function find(typed) {
    try {
      const response = await fetch(`${url}?${new URLSearchParams({ q: typed })}`, { signal: AbortSignal.timeout(TIMEOUT_MS) });
      const { results } = await response.json();
      return results.length ? results.map(choice) : [textElement("p", gettext("Nothing matches."))];
    } catch {
      return [textElement("p", gettext("The search failed. Try again."))];
    }
  }

  async function search() {
    clearTimeout(timer);
    const typed = input.value.trim();
    if (!typed) return close();
    const mine = ++turn;
    const found = await find(typed);
    if (mine === turn) list.replaceChildren(...found);
    return mine === turn;
  }

  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(search, PAUSE_MS);
  });
  input.parentElement.addEventListener("keydown", async (event) => {
    const stops = [input, ...list.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") close();
    if (step) {
      event.preventDefault();
      stops[stops.indexOf(event.target) + step]?.focus();
    }
    if (event.key === "Enter" && event.target === input) {
      event.preventDefault();
      if (await search()) list.querySelector("button")?.click();
    }
  });
  addEventListener("click", ({ target }) => input.parentElement.contains(target) || close());
}
