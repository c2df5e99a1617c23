// Package translate turns preprocessed Concurrent C into C, and Concurrent C++
// into C++. It reads no file and runs no program.
//
// The parser follows the input only as far as it must to find the new
// constructs, records an edit for each, and leaves every other token, and
// every mistake in ordinary C, to the compiler.
package translate

import "fmt"

// A Dialect is the language of a source file.
type Dialect int

// C has none of the new words: it gets only the repairs that old programs need.
const (
	C Dialect = iota
	ConcurrentC
	ConcurrentCPP
)

// Limits. Below them the time of a translation is linear in its input.
const (
	MaxInput   = 16 << 20 // bytes, after preprocessing
	MaxNesting = 1000     // brackets, statements and chained calls
	maxOutput  = 64 << 20 // bytes of generated code
	maxErrors  = 20
)

// An Error is a mistake in the program.
type Error struct {
	Place   Place
	Message string
	Warning bool // it is only a likely mistake, and does not stop the translation
}

// A Unit is one translated source file.
type Unit struct {
	name     string
	tokens   *tokens
	pieces   []piece
	specs    map[string]*spec
	declared []*spec // in the order of the source
}

// A translator holds the state of one translation.
type translator struct {
	*tokens
	editor
	scopes
	dialect  Dialect
	pos      int // the next token
	stop     int // where the suchthat or by clause being parsed ends, or 0
	depth    int // of recursion
	errors   []Error
	warnings []warning

	words               words
	specs               map[string]*spec
	declared            []*spec
	owners              map[string][]*spec // the specs that declare a transaction of each name
	calls               map[extent]call    // in C, the transaction calls met so far
	designators         map[extent]bool    // in C, each p.t that is not called
	fn                  *function          // the function being parsed
	noReturn            map[string]bool    // the functions that never return
	microkernelMistakes []microkernelMistake
	old                 oldC
	sync                syncs
	atomic              atomics
	counters            *counters // nil unless the translation is for coverage
	serial              int       // makes generated names unique
}

// bailout is the panic that ends a translation after an error.
type bailout struct{}

// Translate translates the preprocessor's output for the named file.
// The Unit is nil unless every Error is a warning.
func Translate(name, text string, dialect Dialect) (*Unit, []Error) {
	t := new(translator)
	unit := t.run(name, text, dialect)
	if unit != nil && len(t.errors) > 0 {
		// Translate again: a warning may no longer apply, now that it is known which later functions never return.
		t = &translator{noReturn: t.noReturn}
		unit = t.run(name, text, dialect)
	}
	return unit, t.errors
}

func (t *translator) run(name, text string, dialect Dialect) *Unit {
	if len(text) > MaxInput {
		t.errors = []Error{{Place: Place{File: name}, Message: TooLarge}}
		return nil
	}
	defer func() {
		if r := recover(); r != nil && r != (bailout{}) {
			panic(r)
		}
	}()
	t.tokens = scan(name, text, dialect == ConcurrentCPP)
	t.dialect = dialect
	t.edits = map[int]*edit{}
	t.inserted = map[int]code{}
	t.bindings = map[string]*binding{}
	t.specs = map[string]*spec{}
	t.owners = map[string][]*spec{}
	t.calls, t.designators = map[extent]call{}, map[extent]bool{}
	t.fn = new(function)
	t.sync.objects = map[string]bool{}
	t.atomic = atomics{bodies: map[int]*class{}, classes: map[string]bool{}, declared: map[signature]bool{}, consumed: map[int]bool{}}

	if t.noReturn == nil {
		t.noReturn = set(knownNoReturn)
	}

	t.refuseNoBreakSpaces()
	t.pairBrackets()
	t.prescanBool()
	t.prescanNoReturn()
	t.prescanWords()
	t.fileScope(t.end())
	t.repairOldC()
	t.declareCounters()
	t.checkMicrokernelCalls()
	t.inheritBodies()
	if len(t.errors) > 0 {
		return nil
	}
	unit := &Unit{name, t.tokens, t.flatten(), t.specs, t.declared}
	t.reportWarnings()
	return unit
}

// TooLarge is the message for an input larger than MaxInput.
var TooLarge = fmt.Sprintf("the source is larger than the limit of %d MiB", MaxInput>>20)

func (t *translator) cpp() bool { return t.dialect == ConcurrentCPP }

// errorf reports a mistake at a token, after which parsing can go on.
func (t *translator) errorf(at int, format string, args ...any) {
	t.errors = append(t.errors, Error{Place: t.place(at), Message: fmt.Sprintf(format, args...)})
	if len(t.errors) >= maxErrors {
		panic(bailout{})
	}
}

// failf reports a mistake and ends the translation.
func (t *translator) failf(at int, format string, args ...any) {
	t.errorf(at, format, args...)
	panic(bailout{})
}

// nest guards a recursive step; the caller defers unnest.
func (t *translator) nest() {
	t.depth++
	t.checkDepth(t.depth, t.pos)
}

func (t *translator) unnest() { t.depth-- }

func (t *translator) checkDepth(depth, at int) {
	if depth > MaxNesting {
		t.failf(at, "nesting is deeper than the limit of %d", MaxNesting)
	}
}

func (t *translator) unique() int {
	t.serial++
	return t.serial
}

// peek returns the next token. The end of a clause looks like the end of a statement.
func (t *translator) peek() string {
	if t.pos == t.stop && t.stop > 0 {
		return ";"
	}
	return t.text(t.pos)
}

// eat steps over the next token if it is the given one.
func (t *translator) eat(text string) bool {
	if t.peek() != text {
		return false
	}
	t.pos++
	return true
}

// skip steps over a token, or over a whole bracketed group.
func (t *translator) skip() { t.pos = t.after(t.pos) }

// expect requires a token. If it is missing, the error is reported at the token before.
func (t *translator) expect(text, where string) {
	if !t.eat(text) {
		t.failf(t.pos-1, "expected '%s' %s", text, where)
	}
}

// name requires an identifier and returns its index.
func (t *translator) name(what string) int {
	if !t.isName(t.pos) {
		t.failf(t.pos, "expected %s", what)
	}
	t.pos++
	return t.pos - 1
}

// count formats a number with its noun, as in "2 arguments".
func count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
