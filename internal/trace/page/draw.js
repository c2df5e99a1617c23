// Drawing. The work of a frame is bounded by its pixels, not by the number of spans.

const GUTTER = (trace.machines ? 250 : 170) + (trace.ranks.length ? 40 : 0), AXIS = 24, ROW = 20, MAX_ARROWS = 1200;
const LANE = sbcs.length <= 4 ? 58 : sbcs.length <= 8 ? 40 : 24;
const INK = "#1c2330", FAINT = "#5a6475", RULE = "#e4e8ee";
const READY_FILL = "#f6d97a", WAITING_FILL = "#e9edf2", INHERITED = "#7c3aed", INVERSION = "#dc2626", FOUND = "#ff9500";
const NOTE_COLOURS = ["#0b7a5c", INK, "#b91c1c"]; // by stream
// Spans narrower than a cell of so many pixels are shown together, by a shade.
const CELL = 2, PALEST = 0.12, DIMMED = 0.22;
const ARROW_STYLES = [[INK, []], [FAINT, [4, 3]], ["#c2410c", [2, 3]]];

const element = id => document.getElementById(id);
const view = { left: 0, right: 1, width: 1, chosen: null, hovered: null, current: null };
const xOf = time => GUTTER + (scale.place(time) - view.left) / (view.right - view.left) * view.width;
const placeAt = x => view.left + (x - GUTTER) / view.width * (view.right - view.left);
const timeAt = x => scale.time(placeAt(x));

// The arrows on each canvas, each with points along it, for the pointer to find.
const drawnArrows = { sbcs: [], processes: [] };

function context(id, height) {
  const canvas = element(id), ratio = devicePixelRatio, width = GUTTER + view.width;
  Object.assign(canvas, { width: width * ratio, height: height * ratio });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const g = canvas.getContext("2d");
  g.scale(ratio, ratio);
  g.font = "11px system-ui, sans-serif";
  g.textBaseline = "middle";
  return g;
}

function box(g, colour, x, y, width, height) {
  g.fillStyle = colour;
  g.fillRect(x, y, width, height);
}

function label(g, colour, text, x, y, room) {
  if (room < 22) return;
  text = text.slice(0, room / 2); // no more can fit, and measuring costs by the length
  const width = g.measureText(text).width;
  if (width > room) text = text.slice(0, Math.max(1, Math.floor(text.length * room / width) - 2)) + "…";
  g.fillStyle = colour;
  g.fillText(text, x, y);
}

// labelAtRight writes at the right edge of the gutter, and returns the width that it has used.
function labelAtRight(g, text, y) {
  const { width } = g.measureText(text);
  g.fillStyle = FAINT;
  g.fillText(text, GUTTER - 8 - width, y);
  return width;
}

// eachVisible visits the intervals in view, but no more than one for each pixel.
function eachVisible(list, visit) {
  const right = GUTTER + view.width, first = timeAt(GUTTER);
  for (let i = firstWhere(list, s => s.end > first); i < list.length;) {
    const x = Math.max(xOf(list[i].start), GUTTER), end = Math.min(xOf(list[i].end), right);
    if (x > right) break;
    visit(list[i], x, Math.max(end - x, 1));
    const next = timeAt(x + 1);
    i = firstWhere(list, s => s.end > next, i + 1);
  }
}

// eachPiece gives the spans in view that are wide enough to bar, and each cell that has narrower ones to cell.
function eachPiece(list, bar, cell) {
  const right = GUTTER + view.width;
  for (let x = GUTTER, i = 0; x < right;) {
    const from = timeAt(x);
    i = firstWhere(list, s => s.end > from, i);
    if (i === list.length) break;
    const left = Math.max(xOf(list[i].start), GUTTER), end = Math.min(xOf(list[i].end), right);
    if (left >= right) break;
    if (end - left >= CELL) {
      bar(list[i++], left, end - left);
      x = end;
    } else {
      x = GUTTER + Math.floor((Math.max(left, x) - GUTTER) / CELL) * CELL;
      cell(x, i);
      x += CELL;
    }
  }
}

// shade fills a cell as darkly as a list of spans is busy there. The least activity still shows.
function shade(g, colour, list, x, y, height, strength) {
  const share = busyShare(list, timeAt(x), timeAt(x + CELL));
  if (share <= 0) return;
  g.globalAlpha = strength * (PALEST + (1 - PALEST) * Math.min(share, 1));
  box(g, colour, x, y, CELL, height);
  g.globalAlpha = 1;
}

