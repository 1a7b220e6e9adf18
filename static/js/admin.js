// Django's autocomplete boxes stand in for a select, but do not take its label with them.

function nameBoxes() {
  for (const select of document.querySelectorAll("select.admin-autocomplete")) {
    const column = select.closest("td")?.cellIndex;
    const label = select.labels[0] ?? select.closest("table")?.tHead.rows[0].cells[column];
    for (const box of select.parentElement.querySelectorAll(".select2 [role], .select2 input")) {
      box.removeAttribute("aria-labelledby");
      box.setAttribute("aria-label", label?.textContent.trim() ?? select.name);
    }
  }
}

addEventListener("load", () => setTimeout(nameBoxes));
document.addEventListener("formset:added", () => setTimeout(nameBoxes));
