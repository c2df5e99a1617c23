package translate

import (
	"fmt"
	"strings"
)

// An extent is the tokens from lo up to, but not including, hi.
type extent struct{ lo, hi int }

func (e extent) empty() bool { return e.lo >= e.hi }

// code is generated text mixed with runs of the user's tokens.
type code []part

// A part is text that stands at the position of token lo or, with no text, a
// run of tokens with the edits inside it.
type part struct {
	text string
	extent
	directive bool  // the text is a line for itself
	first     *edit // the edit at lo when the run was taken
}

// An edit replaces tokens with code. Edits nest, and the inner is made first.
type edit struct {
	hi    int
	code  code
	inner *edit // an earlier edit that starts at the same token
}

// An editor collects the changes to the input.
type editor struct {
	edits     map[int]*edit // the outermost edit that starts at each token
	inserted  map[int]code  // what goes before a token and the edits that start at it
	preamble  code
	postamble code
	generated int // bytes
}

// copyOf returns a run of tokens as edited so far.
func (t *translator) copyOf(e extent) code {
	if e.empty() {
		return nil
	}
	return code{{extent: e, first: t.editWithin(e)}}
}

// editWithin returns the outermost edit that starts with e and does not outlast it.
func (t *translator) editWithin(e extent) *edit {
	found := t.edits[e.lo]
	for found != nil && found.hi > e.hi {
		found = found.inner
	}
	return found
}

func (t *translator) replace(e extent, with code) {
	t.edits[e.lo] = &edit{e.hi, with, t.edits[e.lo]}
}

// replaceToken replaces one token.
func (t *translator) replaceToken(at int, template string, args ...any) {
	t.replace(one(at), t.code(at, template, args...))
}

func one(at int) extent { return extent{at, at + 1} }

// code fills in a template at the position of a token. Each $ stands for the
// next argument: code, an extent of the input, or a value to print.
func (t *translator) code(at int, template string, args ...any) code {
	var out code
	var text strings.Builder
	flush := func() {
		if text.Len() > 0 {
			t.countOutput(at, text.Len())
			out = append(out, part{text: text.String(), extent: one(at)})
			text.Reset()
		}
	}
	for _, arg := range args {
		var before string
		before, template, _ = strings.Cut(template, "$")
		text.WriteString(before)
		switch arg := arg.(type) {
		case code:
			flush()
			out = append(out, arg...)
		case extent:
			flush()
			out = append(out, t.copyOf(arg)...)
		default:
			fmt.Fprint(&text, arg)
		}
	}
	text.WriteString(template)
	flush()
	return out
}

// parenthesized returns an expression in parentheses that stand where it does.
func (t *translator) parenthesized(e extent) code { return t.code(e.lo, "($)", e) }

// withoutWarning turns one of the compiler's warnings off for a statement.
func (t *translator) withoutWarning(at int, option string, statement code) code {
	pragma := func(words string) code {
		return code{{text: "#pragma GCC diagnostic " + words, extent: one(at), directive: true}}
	}
	return t.code(at, "{ $$$$ }", pragma("push"), pragma(`ignored "`+option+`"`), statement, pragma("pop"))
}

// add appends a filled template to c.
func (t *translator) add(c *code, at int, template string, args ...any) {
	*c = append(*c, t.code(at, template, args...)...)
}

// countOutput adds to the size of the generated code, which is limited to maxOutput.
func (t *translator) countOutput(at, bytes int) {
	if t.generated += bytes; t.generated > maxOutput {
		t.failf(at, "the translation is larger than the limit of %d MiB", maxOutput>>20)
	}
}

// A piece of the output is a token of the input, a directive, or generated
// text at the position of a token.
type piece struct {
	text  string
	token int32
	kind  pieceKind
}

type pieceKind uint8

const (
	copied pieceKind = iota
	generated
	directive
)

// flatten applies the edits.
func (t *translator) flatten() []piece {
	t.generated = 0
	pieces := make([]piece, 0, len(t.list)+len(t.list)/8)
	put := func(text string, at int, kind pieceKind) {
		t.countOutput(at, len(text))
		pieces = append(pieces, piece{text, int32(at), kind})
	}
	if t.emitsWithoutHeader() {
		put(noOptimizePragma, 0, directive)
	}
	putDirectives := func(at int) {
		for _, line := range t.directives[at] {
			put(line, at, directive)
		}
		delete(t.directives, at)
	}
	var walk func(code)
	walk = func(c code) {
		for _, p := range c {
			if p.directive {
				put(p.text, p.lo, directive)
				continue
			}
			if p.text != "" {
				put(p.text, p.lo, generated)
				continue
			}
			for i, e := p.lo, p.first; i < p.hi; e = t.editWithin(extent{i, p.hi}) {
				putDirectives(i)
				if before := t.inserted[i]; before != nil {
					delete(t.inserted, i)
					walk(before)
				}
				if e != nil {
					walk(e.code)
					i = e.hi
				} else {
					put(t.text(i), i, copied)
					i++
				}
			}
		}
	}
	walk(t.preamble)
	walk(t.copyOf(extent{0, t.end()}))
	putDirectives(t.end())
	walk(t.postamble)
	return pieces
}
