package translate

// A selection is a select statement.
type selection struct {
	id   int
	at   int
	list []*alternative
}

type alternativeKind int

const (
	immediateKind alternativeKind = iota
	acceptKind
	delayKind
	terminateKind
)

type alternative struct {
	at      int
	kind    alternativeKind
	guard   extent
	accept  *accept
	seconds extent
	rest    extent // the statements that follow
}

func (t *translator) selectStatement() {
	sel := &selection{id: t.unique(), at: t.pos}
	end := t.closer(t.pos + 1)
	t.pos += 2
	skipped, fallsThrough := t.fn.unreachable, false
	for {
		last := t.startsOtherwise()
		t.fn.unreachable = skipped
		alt := t.alternative(end)
		sel.list = append(sel.list, alt)
		fallsThrough = fallsThrough || !t.fn.unreachable && alt.kind != terminateKind
		if t.pos >= end {
			break
		}
		if last {
			t.failf(t.pos, "otherwise must be the last alternative of a select")
		}
		if t.startsOr() {
			t.pos++
		}
	}
	t.pos, t.fn.unreachable = end+1, !fallsThrough
	t.replace(extent{sel.at, t.pos}, t.selectCode(sel))
}

// usesVariable reports whether a statement that starts with a word of select is
// about the program's own variable of that name.
func (t *translator) usesVariable() bool {
	next := t.text(t.pos + 1)
	if next == "(" {
		return t.isUserDeclared(t.pos) && !t.cpp() && t.text(t.after(t.pos+1)) == ";"
	}
	return assignOperators[next] || next == "[" || next == "." || next == "->" ||
		(next == "++" || next == "--") && t.text(t.pos+2) == ";"
}

// startsOr also takes ||, which is what <iso646.h> makes of the word.
func (t *translator) startsOr() bool {
	return t.peek() == "||" || t.peek() == "or" && !t.usesVariable()
}

func (t *translator) startsOtherwise() bool { return t.peek() == "otherwise" && !t.usesVariable() }

func (t *translator) alternative(end int) *alternative {
	if t.pos == end || t.startsOr() {
		t.failf(t.pos, "expected an alternative of the select")
	}
	t.openScope()
	defer t.closeScope()
	t.refuseBareGuard()
	alt := &alternative{guard: t.guard()}
	t.countExpression(alt.guard)
	alt.at, t.fn.unreachable = t.pos, t.fn.unreachable || t.neverHolds(alt.guard)
	switch {
	case t.startsOtherwise(), t.peek() == "immediate" && !t.usesVariable():
		t.pos++
		t.eat(":")
	case t.isKeywordBeforeName(t.pos, "accept"):
		alt.kind, alt.accept = acceptKind, t.accept()
	case t.isKeywordBeforeExpression(t.pos, "delay"):
		alt.kind, alt.seconds = delayKind, t.delay()
	case t.peek() == "terminate" && !t.usesVariable():
		alt.kind = terminateKind
		t.pos++
		t.expect(";", "after terminate")
	}
	alt.rest.lo = t.pos
	for t.pos < end && !t.startsOr() && !t.startsOtherwise() {
		start := t.pos
		if t.guardEnd() > start {
			t.failf(start, "expected 'or' before this guard")
		}
		if alt.kind == terminateKind && t.peek() != ";" {
			t.failf(start, "no statement can follow terminate")
		}
		if t.startsTerminate() && (start > alt.rest.lo || alt.kind != immediateKind) {
			t.failf(start, "expected 'or' before terminate; to abort the process here, write '{ terminate; }'")
		}
		if t.statement(); t.pos == start {
			t.skip()
		} else if last := t.text(t.pos - 1); last != ";" && last != "}" && last != ":" && (t.pos == end || t.startsOr()) {
			t.failf(t.pos-1, "expected ';' at the end of the alternative")
		}
	}
	alt.rest.hi = t.pos
	return alt
}

// guardEnd returns the colon of the guard that starts here, or else this position.
func (t *translator) guardEnd() int {
	if t.peek() != "(" {
		return t.pos
	}
	return t.colonAhead()
}

// colonAhead returns the colon that ends the expression that starts here, or else this position.
func (t *translator) colonAhead() int {
	const reach = 100
	for i, n := t.pos, 0; n < reach && !t.closes(i); i, n = t.after(i), n+1 {
		switch t.text(i) {
		case ":":
			return i
		case ";", "{", "?":
			return t.pos
		}
	}
	return t.pos
}

func (t *translator) guard() extent {
	guard := extent{t.pos, t.guardEnd()}
	if !guard.empty() {
		t.sequence(guard.hi)
		t.pos = guard.hi + 1
	} else if next := t.after(t.pos); t.peek() == "(" && (t.isKeywordBeforeName(next, "accept") || t.text(next) == "terminate") {
		t.failf(next-1, "expected ':' after the guard")
	}
	return guard
}

// refuseBareGuard catches "ready: accept t();". To C that is a label, which
// would make an immediate alternative that then waits for one transaction alone.
func (t *translator) refuseBareGuard() {
	colon := t.colonAhead()
	if colon == t.pos || t.peek() == "(" || t.is(t.pos, statementWords) || t.startsOtherwise() || t.peek() == "immediate" {
		return
	}
	if next := colon + 1; t.isKeywordBeforeName(next, "accept") || t.isKeywordBeforeExpression(next, "delay") || t.text(next) == "terminate" {
		t.failf(t.pos, "a guard needs parentheses")
	}
}
