package translate

// In C a transaction pointer has the type of a pointer to the transaction's
// stub, so the compiler checks and copies it like any other. Its bits are not
// an address: they hold the process and a number for the transaction.

// hasPointerShape reports whether "(*...)(...)" opens at i.
func (t *translator) hasPointerShape(i int) bool {
	return t.text(i) == "(" && t.text(i+1) == "*" && t.text(t.after(i)) == "("
}

// pointerShape requires that shape, and returns where it opens.
func (t *translator) pointerShape() int {
	if !t.hasPointerShape(t.pos) {
		t.failf(t.pos, "outside a process spec, trans declares a pointer, as in 'trans int (*name)(int)'")
	}
	return t.pos
}

func (t *translator) pointerDeclarator(s specifiers) declarator {
	t.nest()
	defer t.unnest()
	start := t.pos
	if t.cpp() {
		declaration := t.cppPointer(s)
		t.replace(extent{s.lo, t.pos}, declaration)
		return declarator{extent: extent{start, t.pos}, name: -1, namePos: start}
	}
	typ := &ctype{kind: transactionKind, of: t.pointers(s.typ), async: s.async}
	open := t.pointerShape()
	t.skip()
	typ.params = t.parameters()
	end := t.pos
	t.checkParameters(typ.params, "transaction")
	const hidden = "(__cc_anytype, struct __cc_limit *"
	if len(typ.params.list) > 0 {
		t.replaceToken(typ.params.lo, hidden+", ")
	} else if !typ.params.unspecified() || t.isC23() {
		t.replace(typ.params.extent, t.code(typ.params.lo, hidden+")"))
	}
	t.pos = open + 1
	d := t.declaratorOf(typ)
	t.pos = end
	d.extent = extent{start, end}
	t.annotations()
	return d
}

// pointerCode returns a pointer to a transaction of a process.
func (t *translator) pointerCode(tr *transaction, process extent, at int) code {
	return t.code(at, "((__typeof__(&$))__cc_point((__cc_pid)($), &$))", tr.symbol("call"), process, tr.symbol("target"))
}

// checkPointerKind keeps transaction pointers and function pointers apart. The
// compiler does not if either is declared with (), and the call would crash.
// Nor does it keep them, or the address of a process value, out of an anytype.
func (t *translator) checkPointerKind(to, from *ctype, at int) {
	isAny := to == anyType
	switch to, from = to.target(), from.target(); {
	case isAny && from.is(processKind):
		t.errorf(at, "expected a process, not an array of them or a pointer to one")
	case isAny && from.is(transactionKind):
		t.errorf(at, "expected a process, not a transaction")
	case to.is(functionKind) && from.is(transactionKind):
		t.errorf(at, "a pointer to a function cannot hold a transaction: declare it with 'trans'")
	case to.is(transactionKind) && from.is(functionKind):
		t.errorf(at, "a transaction pointer cannot hold a function")
	}
}