const strengthOf = process => view.chosen && view.chosen !== process ? DIMMED : 1;

// shadeSBC uses the colour of a process that has the cell to itself, and otherwise ink.
function shadeSBC(g, sbc, first, x, y, height) {
  const { spans } = sbcs[sbc], { process } = spans[first], end = timeAt(x + CELL);
  const alone = spans.slice(first, first + 8).every(s => s.start >= end || s.process === process);
  shade(g, alone ? process.colour : INK, spans, x, y, height, alone ? strengthOf(process) : strengthOf(null));
  if (!alone && view.chosen?.sbc === sbc) shade(g, view.chosen.colour, view.chosen.runs, x, y, height, 1);
}

function shadeProcess(g, process, x, y, height) {
  g.globalAlpha = strengthOf(process);
  box(g, WAITING_FILL, x, y, CELL, height);
  shade(g, READY_FILL, process.readies, x, y, height, strengthOf(process));
  shade(g, process.colour, process.runs, x, y, height, strengthOf(process));
}

function drawGaps(g, top, height) {
  eachVisible(scale.gaps, (gap, x, width) => box(g, "#e3ecfb", x, top, width, height));
}

function drawAxis(g, height) {
  const perPixel = (view.right - view.left) / view.width, power = 10 ** Math.floor(Math.log10(perPixel * 120));
  const step = power * [1, 2, 5, 10].find(n => n * power >= perPixel * 120);
  for (let x = GUTTER, free = GUTTER; x < GUTTER + view.width; x += 10) {
    const time = Math.ceil(timeAt(x) / step) * step, at = xOf(time);
    if (at < free) continue;
    box(g, RULE, at, 4, 1, height);
    label(g, FAINT, moment(time, step), at + 4, AXIS / 2, 110);
    free = at + 110;
  }
}

function drawSpan(g, span, x, width, y, height, text) {
  g.globalAlpha = strengthOf(span.process);
  const running = span.kind === RUNNING;
  box(g, running ? span.process.colour : span.kind === READY ? READY_FILL : WAITING_FILL, x, y, width > 3 ? width - 0.5 : width, height);
  label(g, running ? "#fff" : FAINT, text, x + 4, y + height / 2 + 0.5, width - 7);
  g.globalAlpha = 1;
  if (span === view.hovered) {
    g.strokeStyle = INK;
    g.strokeRect(x, y, width, height);
  }
}

// spanLabel is the text in a span on its process's lane.
function spanLabel(span) {
  if (span.kind === WAITING) return span.place.line ? `${span.text}, at ${span.place.line}` : span.text;
  const rank = rankAt(span.process, span.start);
  return rank ? `${span.kind === RUNNING ? "running" : "ready"} at ${describeRank(rank)}` : span.text;
}

// drawPin marks a note: a diamond for a mark, and a triangle for output.
function drawPin(g, note, x, y) {
  g.fillStyle = NOTE_COLOURS[note.stream];
  g.strokeStyle = "#fff";
  g.beginPath();
  for (const [dx, dy] of note.stream === MARK ? [[0, -5], [4, 0], [0, 5], [-4, 0]] : [[-4, -3], [4, -3], [0, 4]]) g.lineTo(x + dx, y + dy);
  g.closePath();
  g.stroke();
  g.fill();
}

// drawFound underlines what the search has found in a lane, and frames the thing that was last gone to.
function drawFound(g, lane, y, height) {
  for (const list of found.byLane.get(lane) ?? []) eachVisible(list, (hit, x, width) => box(g, FOUND, x - 1, y + height - 1, width + 2, 3));
  const { current } = view;
  if (!current || current.process !== lane && !(current.stream !== undefined && lane.notes?.includes(current))) return;
  const left = Math.max(xOf(current.start), GUTTER - 9), right = Math.min(xOf(current.end), GUTTER + view.width + 9);
  if (right < left) return;
  g.strokeStyle = FOUND;
  g.lineWidth = 2;
  g.strokeRect(left - 4, y - 1, right - left + 8, height + 2);
  g.lineWidth = 1;
}

