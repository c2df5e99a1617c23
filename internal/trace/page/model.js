// The trace, as html.go packs it, and the scale that squeezes its idle time.
"use strict";

const trace = JSON.parse(document.getElementById("data").textContent);
const RUNNING = 0, READY = 1;
const CALL = 0, WAKE = 2;

function unpack(numbers, width, make) {
  const list = [];
  for (let i = 0; i < numbers.length; i += width) list.push(make(...numbers.slice(i, i + width)));
  return list;
}

// After these, hues a golden angle apart.
const COLOURS = ["#2563b8", "#d9480f", "#2b8a3e", "#9c36b5", "#0c8599", "#c2255c", "#8a5a2b", "#495057", "#74a010", "#5f3dc4", "#e08700", "#f0609e"];
const processes = trace.processes.map((p, i) => ({
  ...p, row: i, spans: [], served: [], colour: COLOURS[i] ?? `hsl(${i * 137.508 % 360} 62% ${[44, 36, 50][i % 3]}%)`,
}));
const sbcs = Array.from({ length: trace.sbcs }, (_, i) => ({ name: trace.sbcNames?.[i] ?? `SBC ${i}`, spans: [] }));

const spans = unpack(trace.spans, 7, (process, sbc, kind, start, length, text, outcome) => ({
  process: processes[process], sbc, kind, start, end: start + length, text: trace.texts[text], outcome: trace.texts[outcome],
}));
for (const span of spans) {
  span.process.spans.push(span);
  if (span.kind === RUNNING) sbcs[span.sbc].spans.push(span);
}
const arrows = unpack(trace.arrows, 8, (kind, from, fromSBC, to, toSBC, start, length, text) => ({
  kind, from: processes[from], fromSBC, to: processes[to], toSBC, start, end: start + length, text: trace.texts[text],
}));
unpack(trace.services, 5, (server, start, length, text, caller) =>
  processes[server].served.push({ start, end: start + length, text: trace.texts[text], caller: trace.texts[caller] }));

// firstWhere returns the first index from low on that passes a test, which all later ones pass too.
function firstWhere(list, test, low = 0) {
  for (let high = list.length; low < high;) {
    const middle = (low + high) >> 1;
    if (test(list[middle])) high = middle; else low = middle + 1;
  }
  return low;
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

// moment gives a time since boot, to the nearest step.
function moment(ns, step = 100) {
  const [size, unit] = unitOf(Math.max(ns, 1e6));
  return `${(ns / size).toFixed(Math.max(0, Math.ceil(Math.log10(size / step) - 1e-9)))} ${unit}`;
}
