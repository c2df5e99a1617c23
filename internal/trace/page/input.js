// Zooming, panning, choosing and hovering. The program's text only ever goes
// into textContent or on to a canvas.

const MAX_LEGEND = 60, NARROWEST = 200;

let frame = 0;
function redraw() {
  frame ||= requestAnimationFrame(() => { frame = 0; draw(); });
}

function show(left, right) {
  const first = scale.place(trace.start), whole = Math.max(scale.place(trace.end) - first, NARROWEST);
  const width = Math.min(Math.max(right - left, NARROWEST), whole);
  view.left = Math.min(Math.max(left, first), first + whole - width);
  view.right = view.left + width;
  redraw();
}

const fit = () => show(-Infinity, Infinity);

function pan(pixels) {
  show(placeAt(GUTTER + pixels), placeAt(GUTTER + view.width + pixels));
}

function zoom(factor, x = GUTTER + view.width / 2) {
  const at = placeAt(Math.max(x, GUTTER));
  factor = Math.max(factor, NARROWEST / (view.right - view.left));
  show(at - (at - view.left) * factor, at + (view.right - at) * factor);
}

function squeeze() {
  const first = scale.time(view.left), last = scale.time(view.right);
  scale.gaps = element("squeeze").checked ? idleGaps() : [];
  show(scale.place(first), scale.place(last));
}

function choose(process) {
  view.chosen = process === view.chosen ? null : process;
  element("legend").querySelectorAll("button").forEach((b, i) => b.setAttribute("aria-pressed", processes[i] === view.chosen));
  redraw();
}

function letGo() {
  view.current = null;
  choose(null);
}

function isNear(points, x, y) {
  return points.slice(1).some(([x1, y1], i) => {
    const [x0, y0] = points[i], dx = x1 - x0, dy = y1 - y0;
    const t = Math.min(1, Math.max(0, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)));
    return Math.hypot(x0 + t * dx - x, y0 + t * dy - y) < 3;
  });
}

// intervalAt prefers what is right under the pointer, but forgives two pixels.
function intervalAt(list, x) {
  for (const slack of [0, 2]) {
    const from = timeAt(x - slack), found = list[firstWhere(list, s => s.end > from)];
    if (found && found.start <= timeAt(x + slack)) return found;
  }
}

const describePlace = ({ line, source }) => source ? `${line}: ${source}` : line;

// noteAt is pointAt for the note that is nearest to the pointer, if one is close.
function noteAt(list, x) {
  const time = timeAt(x), next = firstWhere(list, n => n.start > time), distance = note => Math.abs(xOf(note.start) - x);
  const note = list.slice(Math.max(next - 1, 0), next + 1).filter(n => distance(n) < 5).sort((a, b) => distance(a) - distance(b))[0];
  if (!note) return null;
  const deed = note.stream === MARK ? "marks" : note.stream === STDERR ? "prints to standard error" : "prints";
  return { thing: note, process: note.process, lines: [`${note.process?.name ?? sbcs[note.sbc].name} ${deed}`, note.text, describePlace(note.place), `at ${moment(note.start)}`] };
}

// pointAt returns what lies under the pointer, the process it belongs to, and lines about it.
function pointAt({ target, offsetX: x, offsetY: y }) {
  if (target.id === "notes") return x >= GUTTER && noteAt(noteRows[Math.floor(y / ROW)]?.notes ?? [], x) || {};
  const lane = target.id === "sbcs" ? sbcs[y < AXIS ? -1 : Math.floor((y - AXIS + element("racks").scrollTop) / LANE)]
    : processes[Math.floor((y + element("scroller").scrollTop) / ROW)];
  const when = thing => `${duration(thing.end - thing.start)}, from ${moment(thing.start)}`;
  if (x < GUTTER) return lane?.colour ? { process: lane, lines: [lane.name, `on SBC ${lane.sbc}`, `${duration(lane.times[RUNNING])} of processor time`] } : {};
  const note = lane?.notes && (y + element("scroller").scrollTop) % ROW < ROW / 2 && noteAt(lane.notes, x);
  if (note) return note;
  const arrow = drawnArrows[target.id].find(a => isNear(a.points, x, y))?.arrow;
  if (arrow) return { thing: arrow, process: arrow.from, lines: [arrow.text, `${arrow.from.name} → ${arrow.to.name}`, when(arrow)] };
  const span = lane && intervalAt(lane.spans, x);
  if (span) {
    const time = Math.min(Math.max(timeAt(x), span.start), span.end - 1);
    const serving = span.process.served.filter(s => s.start <= time && time < s.end).slice(-4).map(s => `serving ${s.text} for ${s.caller}`);
    const inverted = span.process.episodes.flatMap(list => list.find(e => e.start <= time && time < e.end) ?? []).map(e => `Priority inversion: ${e.text}`);
    const shaded = xOf(span.end) - xOf(span.start) < CELL && `${percent(busyShare(lane.runs ?? lane.spans, timeAt(x - CELL), timeAt(x + CELL)))} busy around here`;
    return {
      thing: span, process: span.process,
      lines: [`${span.process.name} on SBC ${span.sbc}`, span.text, describePlace(span.place), when(span),
        describeRank(rankAt(span.process, time)), ...serving, span.outcome, ...inverted, shaded],
    };
  }
  const gap = intervalAt(scale.gaps, x);
  return gap ? { thing: gap, lines: ["Every SBC is idle", when(gap)] } : {};
}

