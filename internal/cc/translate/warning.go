package translate

import (
	"fmt"
	"slices"
)

// Warnings about accepts that do not give their caller a result.

// A warning is held until the end of the file, which may turn out to be an old program.
type warning struct {
	at           int
	message      string
	newStyleOnly bool
}

// reportWarnings is called once the whole file has been seen.
func (t *translator) reportWarnings() {
	slices.SortStableFunc(t.warnings, func(a, b warning) int { return a.at - b.at })
	for _, w := range t.warnings {
		if len(t.errors) < maxErrors && !(w.newStyleOnly && t.old.hasOldDefinition) {
			t.errors = append(t.errors, Error{Place: t.place(w.at), Message: w.message, Warning: true})
		}
	}
}

// hasTypedResult reports whether the spec writes out a result type other than void.
func (t *translator) hasTypedResult(tr *transaction) bool {
	typeAt := tr.specifiers.typeAt
	isVoid := tr.typ.of == voidType || t.cpp() && tr.typ.of == nil && t.cppTypeNames()[t.text(typeAt)] == voidType
	return typeAt >= 0 && !isVoid
}

// warnOfReturn is called for a return with a value in an accept.
func (t *translator) warnOfReturn(value extent) {
	tr := t.fn.accept.trans
	w := warning{value.lo - 1, fmt.Sprintf("return ends the whole process and drops its value: "+
		"to give the result of transaction '%s', write treturn", tr.name), !t.hasTypedResult(tr)}
	if tr.typ.of == voidType {
		if t.text(value.hi-1) == ")" {
			return // it may be the call of a void function
		}
		w.message = fmt.Sprintf("return ends the whole process and drops its value: to end only the accept of '%s', write 'treturn;'", tr.name)
	}
	t.warnings = append(t.warnings, w)
}

// leaveWithoutResult is called for a return, a treturn or the end of an accept, which
// gives no result. The accept may be nil. A break, continue or goto is taken to be meant.
func (t *translator) leaveWithoutResult(a *accept, at int) {
	if t.fn.unreachable || a == nil || a.warned || !t.hasTypedResult(a.trans) || t.at(a.at).origin.system {
		return
	}
	a.warned = true
	t.warnings = append(t.warnings, warning{at, fmt.Sprintf("the accept of '%s' can end here without a treturn that gives its result", a.trans.name), true})
}