function drawLane(g, process, middle) {
  const y = middle - 8, height = 16;
  eachPiece(process.spans, (span, x, width) => drawSpan(g, span, x, width, y, height, width < 29 ? "" : spanLabel(span)), x => shadeProcess(g, process, x, y, height));
  eachVisible(process.inherited, (rank, x, width) => box(g, INHERITED, x, y - 2, width, 4));
  for (const list of process.episodes) {
    eachVisible(list, (episode, x, width) => {
      box(g, `${INVERSION}30`, x, y, width, height);
      box(g, INVERSION, x, y - 2, width, 3);
    });
  }
  eachVisible(process.notes, (note, x) => drawPin(g, note, x, y + 2));
  drawFound(g, process, y, height);
}

// drawNotes writes each text to the right of its pin, as far as the next pin. Where there is more room it goes to the left.
function drawNotes() {
  element("notes").hidden = noteRows.length === 0;
  if (noteRows.length === 0) return;
  const g = context("notes", ROW * noteRows.length), right = GUTTER + view.width;
  drawGaps(g, 0, ROW * noteRows.length);
  noteRows.forEach((row, i) => {
    const middle = ROW * (i + 0.5), pins = [];
    eachVisible(row.notes, (note, x) => pins.push({ note, x }));
    let free = GUTTER;
    pins.forEach(({ note, x }, j) => {
      const text = note.text.replaceAll("\n", " ↵ "), after = (pins[j + 1]?.x ?? right) - x - 14, before = x - free - 14;
      const width = Math.max(after, before) < 22 ? Infinity : g.measureText(text).width, leftwards = after < width && width <= before;
      g.globalAlpha = strengthOf(note.process);
      drawPin(g, note, x, middle);
      label(g, NOTE_COLOURS[note.stream], text, leftwards ? x - 7 - width : x + 7, middle, leftwards ? before : after);
      free = leftwards ? x : x + 7 + Math.min(width, after);
    });
    g.globalAlpha = 1;
    drawFound(g, row, middle - 8, 16);
    box(g, "#f7f8fa", 0, ROW * i, GUTTER, ROW);
    box(g, RULE, 0, ROW * i, right, 1);
    label(g, INK, row.name, 12, middle, GUTTER);
  });
}

// An arrow within one lane is an arch: above it for a call, below it for the others.
function drawArrow(g, arrow, y0, y1, reach) {
  const x0 = xOf(arrow.start), x1 = xOf(arrow.end), side = y0 === y1 ? (arrow.kind === CALL ? -1 : 1) : Math.sign(y1 - y0);
  const arch = y0 === y1 ? side * Math.min(LANE / 3, 8 + (x1 - x0) / 4) : 0;
  y1 += (arch ? side : -side) * reach;
  y0 += side * reach;
  const cx = (x0 + x1) / 2, cy = (y0 + y1) / 2 + arch, [colour, dashes] = ARROW_STYLES[arrow.kind];
  g.strokeStyle = g.fillStyle = colour;
  g.lineWidth = arrow === view.hovered ? 2.5 : 1;
  // Dashes cost by the length, and a straight arrow may begin miles out of view.
  const along = x => Math.min(1, Math.max(0, (x - x0) / (x1 - x0 || 1)));
  const [from, to] = x1 - x0 > view.width ? [along(GUTTER), along(GUTTER + view.width)] : [0, 1];
  const points = Array.from({ length: arch ? 13 : 2 }, (_, i) => {
    const t = from + (to - from) * i / (arch ? 12 : 1);
    return [x0 + (x1 - x0) * t, y0 + (y1 - y0) * t + 2 * t * (1 - t) * arch];
  });
  g.setLineDash(dashes);
  g.beginPath();
  for (const point of points) g.lineTo(...point);
  g.stroke();
  g.setLineDash([]);
  const angle = Math.atan2(y1 - cy, x1 - cx);
  g.beginPath();
  g.moveTo(x1, y1);
  for (const turn of [-0.42, 0.42]) g.lineTo(x1 - 7 * Math.cos(angle + turn), y1 - 7 * Math.sin(angle + turn));
  g.fill();
  g.lineWidth = 1;
  return { arrow, points };
}

