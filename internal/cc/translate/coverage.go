package translate

import (
	"fmt"
	"slices"
)

// Line coverage. The parser puts a counter before each statement, condition and function body
// that the user wrote. The counts are so exact wherever a run stops, and depend on neither
// the optimizer nor the code that a construct becomes.

// A Line is the place in a source file that a counter stands for.
type Line struct {
	File   string
	Number int
}

// counters is what a translation for coverage has placed so far.
type counters struct {
	array string
	lines []Line
}

// Instrument is Translate for coverage. The unit counts in an array of unsigned long with the
// given name, which it only declares. There is a Line for each element, and several may be equal.
// The text must be one that Translate accepts.
func Instrument(name, text string, dialect Dialect, array string) (*Unit, []Line, []Error) {
	t := &translator{counters: &counters{array: array}}
	unit := t.run(name, text, dialect)
	return unit, t.counters.lines, t.errors
}

func (t *translator) declareCounters() {
	if t.counters != nil {
		t.add(&t.preamble, 0, "extern unsigned long $[];\n", t.counters.array)
	}
}

// counter returns an expression that counts for the line of a token.
func (t *translator) counter(at int) string {
	c, tok := t.counters, t.at(at)
	add := fmt.Sprintf("(void)__atomic_fetch_add(%s + %d, 1, 0)", c.array, len(c.lines)) // 0 is __ATOMIC_RELAXED
	c.lines = append(c.lines, Line{tok.origin.file, int(tok.line)})
	if t.cpp() { // the function may be constexpr
		return "(__builtin_is_constant_evaluated() ? (void)0 : " + add + ")"
	}
	return add
}

func (t *translator) insert(before int, template string, args ...any) {
	t.inserted[before] = append(t.inserted[before], t.code(before, template, args...)...)
}

// isCounted reports whether e is code of the user's: not all of it comes from system headers and their macros.
func (t *translator) isCounted(e extent) bool {
	written := func(tok token) bool { return !tok.origin.system }
	return t.fn.counted && !e.empty() && !t.systemFiles[t.at(e.lo).origin.file] && slices.ContainsFunc(t.list[e.lo:min(e.hi, t.end())], written)
}

// countBefore puts a counter before a statement. If that is the lone body of an if or a loop, the two remain one statement.
func (t *translator) countBefore(statement int, counter string, lone bool) {
	if lone {
		t.insert(statement, "if ($, 0) {} else ", counter)
	} else {
		t.insert(statement, "$; ", counter)
	}
}

// countStatement counts the statement that is next. Its labels and attributes, from first on, have been taken.
func (t *translator) countStatement(first int, lone bool) {
	if !t.fn.counted || t.closes(t.pos) {
		return
	}
	start, place := t.pos, t.pos
	for place > first && t.text(place-1) == "]" { // a counter cannot come between a statement and its attributes
		place = t.closer(place - 1)
	}
	if place > first && t.isCounted(extent{first, place}) { // as in gcov, a run of labels counts at its first
		t.countBefore(place, t.counter(first), lone)
	}
	switch word := t.peek(); {
	case word == "while", word == "for":
		t.countLoop(place, lone)
	case word == "switch":
		if t.isCounted(extent{start, t.after(start + 1)}) {
			t.countBefore(place, t.counter(start), lone)
		}
	case word == "{", word == ";", word == "if", word == "try" && t.cpp(), word == "do" && !t.at(start).origin.system:
	case t.text(start+1) == "{" && t.isCounted(one(start)) && t.isName(start): // select, par
		t.countBefore(place, t.counter(start), lone)
	default:
		if whole := (extent{start, t.find(start, ";") + 1}); t.isCounted(whole) && t.runsCode(whole) {
			t.countBefore(place, t.counter(start), lone)
			if word == "return" || t.isName(start) && !newWords[word] && !t.startsDeclaration(start) {
				t.countOperands(whole)
			}
		}
	}
}

var (
	// onlyDeclare begin statements that do nothing when they are reached.
	onlyDeclare = set(`typedef using namespace static_assert _Static_assert __label__`)
	// setUpOnce mark variables whose values are not set each time.
	setUpOnce = set(`static extern constexpr __thread _Thread_local thread_local`)
)

// runsCode reports whether a statement is more than a declaration without an initializer.
func (t *translator) runsCode(statement extent) bool {
	start := statement.lo
	for t.text(start) == "__extension__" || t.is(start, annotations) {
		if start++; t.is(start-1, annotations) {
			start = t.after(start)
		}
	}
	switch {
	case t.text(start) == ";", t.is(start, onlyDeclare), t.isC23Word(start, "static_assert"), t.isKeywordBeforeName(start, "pragma"):
		return false
	case t.text(start) == "(" && t.text(start+1) == "void" && t.isName(start+3) && t.text(start+4) == ";":
		return false
	case !t.cpp() && !t.startsDeclaration(start):
		return true
	}
	for i := start; i < statement.hi-1; i = t.after(i) {
		switch text := t.text(i); {
		case t.is(i, setUpOnce), !t.cpp() && text == "{" && t.text(i-1) == ")": // the second is a nested function
			return false
		case text == "=", t.cpp() && (text == "(" || text == "{" && !t.is(start, tags)):
			return true
		}
	}
	// In C++ a variable of a named type may have a constructor.
	return t.cpp() && !t.is(start, basicTypes) && !t.is(start, cppTypes) && !t.is(start, tags)
}

