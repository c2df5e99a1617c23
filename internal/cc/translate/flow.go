package translate

import "strings"

// The parser follows which statements can be reached, to find an accept that may
// end without its result. It knows no values, so where in doubt it takes a
// statement to be unreachable: it may miss a warning, but never gives a false one.

// flow is what is known of the paths through a function so far.
type flow struct {
	unreachable bool       // no path leads to the next statement
	returns     bool       // it has a return statement
	breakable   *breakable // the innermost one
}

// A breakable is a loop or a switch.
type breakable struct {
	outer     *breakable
	loop      *breakable // the innermost loop, which may be this one
	reached   bool
	broken    bool // a break leaves it
	continued bool
}

func (t *translator) enterBreakable(isSwitch bool) *breakable {
	b := &breakable{outer: t.fn.breakable, reached: !t.fn.unreachable}
	if !isSwitch {
		b.loop = b
	} else if b.outer != nil {
		b.loop = b.outer.loop
	}
	t.fn.breakable = b
	return b
}

// leaveBreakable ends a loop or a switch. Its argument says whether the statement can end other than by a break.
func (t *translator) leaveBreakable(b *breakable, ends bool) {
	t.fn.breakable, t.fn.unreachable = b.outer, !ends && !b.broken
}

// flowJump follows a break or a continue.
func (t *translator) flowJump(at int) {
	target, isBreak := t.fn.breakable, t.text(at) == "break"
	if target != nil && !isBreak {
		target = target.loop
	}
	if target != nil && !t.fn.unreachable {
		target.broken = target.broken || isBreak
		target.continued = target.continued || !isBreak
	}
	t.fn.unreachable = true
}

// flowThrough follows an expression statement, which may call a function that
// never returns. A call under a condition counts only in the like of assert(0).
func (t *translator) flowThrough(statement extent) {
	first := statement.lo
	for t.text(first) == "(" || t.text(first) == "!" || t.text(first) == "void" || t.text(first) == ")" {
		first++
	}
	constant := t.at(first).kind == literal || t.text(first) == "false"
	for i := statement.lo; i < statement.hi; i++ {
		switch word := t.text(i); {
		case word == "{", !constant && (word == "?" || word == "&&" || word == "||"):
			return
		case t.noReturn[word] && t.text(i+1) == "(", word == "throw" && t.cpp():
			t.fn.unreachable = true
			return
		}
	}
}

// endFlow is called at the end of a function, and notes one that never returns.
func (t *translator) endFlow() {
	if t.fn.name != "" && t.fn.unreachable && !t.fn.returns {
		t.noReturn[t.fn.name] = true
	}
}

// knownNoReturn may be called undeclared, or are not declared noreturn although they can end their caller.
const knownNoReturn = `exit _exit _Exit abort longjmp c_abort bp_kill
	__builtin_unreachable __builtin_trap __builtin_abort __builtin_exit __builtin_longjmp`

// prescanNoReturn finds the functions that are declared never to return.
func (t *translator) prescanNoReturn() {
	var names []string // of the functions in this declaration
	marked := false
	for i := range t.end() {
		switch word := t.text(i); word {
		case "noreturn", "__noreturn__", "_Noreturn":
			marked = true
		case ";", "{", "}":
			for _, name := range names {
				if marked {
					t.noReturn[name] = true
				}
			}
			names, marked = names[:0], false
		case "(":
			if t.isName(i - 1) {
				names = append(names, t.text(i-1))
			}
		}
	}
}

// loopCondition returns the condition of the while or for that is next.
func (t *translator) loopCondition() extent {
	head := t.contents(t.pos + 1)
	if t.peek() != "for" || t.text(t.pos+1) != "(" {
		return head
	}
	if first := t.find(head.lo, ";"); first < head.hi {
		return extent{first + 1, t.find(first+1, ";")}
	}
	return head // of a range
}

func (t *translator) neverHolds(condition extent) bool {
	e := t.unwrapped(condition)
	return e.hi == e.lo+1 && (t.text(e.lo) == "0" || t.text(e.lo) == "false" || t.text(e.lo) == "FALSE")
}

// alwaysHolds reports whether a condition is missing, or seems to be a constant
// other than zero. A name of several capitals is taken for a constant.
func (t *translator) alwaysHolds(condition extent) bool {
	for i := condition.lo; i < condition.hi; i++ {
		word := t.text(i)
		if word == "{" || t.isName(i) && word != "true" && (len(word) == 1 || word != strings.ToUpper(word)) {
			return false
		}
	}
	return !t.neverHolds(condition)
}

// opensAdaBlock recognizes the if of ADA_BEGIN. When that has no handler for its else, an exception goes on outwards.
func (t *translator) opensAdaBlock(condition extent) bool {
	return t.text(condition.lo) == "__builtin_setjmp" && t.at(condition.lo).origin.system
}
