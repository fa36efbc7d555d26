"use strict";

// Users' text only ever enters the page as text nodes.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

// Three digits are enough to read, but a whole number keeps all of its own.
const numberFormat = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, maximumFractionDigits: 0, roundingPriority: "morePrecision" });
const show = value => (typeof value === "number" ? numberFormat.format(value) : value ?? "–");

// Numbers sort by value, and before text.
function compareValues(a, b) {
  if (typeof a === "number" && typeof b === "number") return a - b;
  if (typeof a === "number" || typeof b === "number") return typeof a === "number" ? -1 : 1;
  return String(a ?? "").localeCompare(String(b ?? ""), "en", { numeric: true });
}

function onActivate(node, act) {
  node.tabIndex = 0;
  node.addEventListener("click", act);
  node.addEventListener("keydown", event => event.key === "Enter" && act());
}

// sortBy(column, sign) reorders the rows; a second click on a heading reverses them.
function makeSortable(table, sortBy) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => onActivate(heading, () => {
    const rising = heading.getAttribute("aria-sort") !== "ascending";
    headings.forEach(other => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
    sortBy(column, rising ? 1 : -1);
  }));
}

function sortInPlace(table) {
  const valueOf = text => (/^-?[\d,]+(\.\d+)?( \/|$)/.test(text) ? parseFloat(text.replaceAll(",", "")) : text);
  makeSortable(table, (column, sign) => {
    const rows = [...table.tBodies[0].rows].map(row => [valueOf(row.cells[column].textContent), row]);
    rows.sort((a, b) => sign * compareValues(a[0], b[0])).forEach(([, row]) => table.tBodies[0].append(row));
  });
}

// The stored tables keep every digit, for other programs. A row's first cell is a name.
document.querySelectorAll(":is(#cases, #choices) td:not(:first-child)").forEach(cell => {
  if (/^\d{4,}(\.\d+)?$/.test(cell.textContent)) cell.textContent = show(Number(cell.textContent));
});

// buildTable shows rows of { values, note, choose }. The first `words` columns are text.
function buildTable(headings, words, rows) {
  const maxRows = 1000;
  const cell = (tag, text, column) => element(tag, column < words ? "words" : "", text);
  const body = element("tbody", "");
  const table = element("table", "data", element("thead", "", element("tr", "", ...headings.map((text, i) => cell("th", text, i)))), body);
  const fill = () => body.replaceChildren(...rows.slice(0, maxRows).map(({ values, note, choose }) => {
    const row = element("tr", "", ...values.map((value, i) => cell("td", show(value), i)));
    if (note) row.firstChild.append(element("small", "", note));
    if (choose) onActivate(row, choose);
    return row;
  }));
  makeSortable(table, (column, sign) => {
    rows.sort((a, b) => sign * compareValues(a.values[column], b.values[column]));
    fill();
  });
  fill();
  const box = element("div", "scroll tall", table);
  if (rows.length > maxRows) box.append(element("p", "muted", `The first ${show(maxRows)} of ${show(rows.length)} rows. The plan's CSV files have them all.`));
  return box;
}
