// The alarm is one looping sound, so it keeps its beat in a background tab, where timers slow down.

import { words } from "./words.js";

const TONES_HZ = [880, 660, 880, 660];
const TONE_S = 0.22;
const LOOP_S = 2;

const audio = new AudioContext();
const blockedBanner = document.getElementById("sound-blocked");
const quietTitle = document.title;
let playing = null;

function siren() {
  const buffer = audio.createBuffer(1, audio.sampleRate * LOOP_S, audio.sampleRate);
  const samples = buffer.getChannelData(0);
  const length = Math.floor(audio.sampleRate * TONE_S);
  TONES_HZ.forEach((hz, tone) => {
    for (let index = 0; index < length; index++) {
      const fade = Math.min(1, index / 400, (length - index) / 400);
      samples[tone * length + index] = 0.5 * fade * Math.sin((2 * Math.PI * hz * index) / audio.sampleRate);
    }
  });
  return buffer;
}

export function setAlarm(count) {
  document.title = count ? `(${count}) ${words.panic} · ${quietTitle}` : quietTitle;
  dispatchEvent(new CustomEvent("siren", { detail: count > 0 }));
  if (count && !playing) {
    playing = new AudioBufferSourceNode(audio, { buffer: siren(), loop: true });
    playing.connect(audio.destination);
    playing.start();
  } else if (!count && playing) {
    playing.stop();
    playing = null;
  }
}

const showIfBlocked = () => (blockedBanner.hidden = audio.state === "running");
audio.onstatechange = showIfBlocked;
// A browser that allows sound takes a moment to start it.
setTimeout(showIfBlocked, 300);
// On click, not on press: the banner's going moves the page, and would move it from under a press.
for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => audio.resume(), true);
