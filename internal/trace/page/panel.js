// What stands around the lanes: the warnings of inversions, the table of processes, and the
// list of output and marks. The program's text only ever goes into text nodes.

const MAX_ROWS = 500;
const panel = { open: "", column: 3, descending: true, firstNote: 0 };

function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const link = (thing, text) => make("button", { className: "link", onclick: () => goTo(thing) }, text);
const cells = (...contents) => contents.map(content => make("td", {}, content));

function chip(process) {
  const node = make("i", {});
  node.style.background = process.colour;
  return node;
}

function fillInversions() {
  element("inversions").append(...inversions.map(({ text, worst }, i) =>
    make("p", {}, make("strong", {}, inversions.length > 1 ? `Priority inversion ${i + 1} of ${inversions.length}: ` : "Priority inversion: "), text, " ", link(worst, "Show"))));
}

const longestWaits = process => (process.longest ?? []).map(start => process.spans[firstWhere(process.spans, s => s.start >= start)]);
const lengthOf = span => span ? span.end - span.start : 0;

// Each column has a heading, the number by which it is sorted, and its cell's contents.
const COLUMNS = [
  ["Process", p => p.row, p => make("button", { className: "link", onclick: () => choose(p) }, chip(p), p.name)],
  ["SBC", p => p.sbc, p => `${p.sbc}`],
  ["Priority", p => p.ranks.at(-1)?.own ?? 0, p => priorities(p) || "0"],
  ["Processor time", p => p.times[RUNNING], p => duration(p.times[RUNNING])],
  ["Of its SBC", p => p.times[RUNNING], p => percent(p.times[RUNNING] / (trace.end - trace.start))],
  ["Ready", p => p.times[READY], p => duration(p.times[READY])],
  ["Waiting", p => p.times[WAITING], p => duration(p.times[WAITING])],
  ["Longest waits", p => lengthOf(longestWaits(p)[0]), p => make("div", {}, ...longestWaits(p).map(wait =>
    make("div", {}, link(wait, duration(lengthOf(wait))), ` ${wait.text}${wait.place.line && `, at ${wait.place.line}`}`)))],
];

function sortBy(column) {
  panel.descending = column === panel.column ? !panel.descending : column > 1;
  panel.column = column;
  fillPanel();
}

function processRows() {
  const key = COLUMNS[panel.column][1], sign = panel.descending ? -1 : 1;
  const listed = processes.filter(p => !found.query || found.byLane.get(p).some(list => list.length)).sort((a, b) => sign * (key(a) - key(b)));
  const headings = COLUMNS.map(([heading], i) => make("th", {}, make("button", { className: "link", onclick: () => sortBy(i) },
    heading, i !== panel.column ? "" : panel.descending ? " ▾" : " ▴")));
  const rows = listed.slice(0, MAX_ROWS).map(p => make("tr", {}, ...cells(...COLUMNS.map(([, , contents]) => contents(p)))));
  return { headings, rows, total: listed.length, advice: "Sort or search for the others." };
}

function noteListRows() {
  const headings = ["Time", "Process", "Kind", "Line", "Text"].map(heading => make("th", {}, heading));
  const rows = found.notes.slice(panel.firstNote, panel.firstNote + MAX_ROWS).map(note => make("tr", {}, ...cells(
    link(note, moment(note.start, 1000)), note.process?.name ?? sbcs[note.sbc].name, ["mark", "stdout", "stderr"][note.stream], note.place.line, make("pre", {}, note.text))));
  return { headings, rows, total: found.notes.length, advice: "The list follows the view." };
}

// firstNoteInView is where a list that is too long to show whole begins.
function firstNoteInView() {
  const from = timeAt(GUTTER);
  return Math.max(0, Math.min(firstWhere(found.notes, note => note.end > from), found.notes.length - MAX_ROWS));
}

function followView() {
  if (panel.open === "list" && panel.firstNote !== firstNoteInView()) fillPanel();
}

function fillPanel() {
  for (const id of ["table", "list"]) element(id).setAttribute("aria-pressed", id === panel.open);
  element("panel").hidden = !panel.open;
  if (!panel.open) return;
  panel.firstNote = firstNoteInView();
  const { headings, rows, total, advice } = panel.open === "table" ? processRows() : noteListRows();
  const remark = total > rows.length ? `${rows.length} of ${total.toLocaleString("en")} are listed. ${advice}`
    : total ? "" : found.query ? "Nothing here matches the search." : "There are none.";
  element("panel").replaceChildren(make("table", { className: panel.open }, make("tr", {}, ...headings), ...rows), make("p", { hidden: !remark }, remark));
}

function togglePanel(id) {
  panel.open = panel.open === id ? "" : id;
  fillPanel();
}