function hover(event, { thing, lines = [] } = pointAt(event)) {
  const tip = element("tip");
  tip.replaceChildren(...lines.filter(Boolean).map(textContent => Object.assign(document.createElement("div"), { textContent })));
  tip.hidden = lines.length === 0;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 4))}px`;
  tip.style.top = `${event.clientY + (event.clientY + 18 + tip.offsetHeight > innerHeight ? -tip.offsetHeight - 8 : 18)}px`;
  if (thing !== view.hovered) redraw();
  view.hovered = thing;
}

function listen(canvas) {
  let drag = null;
  canvas.onpointerdown = event => {
    drag = { x: event.clientX, moved: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = event => {
    if (!drag) return hover(event);
    if (!drag.moved && Math.abs(event.clientX - drag.x) < 4) return;
    pan(drag.x - event.clientX);
    drag = { x: event.clientX, moved: true };
    hover(event, {});
  };
  canvas.onpointerup = event => {
    if (drag && !drag.moved) choose(pointAt(event).process ?? null);
    drag = null;
  };
  canvas.onpointercancel = () => { drag = null; };
  canvas.onpointerleave = event => hover(event, {});
  canvas.ondblclick = event => {
    const { thing } = pointAt(event);
    if (!thing) return;
    if (thing.stream !== undefined) return goTo(thing);
    const left = scale.place(thing.start), right = scale.place(thing.end);
    show(2 * left - right, 2 * right - left);
  };
  canvas.addEventListener("wheel", event => {
    if (event.offsetX < GUTTER) return; // over the names, the wheel scrolls
    event.preventDefault();
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(unit * (event.deltaX || event.deltaY));
    else zoom(Math.exp(unit * event.deltaY / 300), event.offsetX);
    hover(event, {});
  }, { passive: false });
}

function fillLegend() {
  for (const process of processes.slice(0, MAX_LEGEND)) {
    element("legend").append(make("button", { onclick: () => choose(process) }, chip(process), process.name));
  }
  if (processes.length > MAX_LEGEND) element("legend").append(`and ${processes.length - MAX_LEGEND} more`);
}

function startSearch() {
  element("search").focus();
  element("search").select();
}

function resize() {
  view.width = Math.max(element("scroller").clientWidth - GUTTER, 100);
  redraw();
}

const zoomIn = () => zoom(1 / 2), zoomOut = () => zoom(2), panLeft = () => pan(-view.width / 5), panRight = () => pan(view.width / 5);
const keys = new Map(Object.entries({
  w: zoomIn, "+": zoomIn, "=": zoomIn, s: zoomOut, "-": zoomOut, a: panLeft, ArrowLeft: panLeft, d: panRight, ArrowRight: panRight,
  0: fit, Escape: letGo, "/": startSearch,
}));
onkeydown = event => {
  if (event.ctrlKey || event.metaKey || event.altKey || !keys.has(event.key)) return;
  event.preventDefault();
  keys.get(event.key)();
};
element("search").oninput = event => search(event.target.value);
element("search").onkeydown = event => {
  event.stopPropagation(); // a letter typed here is no command
  if (event.key === "Enter") goToHit(event.shiftKey ? -1 : 1);
  if (event.key !== "Escape") return;
  search(event.target.value = "");
  event.target.blur();
};
element("previous").onclick = () => goToHit(-1);
element("next").onclick = () => goToHit(1);
element("table").onclick = element("list").onclick = event => togglePanel(event.target.id);
element("in").onclick = zoomIn;
element("out").onclick = zoomOut;
element("fit").onclick = fit;
element("squeeze").onchange = squeeze;
element("wakes").onchange = element("scroller").onscroll = element("racks").onscroll = redraw;
listen(element("sbcs"));
listen(element("notes"));
listen(element("processes"));
new ResizeObserver(resize).observe(element("scroller"));

element("summary").append(` · ${duration(trace.end - trace.start)} · ${trace.events.toLocaleString("en")} events`);
element("wakes").checked = arrows.every(a => a.kind === WAKE);
element("inheritedKey").hidden = !processes.some(p => p.inherited.length);
element("inversionKey").hidden = inversions.length === 0;
fillLegend();
fillInversions();
resize();
squeeze();
fit();
draw();
