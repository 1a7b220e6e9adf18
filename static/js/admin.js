// Django leaves some fields without a name for screen readers: those in tables, the halves of a
// date and time, the search box and the stand-ins for autocompleted selects.

function nameOf(field) {
  const cell = field.closest("td");
  const heading = cell?.closest("table").tHead?.rows[0].cells[cell.cellIndex];
  const label = heading ?? field.closest(".form-row")?.querySelector("label, legend");
  return label?.textContent.trim() || field.form?.querySelector("[type=submit]")?.value || field.name;
}

function nameFields() {
  for (const field of document.querySelectorAll("input[name]:not([type=hidden], [type=submit], [aria-label]), select, textarea")) {
    if (![...field.labels].some((label) => label.textContent.trim())) field.setAttribute("aria-label", nameOf(field));
  }
  for (const select of document.querySelectorAll("select.admin-autocomplete")) {
    for (const box of select.parentElement.querySelectorAll(".select2 [role], .select2 input")) {
      box.removeAttribute("aria-labelledby");
      box.setAttribute("aria-label", nameOf(select));
    }
  }
}

addEventListener("load", () => setTimeout(nameFields));
document.addEventListener("formset:added", () => setTimeout(nameFields));
