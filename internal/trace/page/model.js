// The trace, as html.go packs it, and the scale that squeezes its idle time.
"use strict";

const trace = JSON.parse(document.getElementById("data").textContent);
const RUNNING = 0, READY = 1, WAITING = 2;
const MARK = 0, STDERR = 2;
const CALL = 0, WAKE = 2;

function unpack(numbers, width, make) {
  const list = [];
  for (let i = 0; i < numbers.length; i += width) list.push(make(...numbers.slice(i, i + width)));
  return list;
}

// After these, hues a golden angle apart.
const COLOURS = ["#2563b8", "#d9480f", "#2b8a3e", "#9c36b5", "#0c8599", "#c2255c", "#8a5a2b", "#495057", "#74a010", "#5f3dc4", "#e08700", "#f0609e"];
const processes = trace.processes.map((p, i) => ({
  ...p, row: i, spans: [], runs: [], readies: [], served: [], ranks: [], notes: [], episodes: [],
  colour: COLOURS[i] ?? `hsl(${i * 137.508 % 360} 62% ${[44, 36, 50][i % 3]}%)`,
}));
const sbcs = Array.from({ length: trace.sbcs }, (_, i) => ({ name: trace.sbcNames?.[i] ?? `SBC ${i}`, spans: [] }));

const places = (trace.places ?? []).map(([line, source]) => ({ line, source }));
const spans = unpack(trace.spans, 8, (process, sbc, kind, start, length, text, outcome, place) => ({
  process: processes[process], sbc, kind, start, end: start + length, text: trace.texts[text], outcome: trace.texts[outcome], place: places[place],
}));
for (const span of spans) {
  span.process.spans.push(span);
  if (span.kind === READY) span.process.readies.push(span);
  if (span.kind !== RUNNING) continue;
  span.process.runs.push(span);
  sbcs[span.sbc].spans.push(span);
}
const arrows = unpack(trace.arrows, 8, (kind, from, fromSBC, to, toSBC, start, length, text) => ({
  kind, from: processes[from], fromSBC, to: processes[to], toSBC, start, end: start + length, text: trace.texts[text],
}));
unpack(trace.services, 5, (server, start, length, text, caller) =>
  processes[server].served.push({ process: processes[server], start, end: start + length, text: trace.texts[text], caller: trace.texts[caller] }));

// A rank is the priority that a process has for a time. There are none if every priority is 0.
unpack(trace.ranks, 5, (index, start, priority, own, lender) => {
  const { ranks, spans } = processes[index];
  if (ranks.length) ranks.at(-1).end = start;
  ranks.push({ start, end: Math.max(spans.at(-1)?.end ?? 0, start + 1), priority, own, lender: trace.texts[lender] });
});
for (const process of processes) process.inherited = process.ranks.filter(rank => rank.priority !== rank.own);

// A note is a mark or some output. It has no process if none is known to have had its SBC.
const notes = unpack(trace.notes, 6, (process, sbc, stream, start, text, place) => ({
  process: processes[process], sbc, stream, start, end: start + 1, text: trace.texts[text], place: places[place],
}));
for (const note of notes) note.process?.notes.push(note);
const noteRows = [{ name: "Output", notes: notes.filter(n => n.stream !== MARK) }, { name: "Marks", notes: notes.filter(n => n.stream === MARK) }]
  .filter(row => row.notes.length);

const inversions = trace.inversions.map(({ text, waiter, worst, episodes }) => {
  const process = processes[waiter], all = episodes.map(([start, end]) => ({ process, start, end, text }));
  process.episodes.push(all);
  return { text, worst: all[worst] };
});

// firstWhere returns the first index from low on that passes a test, which all later ones pass too.
function firstWhere(list, test, low = 0) {
  for (let high = list.length; low < high;) {
    const middle = (low + high) >> 1;
    if (test(list[middle])) high = middle; else low = middle + 1;
  }
  return low;
}

// busyShare is the part of the time between two moments that a list of spans covers.
function busyShare(list, from, to) {
  if (!list.sums) {
    list.sums = new Float64Array(list.length + 1);
    list.forEach((span, i) => { list.sums[i + 1] = list.sums[i] + span.end - span.start; });
  }
  const before = time => {
    const i = firstWhere(list, s => s.end > time);
    return list.sums[i] + Math.max(0, time - (list[i]?.start ?? time));
  };
  return to > from ? (before(to) - before(from)) / (to - from) : 0;
}

function rankAt({ ranks }, time) {
  return ranks[Math.max(0, firstWhere(ranks, r => r.start > time) - 1)];
}

function describeRank(rank) {
  if (!rank) return "";
  if (rank.priority === rank.own) return `priority ${rank.priority}`;
  return `priority ${rank.priority}, inherited${rank.lender && ` from ${rank.lender}`} (its own is ${rank.own})`;
}

// priorities gives the range of those that a process has had, as in "1" or "1…10".
function priorities(process) {
  if (!process.ranks.length) return "";
  if (!process.range) {
    const least = process.ranks.reduce((n, r) => Math.min(n, r.priority), Infinity), most = process.ranks.reduce((n, r) => Math.max(n, r.priority), -Infinity);
    process.range = least === most ? `${least}` : `${least}…${most}`;
  }
  return process.range;
}

// idleGaps finds the long times in which nothing ran or was ready. Each gets a
// place on the scale, and a width such that together they take a small share of it.
function idleGaps() {
  const gaps = [];
  let busyUntil = trace.start, idle = 0;
  const reach = start => {
    if (start <= busyUntil) return;
    gaps.push({ start: busyUntil, end: start });
    idle += start - busyUntil;
  };
  for (const span of spans) {
    if (span.kind > READY) continue;
    reach(span.start);
    busyUntil = Math.max(busyUntil, span.end);
  }
  reach(trace.end);
  const width = Math.max(1000, (trace.end - trace.start - idle) / 6 / Math.max(gaps.length, 4));
  let saved = 0;
  return gaps.filter(gap => gap.end - gap.start > 2 * width).map(gap => {
    const place = gap.start - saved;
    saved += gap.end - gap.start - width;
    return { ...gap, place, width };
  });
}

// A place is a time in nanoseconds, less what has been squeezed out before it.
const scale = {
  gaps: [],
  place(time) {
    const gap = this.gaps[firstWhere(this.gaps, g => g.start > time) - 1];
    if (!gap) return time;
    return gap.place + (time < gap.end ? gap.width * (time - gap.start) / (gap.end - gap.start) : gap.width + time - gap.end);
  },
  time(place) {
    const gap = this.gaps[firstWhere(this.gaps, g => g.place > place) - 1];
    if (!gap) return place;
    const into = place - gap.place;
    return into < gap.width ? gap.start + (gap.end - gap.start) * into / gap.width : gap.end + into - gap.width;
  },
};

function unitOf(ns) {
  return ns >= 1e9 ? [1e9, "s"] : ns >= 1e6 ? [1e6, "ms"] : ns >= 1e3 ? [1e3, "µs"] : [1, "ns"];
}

function duration(ns) {
  const [size, unit] = unitOf(ns);
  return `${Number((ns / size).toPrecision(3))} ${unit}`;
}

function percent(share) {
  return share > 0 && share < 0.001 ? "<0.1%" : `${Number((100 * share).toFixed(share < 0.1 ? 1 : 0))}%`;
}

// moment gives a time since boot, to the nearest step.
function moment(ns, step = 100) {
  const [size, unit] = unitOf(Math.max(ns, 1e6));
  return `${(ns / size).toFixed(Math.max(0, Math.ceil(Math.log10(size / step) - 1e-9)))} ${unit}`;
}
