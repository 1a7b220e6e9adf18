// Speed over time, with the limit, gaps and alerts. Pressing or dragging on it scrubs.

import { formatter } from "./track.js";

const MARGIN = { left: 36, right: 16, top: 16, bottom: 18 };
const IST_S = 19800;
const DAY_S = 86400;
const TICKS_S = [60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, ...[1, 2, 7, 14, 28].map((days) => days * DAY_S)];
const TICK_WIDTH = 64;
const FASTEST_KMH = 250;
const clock = formatter({ hour: "2-digit", minute: "2-digit" });
const date = formatter({ day: "numeric", month: "short" });

export function speedChart(svg, track, { lines, limit }, onScrub) {
  const top = Math.ceil(Math.min(FASTEST_KMH, Math.max(20, limit ?? 0, ...track.speed)) / 20) * 20;
  const length = Math.max(1, track.end - track.start);
  let [width, height, cursor, shown] = [0, 0, null, track.start];
  const x = (time) => MARGIN.left + (Math.max(0, time - track.start) / length) * width;
  const y = (speed) => MARGIN.top + (1 - Math.min(speed, top) / top) * height;

  function add(tag, attributes, text = "") {
    const element = document.createElementNS(svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return svg.appendChild(element);
  }

  const level = (speed, name) => add("path", { class: name, d: `M${MARGIN.left} ${y(speed)}h${width}` });

  function drawAxes() {
    for (const speed of [0, top / 2, top]) {
      level(speed, "rule");
      add("text", { x: MARGIN.left - 5, y: y(speed) + 4, "text-anchor": "end" }, speed);
    }
    add("text", { x: 4, y: 8 }, gettext("km/h"));
    const step = TICKS_S.find((seconds) => (seconds / length) * width >= TICK_WIDTH) ?? TICKS_S.at(-1);
    for (let time = Math.ceil((track.start + IST_S) / step) * step - IST_S; time <= track.end; time += step) {
      const label = (time + IST_S) % DAY_S ? clock(time) : date(time);
      add("text", { x: x(time), y: y(0) + 14, "text-anchor": "middle" }, label);
    }
  }

  function draw() {
    width = Math.max(1, svg.clientWidth - MARGIN.left - MARGIN.right);
    height = Math.max(1, svg.clientHeight - MARGIN.top - MARGIN.bottom);
    svg.replaceChildren();
    drawAxes();
    for (const { kind, start, end } of lines) {
      if (kind === "gap") add("rect", { class: kind, x: x(start), y: y(top), width: x(end) - x(start), height });
      if (kind === "alert") add("path", { class: kind, d: `M${x(Math.min(start, track.end))} ${y(top)}l-4 -8h8z` });
    }
    if (limit) level(limit, "limit");
    const point = (index) => `${x(track.time[index]).toFixed(1)} ${y(track.speed[index]).toFixed(1)}`;
    const stated = track.pieces().map((piece) => piece.filter((index) => track.speed[index] >= 0));
    add("path", { class: "speed", d: stated.map((piece) => (piece.length ? `M${piece.map(point).join("L")}h0` : "")).join("") });
    cursor = add("path", { class: "now" });
    show(shown);
  }

  function show(time) {
    shown = time;
    cursor?.setAttribute("d", `M${x(time)} ${y(top)}v${height}`);
  }

  function scrub(event) {
    const across = event.clientX - svg.getBoundingClientRect().left - MARGIN.left;
    if (event.buttons) onScrub(track.start + (across / width) * length);
  }

  svg.addEventListener("pointerdown", scrub);
  svg.addEventListener("pointermove", scrub);
  new ResizeObserver(draw).observe(svg);
  return show;
}
