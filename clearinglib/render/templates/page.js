"use strict";
const make = (tag, properties = {}) => Object.assign(document.createElement(tag), properties);
const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });
const PAPER_WIDTH = 740; // what A4 holds, in pixels of the screen's larger type
const PROSE_LENGTH = 32;
// Letters and marks that Unicode does not decompose, as a plain keyboard types them.
const PLAIN = { ø: "o", ł: "l", đ: "d", ð: "d", ħ: "h", ı: "i", ß: "ss", æ: "ae", œ: "oe", þ: "th", "’": "'", "−": "-" };

// Gives each cell its heading, which it shows when stacked. Some browsers forget that a restyled table is one, so the roles are explicit.
function labelCells(table) {
  const labels = [...table.tHead.rows[0].cells].map(head => head.textContent.replace(/-\n/g, "-").replace(/\s+/g, " "));
  table.setAttribute("role", "table");
  for (const row of table.rows) {
    row.setAttribute("role", "row");
    let column = 0;
    for (const cell of row.cells) {
      const isName = column === 0 && cell.textContent;
      cell.setAttribute("role", cell.tagName === "TH" ? "columnheader" : isName ? "rowheader" : "cell");
      if (cell.tagName === "TD" && cell.colSpan === 1) cell.dataset.label = labels[column];
      if (cell.tagName === "TD" && cell.textContent.length > PROSE_LENGTH) cell.classList.add("prose");
      column += cell.colSpan;
    }
  }
}

// A table that is too wide stacks each row's cells. On a screen a grid of marks scrolls instead, since its pattern is its point.
function fit(tables, paperWidth) {
  tables.forEach(table => table.classList.remove("stacked", "scrolls"));
  tables.forEach(table => table.parentElement.removeAttribute("tabindex"));
  // All are measured, with every row, before any is changed, so that the page is laid out once.
  tables.forEach(table => table.classList.add("measured"));
  const tooWide = tables.filter(table => table.offsetWidth > (paperWidth ?? table.parentElement.clientWidth));
  tables.forEach(table => table.classList.remove("measured"));
  for (const table of tooWide) {
    const scrolls = !paperWidth && table.tHead.querySelectorAll(".mark, .center").length > 1;
    table.classList.add(scrolls ? "scrolls" : "stacked");
    if (scrolls) table.parentElement.tabIndex = 0;
  }
}

// A click on a heading sorts up, then down, then restores the report's own order. Blanks stay last.
function sortable(table) {
  const body = table.tBodies[0], original = [...body.rows], heads = [...table.tHead.rows[0].cells];
  table.classList.add("sortable");
  heads.forEach((head, column) => {
    if (!head.textContent.trim()) return;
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

function simplify(text) {
  const bare = text.normalize("NFKD").toLowerCase().replace(/[\u0300-\u036f]/g, "");
  return bare.replace(/[^ -~]/g, letter => PLAIN[letter] ?? letter);
}

// The total is of every row, so it is hidden while some are filtered out. Only a screen hides anything.
function filterable(table) {
  const rows = [...table.tBodies[0].rows], bar = make("div", { className: "filter" }), count = make("output");
  const input = make("input", { type: "search", placeholder: "Filter rows" });
  const exhibit = table.closest("figure").querySelector("figcaption .number");
  input.setAttribute("aria-label", exhibit ? `Filter rows of ${exhibit.textContent}` : "Filter rows");
  input.addEventListener("input", () => {
    const wanted = simplify(input.value.trim());
    const kept = new Set(rows.filter(row => [...row.cells].some(cell => simplify(cell.textContent).includes(wanted))));
    rows.forEach(row => row.classList.toggle("filtered-out", !kept.has(row)));
    count.textContent = wanted ? `${kept.size} of ${rows.length} rows` : "";
    table.tFoot?.classList.toggle("filtered-out", kept.size < rows.length);
  });
  bar.append(count, input);
  table.parentElement.before(bar);
}

// A chart of rows is repeated in words, for a screen reader and for a screen on which its type is small.
for (const description of document.querySelectorAll(".drawing desc")) {
  const list = make("ul", { className: "in-words" });
  for (const line of description.textContent.split("\n")) {
    const item = list.appendChild(make("li"));
    item.append(...line.split("\t").flatMap(textContent => [make("span", { textContent }), " "]));
  }
  description.closest(".drawing").after(list);
}

const dialog = document.querySelector("dialog"), traceTable = dialog.querySelector("table");

function openTrace(key) {
  const [name, steps] = JSON.parse(document.getElementById("traces").textContent)[key], body = traceTable.tBodies[0];
  dialog.querySelector("h2").textContent = `How the result of ${name} was computed`;
  body.replaceChildren();
  let current = null;
  for (const [scope, ...cells] of steps) {
    if (scope !== current) body.insertRow().append(make("td", { colSpan: 4, textContent: current = scope }));
    body.insertRow().append(...cells.map((textContent, i) => make("td", { textContent, className: ["left", "right"][i] ?? "left quiet" })));
  }
  if (!steps.length) body.insertRow().append(make("td", { colSpan: 4, textContent: "No step concerns this firm." }));
  labelCells(traceTable);
  if (!dialog.open) dialog.showModal();
  fit([traceTable]);
  dialog.scrollTop = 0;
}

// An open trace is an entry in the browser's history, so that Back closes it and does not leave the report.
function followHistory() {
  if (history.state?.trace) openTrace(history.state.trace);
  else dialog.close();
}

addEventListener("popstate", followHistory);
dialog.addEventListener("close", () => {
  if (!dialog.open && history.state?.trace) history.back();
});
document.addEventListener("click", ({ target }) => {
  const row = target.closest("tr[data-trace]");
  if (!row || !(target.matches("button") || getSelection().isCollapsed)) return;
  row.querySelector("button").focus({ preventScroll: true }); // where the focus returns when the trace closes
  openTrace(row.dataset.trace);
  history.pushState({ trace: row.dataset.trace }, "");
});

const exhibits = [...document.querySelectorAll("main figure table")];
for (const table of exhibits) {
  labelCells(table);
  if (table.querySelector("td[colspan]")) continue; // rows under a spanning cell belong to it
  if (table.tBodies[0].rows.length > 1) sortable(table);
  if (table.tBodies[0].rows.length > 4) filterable(table);
}

let fittedWidth = innerWidth;
const fitScreen = () => fit(dialog.open ? [...exhibits, traceTable] : exhibits);
document.fonts.ready.then(fitScreen);
addEventListener("resize", () => {
  if (innerWidth !== fittedWidth) fitScreen(); // a phone's height changes as it scrolls
  fittedWidth = innerWidth;
});
addEventListener("beforeprint", () => fit(exhibits, PAPER_WIDTH));
addEventListener("afterprint", fitScreen);
followHistory();
