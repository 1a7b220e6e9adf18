// What the scripts say, translated with the page.

export const words = document.getElementById("words").dataset;
