package translate

import (
	"bytes"
	"fmt"
	"strings"
)

// Text returns the translation. Line markers give every piece of it the file
// and line of the construct that the user wrote.
func (u *Unit) Text() []byte {
	w := lineWriter{origin: origin{file: u.name}, line: 1, fresh: true}
	w.mark()
	previous := piece{kind: generated}
	for _, p := range u.pieces {
		tok := &u.tokens.list[p.token]
		switch p.kind {
		case directive:
			w.endLine()
			w.WriteString(p.text)
			w.newline()
		case copied:
			w.moveTo(tok)
			adjacent := previous.kind == copied && previous.token+1 == p.token
			if !w.fresh && (tok.spaced || !adjacent && w.joins(p.text)) {
				w.WriteByte(' ')
			}
			w.write(p.text)
		case generated:
			for line := range strings.Lines(p.text) {
				w.moveTo(tok)
				if !w.fresh && w.joins(line) {
					w.WriteByte(' ')
				}
				w.write(line)
			}
		}
		previous = p
	}
	w.endLine()
	return w.Bytes()
}

// A lineWriter knows which file and line the compiler will think it is reading.
type lineWriter struct {
	bytes.Buffer
	origin origin
	line   int32
	fresh  bool // nothing is on the line yet
}

func (w *lineWriter) write(text string) {
	w.WriteString(text)
	w.line += int32(strings.Count(text, "\n"))
	w.fresh = strings.HasSuffix(text, "\n")
}

func (w *lineWriter) newline() { w.write("\n") }

func (w *lineWriter) endLine() {
	if !w.fresh {
		w.newline()
	}
}

func (w *lineWriter) mark() { writeMarker(&w.Buffer, int(w.line), w.origin) }

func writeMarker(b *bytes.Buffer, line int, o origin) {
	fmt.Fprintf(b, `# %d "%s"`, line, escapeFile.Replace(o.file))
	if o.system {
		b.WriteString(" 3")
	}
	b.WriteByte('\n')
}

// moveTo continues the output on the line of a token.
func (w *lineWriter) moveTo(tok *token) {
	const fewLines, deepestIndent = 4, 40
	if gap := tok.line - w.line; *tok.origin == w.origin && gap >= 0 && gap <= fewLines {
		for range gap {
			w.newline()
		}
	} else {
		w.endLine()
		w.origin, w.line = *tok.origin, tok.line
		w.mark()
	}
	if w.fresh {
		w.WriteString(strings.Repeat(" ", int(min(tok.indent, deepestIndent))))
	}
}

// joins reports whether text could run together with what has been written.
func (w *lineWriter) joins(text string) bool {
	const apart = " \n()[],;"
	return strings.IndexByte(apart, w.Bytes()[w.Len()-1]) < 0 && strings.IndexByte(apart, text[0]) < 0
}

// ProbeFile is the file that the compiler names in diagnostics about Probe.
const ProbeFile = "<translation>"

// Probe returns the translation with each piece on a line of its own, so that
// the line of a diagnostic identifies a token. See Locate.
func (u *Unit) Probe() []byte {
	var b bytes.Buffer
	from, inStep := origin{file: ProbeFile}, false
	for i, p := range u.pieces {
		if system := u.tokens.list[p.token].origin.system; !inStep || system != from.system {
			from.system = system
			writeMarker(&b, i+1, from)
		}
		text := p.text
		if p.kind == generated {
			text = strings.ReplaceAll(text, "\n", " ")
		}
		if p.kind != directive {
			b.WriteByte(' ')
		}
		b.WriteString(text)
		b.WriteByte('\n')
		inStep = !strings.Contains(text, "\n")
	}
	return b.Bytes()
}

// Locate returns the place in the source of a line and byte column of Probe,
// and whether it lies in a system header.
func (u *Unit) Locate(line, column int) (place Place, system bool) {
	if len(u.pieces) == 0 {
		return Place{File: u.name}, false
	}
	p := u.pieces[max(0, min(line, len(u.pieces))-1)]
	place = u.tokens.place(int(p.token))
	if p.kind == copied {
		const firstColumn = 2
		place.offset = max(0, column-firstColumn)
	}
	return place, u.tokens.list[p.token].origin.system && place.File != u.name
}
