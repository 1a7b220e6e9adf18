// For a page with a polled part: says when it cannot be refreshed, and corrects a phone's clock.

import { setServerTime } from "../clocks.js";

const GIVE_UP_AFTER_MS = 15000;
const warning = document.getElementById("no-link");
htmx.config.timeout = GIVE_UP_AFTER_MS;

addEventListener("htmx:beforeRequest", (event) => document.hidden && event.preventDefault());
addEventListener("htmx:afterRequest", ({ detail: { xhr } }) => {
  warning.hidden = xhr.status > 0 && xhr.status < 500;
  const serverTime = xhr.getResponseHeader("Date");
  if (serverTime) setServerTime(serverTime);
});
