"use strict";
const make = (tag, properties = {}) => Object.assign(document.createElement(tag), properties);
const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

// A click on a heading sorts up, then down, then restores the report's own order. Blanks stay last.
function sortable(table) {
  const body = table.tBodies[0], original = [...body.rows], heads = [...table.tHead.rows[0].cells];
  heads.forEach((head, column) => {
    const button = make("button", { type: "button", title: "Sort" });
    button.append(...head.firstChild.childNodes);
    head.firstChild.append(button);
    head.addEventListener("click", () => {
      const order = { ascending: "descending", descending: null }[head.getAttribute("aria-sort")];
      const next = order === undefined ? "ascending" : order;
      heads.forEach(other => other.removeAttribute("aria-sort"));
      if (next) head.setAttribute("aria-sort", next);
      const key = row => row.cells[column].dataset.sort ?? row.cells[column].textContent;
      const compare = (a, b) => (a === "") - (b === "")
        || (next === "ascending" ? 1 : -1) * (isNaN(a) || isNaN(b) ? collator.compare(a, b) : a - b);
      body.append(...(next ? [...original].sort((a, b) => compare(key(a), key(b))) : original));
      table.classList.toggle("sorted", Boolean(next));
    });
  });
}

// The total is of every row, so it is hidden while some are filtered out.
function filterable(table) {
  const rows = [...table.tBodies[0].rows], bar = make("div", { className: "filter" }), count = make("output");
  const input = make("input", { type: "search", placeholder: "Filter rows", ariaLabel: "Filter rows" });
  input.addEventListener("input", () => {
    const wanted = input.value.trim().toLowerCase();
    rows.forEach(row => { row.hidden = ![...row.cells].some(cell => cell.textContent.toLowerCase().includes(wanted)); });
    count.textContent = wanted ? `${rows.filter(row => !row.hidden).length} of ${rows.length} rows` : "";
    if (table.tFoot) table.tFoot.hidden = Boolean(wanted);
  });
  bar.append(count, input);
  table.parentElement.before(bar);
}

function openTrace(key) {
  const [name, steps] = JSON.parse(document.getElementById("traces").textContent)[key];
  const dialog = document.querySelector("dialog"), body = dialog.querySelector("tbody");
  dialog.querySelector("h3").textContent = `How the result of ${name} was computed`;
  body.replaceChildren();
  let current = null;
  for (const [scope, ...cells] of steps) {
    if (scope !== current) body.insertRow().append(make("td", { colSpan: 4, textContent: current = scope }));
    body.insertRow().append(...cells.map((textContent, i) => make("td", { textContent, className: ["", "right"][i] ?? "quiet" })));
  }
  if (!steps.length) body.insertRow().append(make("td", { colSpan: 4, textContent: "No step concerns this firm." }));
  dialog.showModal();
}

for (const table of document.querySelectorAll("main figure table")) {
  if (table.querySelector("td[colspan]")) continue; // rows under a spanning cell belong to it
  sortable(table);
  if (table.tBodies[0].rows.length > 4) filterable(table);
}
document.addEventListener("click", ({ target }) => {
  const row = target.closest("tr[data-trace]");
  if (row && getSelection().isCollapsed) openTrace(row.dataset.trace);
});