function visibleArrows() {
  const first = timeAt(GUTTER), last = timeAt(GUTTER + view.width), wakes = element("wakes").checked;
  return arrows.filter(a => a.end >= first && a.start <= last && (wakes || a.kind !== WAKE) &&
    (!view.chosen || a.from === view.chosen || a.to === view.chosen));
}

function drawSBCs(shown) {
  // The SBCs of several machines scroll, so as to leave room for the processes.
  const whole = AXIS + LANE * sbcs.length, height = trace.machines ? Math.min(whole, Math.floor(innerHeight * 0.55)) : whole;
  element("racks").style.height = `${height}px`;
  element("rackFiller").style.height = `${whole - height}px`;
  const g = context("sbcs", height), { scrollTop } = element("racks"), bar = Math.min(24, LANE - 10);
  const middle = sbc => AXIS + LANE * (sbc + 0.5) - scrollTop;
  const rows = [...sbcs.keys()].slice(Math.floor(scrollTop / LANE), Math.ceil((scrollTop + height - AXIS) / LANE));
  drawGaps(g, AXIS, height);
  drawAxis(g, height);
  box(g, "#f7f8fa", 0, 0, GUTTER, AXIS);
  label(g, FAINT, `${duration(timeAt(GUTTER + view.width) - timeAt(GUTTER))} in view`, 12, AXIS / 2, GUTTER);
  g.rect(0, AXIS, GUTTER + view.width, height);
  g.clip();
  for (const i of rows) {
    box(g, RULE, 0, middle(i) - LANE / 2, GUTTER + view.width, 1);
    const y = middle(i) - bar / 2;
    eachPiece(sbcs[i].spans, (span, x, width) => drawSpan(g, span, x, width, y, bar, span.process.name), (x, first) => shadeSBC(g, i, first, x, y, bar));
  }
  eachVisible(scale.gaps, (gap, x, width) => width > 44 && label(g, FAINT, duration(gap.end - gap.start), x + 3, AXIS + 9, width));
  drawnArrows.sbcs = shown.map(a => drawArrow(g, a, middle(a.fromSBC), middle(a.toSBC), bar / 2));
  box(g, "#f7f8fa", 0, 0, GUTTER, height);
  for (const i of rows) {
    const load = percent(busyShare(sbcs[i].spans, timeAt(GUTTER), timeAt(GUTTER + view.width)));
    g.font = "11px system-ui, sans-serif";
    labelAtRight(g, trace.machines ? load : `${load} busy`, middle(i));
    g.font = "bold 13px system-ui, sans-serif";
    label(g, INK, sbcs[i].name, 12, middle(i), GUTTER - 14);
    if (trace.machines && i % (sbcs.length / trace.machines) === 0) box(g, "#a3abb8", 0, middle(i) - LANE / 2, GUTTER + view.width, 1);
  }
}

function drawProcesses(shown) {
  const { clientHeight: height, scrollTop } = element("scroller"), g = context("processes", height);
  element("filler").style.height = `${Math.max(0, ROW * processes.length - height)}px`;
  const rows = processes.slice(Math.floor(scrollTop / ROW), Math.ceil((scrollTop + height) / ROW));
  const middle = process => ROW * (process.row + 0.5) - scrollTop;
  drawGaps(g, 0, Math.min(height, ROW * processes.length));
  for (const process of rows) drawLane(g, process, middle(process));
  drawnArrows.processes = view.chosen ? shown.map(a => drawArrow(g, a, middle(a.from), middle(a.to), 6)) : [];
  box(g, "#f7f8fa", 0, 0, GUTTER, height);
  for (const process of rows) {
    box(g, process.colour, 12, middle(process) - 5, 10, 10);
    const used = labelAtRight(g, process.ranks.length ? `pri ${priorities(process)}` : "", middle(process));
    label(g, view.chosen && view.chosen !== process ? "#a3abb8" : INK, process.name, 28, middle(process), GUTTER - 40 - used);
  }
}

function draw() {
  const visible = visibleArrows(), crowded = visible.length > MAX_ARROWS;
  element("hint").textContent = crowded ? `Zoom in to see the ${visible.length.toLocaleString("en")} arrows here`
    : "Wheel or W, S zooms · drag or A, D pans · click follows a process";
  drawSBCs(crowded ? [] : visible);
  drawNotes();
  drawProcesses(crowded ? [] : visible);
  followView();
}
