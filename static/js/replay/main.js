// Plays a span. One time is shown by the map, the chart, the scrubber and the lists together.

import { speedChart } from "./chart.js";
import { drawScene } from "./scene.js";
import { exactly, Track } from "./track.js";

const [play, rate, skip, scrubber, readout] = ["play", "rate", "skip", "scrubber", "readout"].map((id) => document.getElementById(id));
const data = JSON.parse(document.getElementById("replay-data").textContent);
const track = new Track(data);
// The page lists the lines in the same order.
const buttons = [...document.querySelectorAll("button.line")];
const scene = drawScene(document.getElementById("map"), track, data, pick);
const showOnChart = speedChart(document.getElementById("chart"), track, data, goTo);
const pauses = data.lines.filter(({ kind }) => kind === "stop" || kind === "gap");
// A tab that was hidden gets no frames, and must not leap on its return.
const LONGEST_FRAME_MS = 500;
let time = track.start;
let nextFrame = null;

const holds = ({ start, end }) => start <= time && (time < end || time === start);

function describe({ spot, speed, isUnknown }) {
  if (isUnknown) return gettext("No position at this time");
  const where = spot.map((degrees) => degrees.toFixed(5)).join(", ");
  return speed < 0 ? where : `${interpolate(gettext("%(speed)s km/h"), { speed }, true)} · ${where}`;
}

function goTo(wanted) {
  time = Math.min(Math.max(wanted, track.start), track.end);
  const state = track.stateAt(time);
  scene.show(state);
  showOnChart(time);
  readout.firstElementChild.textContent = exactly(time);
  readout.lastElementChild.textContent = describe(state);
  scrubber.value = time;
  scrubber.ariaValueText = readout.textContent;
  data.lines.forEach((line, index) => (buttons[index].ariaCurrent = holds(line) ? "time" : null));
}

function pick(line) {
  pause();
  scene.frame(line);
  goTo(line.start);
  document.getElementById("map").scrollIntoView({ block: "nearest" });
}

function pause() {
  cancelAnimationFrame(nextFrame);
  nextFrame = null;
  play.textContent = gettext("Play");
}

function advance(since) {
  nextFrame = requestAnimationFrame((now) => {
    const from = (skip.checked && pauses.find(holds)?.end) || time;
    goTo(from + (Math.min(now - (since ?? now), LONGEST_FRAME_MS) / 1000) * rate.value);
    if (time < track.end) advance(now);
    else pause();
  });
}

function playOrPause() {
  if (nextFrame !== null) return pause();
  if (time >= track.end) goTo(track.start);
  play.textContent = gettext("Pause");
  advance();
}

const stepBack = () => goTo(track.before(time));
const stepOn = () => goTo(track.after(time));
const KEYS = { ArrowLeft: stepBack, ArrowDown: stepBack, ArrowRight: stepOn, ArrowUp: stepOn, " ": playOrPause };

Object.assign(scrubber, { min: track.start, max: track.end });
scrubber.addEventListener("input", () => goTo(scrubber.valueAsNumber));
scrubber.addEventListener("keydown", (event) => {
  if (!KEYS[event.key] || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
});
play.addEventListener("click", playOrPause);
buttons.forEach((button, index) => button.addEventListener("click", () => pick(data.lines[index])));
goTo(data.at ?? track.start);
