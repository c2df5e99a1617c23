// The search, through names, waits, source lines, transactions, output and marks.

// all is by start. byLane has lists for each process and row of notes, in which no hit lies inside another.
const found = { query: "", all: [], byLane: new Map(), notes, index: -1 };

function search(query) {
  query = query.trim().toLowerCase();
  const holds = text => text.toLowerCase().includes(query);
  const texts = new Set(trace.texts.filter(holds)), lines = new Set(places.filter(p => holds(p.line) || holds(p.source)));
  const matches = thing => texts.has(thing.text) || lines.has(thing.place);
  Object.assign(found, { query, all: [], byLane: new Map(), notes: query ? notes.filter(matches) : notes, index: -1 });
  if (query) {
    const all = [found.notes];
    for (const process of processes) {
      const named = holds(process.name), served = process.served.filter(matches);
      const spans = process.spans.filter(span => matches(span) || named && span.kind === RUNNING);
      let end = 0;
      const outermost = served.filter(service => service.end > end && (end = service.end));
      found.byLane.set(process, [spans, outermost, process.notes.filter(matches)]);
      all.push(spans, served);
    }
    for (const row of noteRows) found.byLane.set(row, [row.notes.filter(matches)]);
    found.all = all.flat().sort((a, b) => a.start - b.start);
  }
  view.current = null;
  showCount();
  fillPanel();
  redraw();
}

function showCount() {
  const { query, all, index } = found, total = all.length.toLocaleString("en");
  element("count").textContent = !query ? "" : index < 0 ? `${total} found` : `${(index + 1).toLocaleString("en")} of ${total}`;
}

// goToHit goes forwards or backwards by one. It begins with the first hit that does not start before the view.
function goToHit(direction) {
  const { all, index } = found;
  if (all.length === 0) return;
  const from = Math.floor(timeAt(GUTTER)), next = index < 0 ? firstWhere(all, hit => hit.start >= from) + Math.min(direction, 0) : index + direction;
  found.index = (next + all.length) % all.length;
  showCount();
  goTo(all[found.index]);
}

// goTo brings a span, a note or the like into view, and frames it. A note is shown with the run in which it was made.
function goTo(thing) {
  const { process } = thing, scroller = element("scroller");
  const around = thing.stream === undefined ? thing : process?.runs[firstWhere(process.runs, run => run.end > thing.start)];
  const left = scale.place(thing.start), right = scale.place(thing.end);
  const margin = around ? (scale.place(around.end) - scale.place(around.start)) * (around === thing ? 0.5 : 2) : (view.right - view.left) / 2;
  view.current = thing;
  show(left - Math.max(margin, NARROWEST / 2), right + Math.max(margin, NARROWEST / 2));
  const top = process ? ROW * process.row - scroller.scrollTop : 0;
  if (top < 0 || top + ROW > scroller.clientHeight) scroller.scrollTop += top - scroller.clientHeight / 2;
}
