// What the buttons of a case do. Each posts to the REST API.

import { words } from "./words.js";

const REFUSAL_SHOWN_MS = 8000;
const TIMEOUT_MS = 10000;

const refusal = document.getElementById("refusal");
let refusalTimer;

function refuse(text) {
  refusal.textContent = `✕ ${text}`;
  refusal.hidden = false;
  clearTimeout(refusalTimer);
  refusalTimer = setTimeout(() => (refusal.hidden = true), REFUSAL_SHOWN_MS);
}

// Says whether it was done. If not, the operator has been told why.
export async function post(url, values = {}) {
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRFToken": token },
      body: JSON.stringify(values),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (response.ok) return true;
    refuse(Object.values(await response.json()).flat().join(" "));
  } catch {
    refuse(words.unconfirmed);
  }
  return false;
}

export const act = (caseId, action, values) => post(`/api/v1/emergencies/${caseId}/${action}/`, values);

// Resolves to the pressed button's value and the remarks, or to null if cancelled.
function ask(dialog, texts) {
  for (const [name, text] of Object.entries(texts)) {
    for (const slot of dialog.querySelectorAll(`[data-${name}]`)) slot.textContent = text;
  }
  const form = dialog.querySelector("form");
  form.reset();
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue ? { choice: dialog.returnValue, remarks: form.remarks.value } : null);
  });
}

// `mobile` is the number last dialled from the page, if any.
export async function press(button, { id, vehicle, mobile }) {
  const { act: action, values, stop, ask: asked, prompt, required } = button.dataset;
  if (action) return act(id, action, { mobile, ...JSON.parse(values ?? "{}") });
  if (asked) {
    const dialog = document.getElementById("remarks-dialog");
    dialog.querySelector("input").required = required !== undefined;
    const answer = await ask(dialog, { title: button.textContent, prompt, vehicle });
    return answer && act(id, asked, { remarks: answer.remarks });
  }
  const answer = await ask(document.getElementById("stop-dialog"), { vehicle });
  if (!answer || (stop === "answered" && !(await act(id, "calls", { answered: true, mobile })))) return false;
  return act(id, "stop", { reason: answer.choice, remarks: answer.remarks });
}
