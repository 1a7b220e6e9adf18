// Starts the offline page's worker, and offers to install the app where the browser can.

// Absent on plain HTTP, where the pages work all the same.
navigator.serviceWorker?.register("/worker.js");

addEventListener("beforeinstallprompt", (offer) => {
  const button = document.getElementById("install");
  if (!button) return;
  button.hidden = false;
  button.onclick = () => {
    button.hidden = true;
    offer.prompt();
  };
});
