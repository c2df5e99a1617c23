package translate

import "fmt"

// An accept is an accept statement, alone or in a select.
type accept struct {
	id             int
	at             int
	outer          *accept
	depth          int // of the accepts around it
	trans          *transaction
	params         []formal
	suchthat       extent
	by             extent
	body           extent
	returns        bool // its body has a treturn
	reachesTreturn bool // a treturn in its body can be reached
	warned         bool // a missing result has been reported
}

// open returns the number of calls that are accepted and not completed in the body of a.
func (a *accept) open() int {
	if a == nil {
		return 0
	}
	return a.depth + 1
}

func (a *accept) screens() bool { return !a.suchthat.empty() || !a.by.empty() }

// acceptStatement translates a lone accept, which is a select of one alternative.
func (t *translator) acceptStatement() {
	start := t.pos
	sel := &selection{id: t.unique(), at: start}
	sel.list = []*alternative{{at: start, kind: acceptKind, accept: t.accept()}}
	t.replace(extent{start, t.pos}, t.selectCode(sel))
}

func (t *translator) accept() *accept {
	a := &accept{id: t.unique(), at: t.pos, outer: t.fn.accept, depth: t.fn.accept.open()}
	if t.fn.branch != "" {
		t.failf(a.at, "accept cannot stand in a %s, whose branches are processes of their own", t.fn.branch)
	} else if t.fn.spec == nil {
		t.failf(a.at, "accept outside a process body")
	}
	a.trans = t.transactionNamed(t.fn.spec, a.at+1)
	t.pos += 2
	t.openScope()
	defer t.closeScope()
	a.params = t.formals(a.trans.typ.params, a.at+1, fmt.Sprintf("the accept of '%s'", a.trans.name))
	for !assignOperators[t.text(t.pos+1)] {
		if a.suchthat.empty() && t.eat("suchthat") {
			a.suchthat = t.clause("suchthat")
		} else if a.by.empty() && t.eat("by") {
			a.by = t.clause("by")
		} else {
			break
		}
	}
	if !t.startsAcceptBody() {
		t.failf(t.pos-1, "expected a statement or ';' after the accept of '%s'", a.trans.name)
	}
	t.countClauses(a)
	t.fn.accept = a
	a.body.lo = t.pos
	t.statement()
	a.body.hi = t.pos
	t.leaveWithoutResult(a, a.body.hi-1)
	t.fn.accept, t.fn.unreachable = a.outer, t.fn.unreachable && !a.reachesTreturn
	return a
}

// startsAcceptBody tells a statement from what follows an accept whose ';' was forgotten.
func (t *translator) startsAcceptBody() bool {
	switch word := t.peek(); {
	case t.closes(t.pos), t.startsOr(), t.startsOtherwise(), t.guardEnd() > t.pos, word == "else", word == "case", word == "default":
		return false
	case word == "suchthat", word == "by":
		return t.usesVariable()
	case t.cpp():
		return !t.startsCppDeclaration(t.pos)
	}
	return !t.startsDeclaration(t.pos)
}

// blockType names the type of the block that a transaction's calls travel in.
func (t *translator) blockType(tr *transaction) string {
	if t.cpp() {
		return tr.symbol("entry") + "::__block"
	}
	return "struct " + tr.symbol("block")
}

// acceptCode runs the body of an accept on the call at an address. The cleanup
// completes the call however the block is left, and after every destructor in it.
func (t *translator) acceptCode(a *accept, address string) code {
	out := t.code(a.at, "{ const long __cc_keep __attribute__((__cleanup__(__cc_leave))) = $; void *const __cc_call$ __attribute__((__unused__)) = $;\n{ $$",
		a.depth, a.id, address, t.unpack(a.params, t.blockType(a.trans), fmt.Sprint("__cc_call", a.id), false), a.body)
	last := a.body.hi - 1
	if t.add(&out, last, "}"); a.returns {
		t.add(&out, last, " __cc_done$:;", a.id)
	}
	t.add(&out, last, " }")
	return out
}

func (t *translator) startsTreturn() bool {
	next := t.text(t.pos + 1)
	return t.isKeywordBeforeExpression(t.pos, "treturn") || t.peek() == "treturn" && (next == ";" || next == "{") && !t.isUserDeclared(t.pos)
}

func (t *translator) treturn() {
	start, a := t.pos, t.fn.accept
	if t.fn.branch != "" {
		t.failf(start, "treturn cannot leave a %s", t.fn.branch)
	} else if a == nil {
		t.failf(start, "treturn outside an accept")
	}
	a.returns = true
	t.pos++
	result := t.operand(t.expression)
	t.convert(result, a.trans.typ.of)
	value := result.extent
	if value.empty() {
		t.leaveWithoutResult(a, start)
	}
	a.reachesTreturn, t.fn.unreachable = a.reachesTreturn || !t.fn.unreachable, true
	t.expect(";", "after treturn")
	var store code
	switch block := t.blockType(a.trans); {
	case value.empty():
	case a.trans.typ.of == voidType:
		t.errorf(value.lo, "treturn with a value, but transaction '%s' has no result", a.trans.name)
	case !t.cpp() && a.trans.typ.of.is(recordKind) && a.trans.typ.of.constant:
		store = t.code(value.lo, "$ __cc_value = ($); __builtin_memcpy(__cc_call$, &__cc_value, sizeof __cc_value); ", a.trans.symbol("result"), value, a.id)
	case !t.cpp():
		store = t.code(value.lo, "(($ *)__cc_call$)->__cc_result = ($); ", block, a.id, value)
	case t.text(value.lo) == "{":
		store = t.code(value.lo, "(($ *)__cc_call$)->__cc_treturn($); ", block, a.id, value)
	default:
		store = t.code(value.lo, "(($ *)__cc_call$)->__cc_treturn(($)); ", block, a.id, value)
	}
	t.replace(extent{start, t.pos}, t.code(start, "{ $goto __cc_done$; }", store, a.id))
}
