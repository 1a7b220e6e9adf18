// A websocket that reconnects, and counts a silent link as a dead one.

const SILENCE_LIMIT_MS = 7000;
const RETRY_MS = 1000;

export function keepSocket(path, { onOpen, onMessage, onDown = () => {} }) {
  let socket, watchdog;

  function drop() {
    clearTimeout(watchdog);
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
    onDown();
    setTimeout(connect, RETRY_MS);
  }

  function heard() {
    clearTimeout(watchdog);
    watchdog = setTimeout(drop, SILENCE_LIMIT_MS);
  }

  function connect() {
    socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}${path}`);
    socket.onopen = onOpen;
    socket.onclose = drop;
    socket.onmessage = (event) => {
      heard();
      onMessage(JSON.parse(event.data));
    };
    heard();
  }

  connect();
  return (message) => socket.readyState === WebSocket.OPEN && socket.send(JSON.stringify(message));
}
