// Tells the control room that the synthetic panic is failing. Its sound is low and slow, unlike a
// panic's siren, and gives way to that.

const ASK_EVERY_MS = 5000;
// As long as the server waits before it raises the alarm itself.
const PATIENCE_MS = 150000;
const TONE_HZ = 330;
const TONE_S = 0.8;
const LOOP_S = 4;
const UNKNOWN = "unknown";

const banner = document.getElementById("site-alarm");
const button = banner.querySelector("button");
let alarm = null;
let acknowledged = sessionStorage.getItem("site-alarm");
let unansweredSince = null;
let sirenSounds = false;
let audio = null;
let playing = null;

function hum() {
  audio ??= new AudioContext();
  const buffer = audio.createBuffer(1, audio.sampleRate * LOOP_S, audio.sampleRate);
  const samples = buffer.getChannelData(0);
  const length = audio.sampleRate * TONE_S;
  for (let index = 0; index < length; index++) {
    const fade = Math.min(1, index / 400, (length - index) / 400);
    samples[index] = 0.6 * fade * Math.sin((2 * Math.PI * TONE_HZ * index) / audio.sampleRate);
  }
  const source = new AudioBufferSourceNode(audio, { buffer, loop: true });
  source.connect(audio.destination);
  source.start();
  return source;
}

function show() {
  const isNew = Boolean(alarm) && alarm.id !== acknowledged;
  banner.hidden = !alarm;
  banner.className = `banner ${isNew ? "danger" : "warning"}`;
  button.hidden = !isNew;
  if (alarm && banner.querySelector("span").textContent !== alarm.text) banner.querySelector("span").textContent = alarm.text;
  if (isNew && !sirenSounds) {
    playing ??= hum();
  } else {
    playing?.stop();
    playing = null;
  }
}

async function ask() {
  try {
    const response = await fetch(banner.dataset.url, { signal: AbortSignal.timeout(ASK_EVERY_MS), redirect: "error" });
    const raised = (await response.json()).alarm;
    alarm = raised && { id: String(raised.id), text: interpolate(gettext("Test panics have been failing since %s."), [raised.since]) };
    unansweredSince = null;
    if (acknowledged === UNKNOWN) acknowledged = null;
  } catch {
    // With the database or the web down, nobody is left to raise it but the screen.
    unansweredSince ??= Date.now();
    if (Date.now() - unansweredSince > PATIENCE_MS) alarm ??= { id: UNKNOWN, text: gettext("The server cannot say whether test panics get through.") };
  }
  show();
}

button.onclick = () => {
  acknowledged = alarm.id;
  sessionStorage.setItem("site-alarm", acknowledged);
  show();
};
addEventListener("siren", ({ detail }) => {
  sirenSounds = detail;
  show();
});
for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => audio?.resume(), true);
setInterval(ask, ASK_EVERY_MS);
ask();
