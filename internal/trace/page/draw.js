// Drawing. The work of a frame is bounded by its pixels, not by the number of spans.

const GUTTER = trace.machines ? 230 : 170, AXIS = 24, ROW = 20, MAX_ARROWS = 1200;
const LANE = sbcs.length <= 4 ? 58 : sbcs.length <= 8 ? 40 : 24;
const INK = "#1c2330", FAINT = "#5a6475", RULE = "#e4e8ee";
const ARROW_STYLES = [[INK, []], [FAINT, [4, 3]], ["#c2410c", [2, 3]]];

const element = id => document.getElementById(id);
const view = { left: 0, right: 1, width: 1, chosen: null, hovered: null };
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
  const width = g.measureText(text).width;
  if (width > room) text = text.slice(0, Math.max(1, Math.floor(text.length * room / width) - 2)) + "…";
  g.fillStyle = colour;
  g.fillText(text, x, y);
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
  g.globalAlpha = view.chosen && view.chosen !== span.process ? 0.22 : 1;
  const running = span.kind === RUNNING;
  box(g, running ? span.process.colour : span.kind === READY ? "#f6d97a" : "#e9edf2", x, y, width > 3 ? width - 0.5 : Math.max(width, running ? 2 : 1), height);
  label(g, running ? "#fff" : FAINT, text, x + 4, y + height / 2 + 0.5, width - 7);
  g.globalAlpha = 1;
  if (span === view.hovered) {
    g.strokeStyle = INK;
    g.strokeRect(x, y, width, height);
  }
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
    eachVisible(sbcs[i].spans, (span, x, width) => drawSpan(g, span, x, width, middle(i) - bar / 2, bar, span.process.name));
  }
  eachVisible(scale.gaps, (gap, x, width) => width > 44 && label(g, FAINT, duration(gap.end - gap.start), x + 3, AXIS + 9, width));
  drawnArrows.sbcs = shown.map(a => drawArrow(g, a, middle(a.fromSBC), middle(a.toSBC), bar / 2));
  box(g, "#f7f8fa", 0, 0, GUTTER, height);
  g.font = "bold 13px system-ui, sans-serif";
  for (const i of rows) {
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
  for (const process of rows) {
    eachVisible(process.spans, (span, x, width) => drawSpan(g, span, x, width, middle(process) - 8, 16, span.text));
  }
  drawnArrows.processes = view.chosen ? shown.map(a => drawArrow(g, a, middle(a.from), middle(a.to), 6)) : [];
  box(g, "#f7f8fa", 0, 0, GUTTER, height);
  for (const process of rows) {
    box(g, process.colour, 12, middle(process) - 5, 10, 10);
    label(g, view.chosen && view.chosen !== process ? "#a3abb8" : INK, process.name, 28, middle(process), GUTTER - 32);
  }
}

function draw() {
  const visible = visibleArrows(), crowded = visible.length > MAX_ARROWS;
  element("hint").textContent = crowded ? `Zoom in to see the ${visible.length.toLocaleString("en")} arrows here`
    : "Wheel or W, S zooms · drag or A, D pans · click follows a process";
  drawSBCs(crowded ? [] : visible);
  drawProcesses(crowded ? [] : visible);
}
