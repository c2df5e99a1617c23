package trace

import (
	"cmp"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// A stream is where a text went. The page knows these by their numbers.
type stream uint8

const (
	marks stream = iota
	stdout
	stderr
)

// joinWithin is how soon, in nanoseconds, the rest of a line must follow its beginning to be shown with it.
const joinWithin = 1_000_000

// A note is a mark, or some output.
type note struct {
	time   int64
	sbc    int
	run    *span // nil if no process is known to have had the SBC
	stream stream
	text   string
	place  place
	latest int64 // when the last of its text came
}

// A remark is a note in a part.
type remark struct {
	after   uint32 // how many of the part's steps come before it
	delay   int64  // from the last of those
	wording uint32 // an index in wordings, for its place
	sbc     uint8
	stream  stream
	text    string
}

// pieces is the most of the ring of texts that is read on one machine.
func (size shape) pieces() int { return min(abi.TracePieces, size.share()/4+1) }

// readTexts returns the remarks by how many events of the ring come before them. It leaves out
// those that are older than the first event that is kept. Each has its time in the place of its delay.
func (r *partReader) readTexts(ring *abi.TraceTexts, events uint64) map[uint64][]remark {
	count := ring.Count.Load()
	first := count - min(count, uint64(r.shape.pieces()))
	r.lostTexts = first != 0 && ring.Pieces[first%abi.TracePieces].Events > r.dropped
	remarks, text := map[uint64][]remark{}, []byte{}
	for i := first; i < count; i++ {
		piece := &ring.Pieces[i%abi.TracePieces]
		text = append(text, piece.Text[:min(int(piece.Size), len(piece.Text))]...)
		if piece.Continued != 0 && len(text) < abi.MaxMark {
			continue
		}
		m := remark{delay: piece.Time, sbc: piece.SBC, stream: stream(piece.Stream), text: string(text)}
		if len(text) >= abi.MaxMark {
			m.text = string(text[:abi.MaxMark-len(ellipsis)]) + ellipsis
		}
		if text = text[:0]; r.shape.allowsRemark(&m) && (piece.Events > r.dropped || r.dropped == 0) {
			m.wording = r.intern(wording{place: r.placeOf(abi.SampleID(piece.Sample))})
			before := min(max(piece.Events, 1), events)
			remarks[before] = append(remarks[before], m)
		}
	}
	return remarks
}

func (size shape) allowsRemark(m *remark) bool {
	return m.text != "" && int(m.sbc) < size.sbcs && m.stream <= stderr && m.delay >= 0 && m.delay < latest
}

// addRemarks takes those that follow the latest step.
func (r *partReader) addRemarks(remarks []remark) {
	if len(r.steps) == 0 {
		return
	}
	for _, m := range remarks {
		m.after, m.delay = uint32(len(r.steps)), max(m.delay-r.steps[len(r.steps)-1].time, 0)
		r.remarks = append(r.remarks, m)
	}
}

// addNotes adds the remarks that follow one of a machine's steps, and drops any earlier ones.
func (b *builder) addNotes(from *source, index int) {
	for ; len(from.remarks) != 0 && int(from.remarks[0].after) <= index+1; from.remarks = from.remarks[1:] {
		m := &from.remarks[0]
		if time := max(from.steps[index].time+m.delay, b.end); int(m.after) == index+1 && time < latest {
			b.addNote(from, m, time)
		}
	}
}

// addNote gives a remark to the process that has its SBC, and joins output that is printed in pieces into lines.
func (b *builder) addNote(from *source, m *remark, time int64) {
	sbc := from.number*b.shape.sbcs + int(m.sbc)
	n := &note{time: time, latest: time, sbc: sbc, stream: m.stream, text: m.text, place: from.wordings[m.wording].place}
	if runs := b.runs[sbc]; len(runs) != 0 && runs[len(runs)-1].end == 0 {
		n.run = runs[len(runs)-1]
	}
	if last := b.lastNotes[sbc]; last != nil && last.goesOnWith(n) {
		last.text, last.latest, last.place = last.text+n.text, time, cmp.Or(last.place, n.place)
		return
	}
	b.lastNotes[sbc], b.notes = n, append(b.notes, n)
}

func (n *note) goesOnWith(next *note) bool {
	return n.stream != marks && n.stream == next.stream && n.run == next.run && !strings.HasSuffix(n.text, "\n") &&
		next.time-n.latest < joinWithin && len(n.text)+len(next.text) <= abi.MaxMark
}

// finishNotes comes once every span has its end. A text is made printable only
// now, since the bytes of one character may have been printed one by one.
func (b *builder) finishNotes() {
	for _, n := range b.notes {
		if n.run != nil {
			n.time = max(min(n.time, n.run.end-inside), n.run.start)
		}
		lines := strings.Split(strings.TrimSuffix(n.text, "\n"), "\n")
		for i, line := range lines {
			lines[i] = snapshot.Printable(strings.TrimSuffix(line, "\r"))
		}
		n.text = strings.Join(lines, "\n")
	}
	slices.SortStableFunc(b.notes, func(m, n *note) int { return cmp.Compare(m.time, n.time) })
}