// countIf counts the if that has just been taken.
func (t *translator) countIf() {
	start, open := t.pos-1, t.pos
	if t.text(open) == "constexpr" {
		open++
	}
	if t.isCounted(extent{start, t.after(open)}) {
		t.countBefore(start, t.counter(start), true)
		t.countOperands(t.contents(open))
	}
}

// countLoop counts each test of the while or for that is next. As in gcov, for (;;) and while (1) are no code.
func (t *translator) countLoop(place int, lone bool) {
	start, head, condition := t.pos, t.contents(t.pos+1), t.loopCondition()
	if !t.isCounted(extent{start, head.hi}) {
		return
	}
	isFor := t.peek() == "for"
	switch {
	case isFor && head.hi-head.lo == len(";;"), !isFor && t.isConstant(condition):
	case condition.empty():
		t.insert(condition.lo, "$, 1", t.counter(start))
	case t.cpp() && (isFor && condition == head || min(t.find(condition.lo, "="), t.find(condition.lo, "{")) < condition.hi):
		// A range or a declaration leaves no room in the head, so count the entry and each round.
		counter := t.counter(start)
		if t.directives[place] == nil { // a pragma must be next to its loop
			t.countBefore(place, counter, lone)
		}
		t.countBefore(head.hi+1, counter, true)
	default:
		if t.at(condition.lo).line == t.at(start).line {
			t.insert(condition.lo, "$, ", t.counter(start))
		} else if t.countExpression(condition); t.directives[place] == nil {
			t.countBefore(place, t.counter(start), lone)
		}
		if step := (extent{condition.hi + 1, head.hi}); isFor && !step.empty() && t.at(step.lo).line != t.at(condition.hi).line {
			t.countExpression(step)
		}
		t.countOperands(condition)
	}
}

// countDoCondition counts the "while (condition)" that is next, at the end of a do loop.
func (t *translator) countDoCondition() {
	if condition := t.contents(t.pos + 1); t.fn.counted && !t.isConstant(condition) {
		t.countExpression(condition)
		t.countOperands(condition)
	}
}

func (t *translator) isConstant(condition extent) bool {
	e := t.unwrapped(condition)
	return e.hi == e.lo+1 && (t.at(e.lo).kind == literal || t.text(e.lo) == "true" || t.text(e.lo) == "false")
}

// countExpression counts an expression that may have a comma operator put before it.
func (t *translator) countExpression(e extent) {
	if t.isCounted(e) {
		t.insert(e.lo, "$, ", t.counter(e.lo))
	}
}

// countOperands counts the operands of && and || that begin a new line. In C++ these may be overloaded.
func (t *translator) countOperands(e extent) {
	for i := e.lo; i < e.hi && !t.cpp(); {
		switch op := t.text(i); {
		case op == "(" && t.text(i+1) != "{" && (t.text(i-1) == "return" || t.at(i-1).kind == punctuator && !t.closes(i-1)):
			i++ // only into parentheses that group: the arguments of a built-in may have to be constants
		case (op == "&&" || op == "||") && t.at(i+1).line != t.at(i-1).line && (t.at(i-1).kind != punctuator || t.closes(i-1)):
			i++
			t.insert(i, "($, $) $ ", t.counter(i), flag(op == "&&"), op)
		default:
			i = t.after(i)
		}
	}
}

// countClauses counts a suchthat or by that is not on the line of its accept, which counts the calls accepted.
func (t *translator) countClauses(a *accept) {
	for _, clause := range []extent{a.suchthat, a.by} {
		if t.at(clause.lo).line != t.at(a.at).line {
			t.countExpression(clause)
		}
	}
}

// alternativeCounter returns a statement that counts for the first line of an alternative, or nothing.
func (t *translator) alternativeCounter(alt *alternative) code {
	if !t.isCounted(one(alt.at)) {
		return nil
	}
	return t.code(alt.at, "$; ", t.counter(alt.at))
}

// countEntry counts the entries to a block, for the line of another token.
func (t *translator) countEntry(at, open int) {
	if t.text(open) == "{" && t.isCounted(extent{at, open + 1}) {
		t.insert(open, "{ $; ", t.counter(at))
		t.insert(t.closer(open), "}")
	}
}

// countFunction decides whether the braces that are next hold statements to count, and if so counts the calls.
func (t *translator) countFunction(fn *function) {
	if t.counters == nil || t.systemFiles[t.at(t.pos).origin.file] {
		return
	}
	head, isBody := fn.head, true
	if head == nil {
		head, isBody = t.cppFunctionHead(t.pos)
	}
	if fn.counted = isBody && !t.isNaked(*head); fn.counted {
		t.countEntry(*head, t.pos)
	}
}

// isNaked reports whether a function has the attribute that allows nothing but assembly in it.
func (t *translator) isNaked(name int) bool {
	for i := name; i >= 0 && t.text(i) != ";" && t.text(i) != "{" && t.text(i) != "}"; i-- {
		if t.text(i) == "__naked__" || t.text(i) == "naked" && i < name {
			return true
		}
	}
	return false
}
