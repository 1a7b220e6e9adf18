// Selected, so that the next vehicle's number can be typed straight over it.
document.getElementById("q").select();
document.getElementById("print")?.addEventListener("click", () => window.print());
