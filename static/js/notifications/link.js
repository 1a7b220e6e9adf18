// The pop-ups' websocket. Thousands may be open, so it retries slowly and rests while unseen.

const NOT_ALLOWED = 4403;
const SILENCE_LIMIT_MS = 70_000;
const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 60_000;

export function listen(path, onMessage, onRefused) {
  let socket, timer, retryMs = FIRST_RETRY_MS;

  function rest() {
    clearTimeout(timer);
    if (!socket) return;
    const old = socket;
    old.onmessage = old.onclose = socket = null;
    // Closing one that is still connecting is reported as an error.
    if (old.readyState === WebSocket.CONNECTING) old.onopen = () => old.close();
    else old.close();
  }

  function retry(event) {
    rest();
    if (event?.code === NOT_ALLOWED) return onRefused();
    timer = setTimeout(connect, retryMs * (0.5 + Math.random()));
    retryMs = Math.min(retryMs * 2, LONGEST_RETRY_MS);
  }

  function expectNews() {
    clearTimeout(timer);
    timer = setTimeout(retry, SILENCE_LIMIT_MS);
  }

  function connect() {
    rest();
    if (document.hidden || !navigator.onLine) return;
    socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}${path}`);
    socket.onclose = retry;
    socket.onmessage = (event) => {
      retryMs = FIRST_RETRY_MS;
      expectNews();
      onMessage(JSON.parse(event.data));
    };
    expectNews();
  }

  document.addEventListener("visibilitychange", connect);
  addEventListener("online", connect);
  connect();
}
