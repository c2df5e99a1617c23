package translate

import "fmt"

// A call is a transaction call in C, kept in case it turns out to be timed.
type call struct {
	at     int
	typ    *ctype
	trans  *transaction // nil for a call through a pointer
	callee code         // the process, or the pointer
	args   code
}

// transactionOf parses the ".name" after a process value in C, and the call if there is one.
func (t *translator) transactionOf(process extent, typ *ctype) *ctype {
	t.pos++
	name := t.name("the name of a transaction")
	s := typ.spec
	if s == nil && t.isMypid(process) {
		s = t.fn.spec
	}
	if s == nil {
		t.failf(name, "a process anytype has no transactions: assign or cast it to its process type first")
	}
	tr := t.transactionNamed(s, name)
	if t.peek() != "(" {
		t.replace(extent{process.lo, t.pos}, t.pointerCode(tr, process, name))
		t.designators[extent{process.lo, t.pos}] = true
		return pointerTo(tr.typ)
	}
	t.finishCall(process, call{at: name, typ: tr.typ, trans: tr})
	return tr.typ.of
}

// pointerCall parses the arguments of a call through a transaction pointer.
func (t *translator) pointerCall(pointer extent, typ *ctype) {
	t.finishCall(pointer, call{at: t.pos, typ: typ})
}

func (t *translator) finishCall(callee extent, c call) {
	c.callee = t.copyOf(callee)
	if c.trans != nil {
		c.args = t.checkedArguments(c.typ.params, c.at, fmt.Sprintf("transaction '%s'", c.trans.name))
	} else if c.typ.params.unspecified() {
		c.args = t.checkedArguments(nil, c.at, "")
	} else {
		c.args = t.checkedArguments(c.typ.params, c.at, "this transaction pointer")
	}
	whole := extent{callee.lo, t.pos}
	t.calls[whole] = c
	t.replace(whole, t.callCode(c, "0"))
}

// checkedArguments parses a call's arguments, if it has parentheses, and
// returns them after a comma.
func (t *translator) checkedArguments(params *parameters, at int, callee string) code {
	open := t.pos
	var args []operand
	if t.peek() == "(" {
		args = t.arguments()
	}
	if params != nil && len(args) != len(params.list) && !(t.cpp() && len(args) > len(params.list)) {
		t.errorf(at, "%s takes %s, not %d", callee, count(len(params.list), "argument"), len(args))
	}
	t.convertArguments(params, args)
	if len(args) == 0 {
		return nil
	}
	return t.code(open, ", $", t.contents(open))
}

func (t *translator) callCode(c call, limit string) code {
	if c.trans != nil {
		return t.code(c.at, "$($, $$)", c.trans.symbol("call"), c.callee, limit, c.args)
	}
	n := t.unique()
	return t.code(c.at, "(__extension__({ __auto_type __cc_via$ = $; ((__typeof__(__cc_via$))__cc_stub_of(__cc_via$))(__cc_server_of(__cc_via$), (struct __cc_limit *)$$); }))",
		n, c.callee, n, n, n, limit, c.args)
}

// within translates "within seconds ? call : otherwise".
func (t *translator) within() *ctype {
	t.nest()
	defer t.unnest()
	start, n := t.pos, t.unique()
	t.pos++
	seconds := t.required("a time after within", t.binary)
	t.expect("?", "after the time of a timed call")
	var typ *ctype
	middle := t.required("a transaction call", func() *ctype { typ = t.expression(); return typ })
	t.expect(":", "after the timed call")
	var otherwise *ctype
	last := t.required("a value for when the time runs out", func() *ctype { otherwise = t.assignment(); return otherwise })
	cast := ""
	if base := commonBase(typ, otherwise); base != nil {
		t.cast(last, "__cc_anytype")
		typ, cast = base, "("+base.spec.valueType()+")"
	}

	timed := t.leadingOperand(middle)
	var out code
	if t.cpp() {
		out = t.cppTimedCode(n, seconds, timed, middle, last)
	} else {
		out = t.timedCode(n, seconds, timed, middle, last)
	}
	t.replace(extent{start, t.pos}, t.code(start, "($__extension__({ $; }))", cast, out))
	return typ
}

const notACall = "within must be followed by a time, '?' and a transaction call"

// leadingOperand strips parentheses from an expression, and all that follows its first comma.
func (t *translator) leadingOperand(e extent) extent {
	for {
		for i := e.lo; i < e.hi; i = t.after(i) {
			if t.text(i) == "," {
				e.hi = i
			}
		}
		if t.text(e.lo) != "(" || t.after(e.lo) != e.hi {
			return e
		}
		e = t.contents(e.lo)
	}
}

func (t *translator) timedCode(n int, seconds, timed, middle, last extent) code {
	c, ok := t.calls[timed]
	switch {
	case !ok:
		t.failf(middle.lo, notACall)
	case c.typ.async && c.trans != nil:
		t.errorf(c.at, "asynchronous transaction '%s' cannot be timed", c.trans.name)
	case c.typ.async:
		t.errorf(timed.lo, "an asynchronous transaction cannot be timed")
	}
	keep, value := fmt.Sprintf("__auto_type __cc_value%d = ", n), fmt.Sprint("__cc_value", n)
	if c.typ.of == voidType {
		keep, value = "", "(void)0"
	}
	return t.code(c.at, "struct __cc_limit __cc_limit$ = __cc_c_within($); $$; __cc_limit$.__met ? $ $ $ : ($)",
		n, seconds, keep, t.callCode(c, fmt.Sprint("&__cc_limit", n)), n, extent{middle.lo, timed.lo}, value, extent{timed.hi, middle.hi}, last)
}

func (t *translator) cppTimedCode(n int, seconds, timed, middle, last extent) code {
	open := t.closer(timed.hi - 1)
	if timed.empty() || t.text(timed.hi-1) != ")" || open <= timed.lo || !t.isPostfix(extent{timed.lo, open}) {
		t.failf(middle.lo, notACall)
	}
	// The comma gives both branches the type void when the transaction has no result.
	otherwise := t.code(last.lo, "(($), __cc_outcome$.__pass())", last, n)
	if word := t.text(last.lo); last.hi == last.lo+1 && (word == "0" || word == "__null") && timed == middle {
		otherwise = t.code(last.lo, "__cc_outcome$.__zero()", n)
	} else if timed != t.unwrapped(middle) {
		otherwise = t.parenthesized(last)
	}
	return t.code(open-1, "const double __cc_seconds$ = ($); auto __cc_outcome$ = __cc_c_within(__cc_seconds$, $)$; __cc_outcome$.__met ? $ __cc_outcome$.__take() $ : $",
		n, seconds, n, n, extent{timed.lo, open}, extent{open, timed.hi}, n, extent{middle.lo, timed.lo}, n, extent{timed.hi, middle.hi}, otherwise)
}

// isPostfix reports whether C++ tokens can be a callee, with no operator that would apply to the call's result.
func (t *translator) isPostfix(e extent) bool {
	for i := e.lo; i < e.hi; i = t.afterTemplate(i) {
		word := t.text(i)
		isStep := i > e.lo && (word == "++" || word == "--")
		isCast := word == "(" && i == e.lo && t.isName(t.after(i))
		if isCast || word == "?" || assignOperators[word] || prefixOperators[word] && !isStep {
			return false
		}
	}
	return true
}

// unwrapped strips the parentheses around an expression.
func (t *translator) unwrapped(e extent) extent {
	for t.text(e.lo) == "(" && t.after(e.lo) == e.hi {
		e = t.contents(e.lo)
	}
	return e
}

// create translates "create type(arguments) priority(n) processor(n)".
func (t *translator) create() *ctype {
	start, name := t.pos, t.pos+1
	s := t.definedSpec(name)
	if s.created == 0 {
		s.created = name
	}
	t.pos += 2
	open := t.pos
	args := t.checkedArguments(s.params, name, fmt.Sprintf("process type '%s'", s.name))
	written := extent{open, t.pos}
	clauses := map[string]code{}
	for {
		with := t.eat("with")
		word := t.peek()
		if word != "priority" && word != "processor" {
			if with {
				t.failf(t.pos, "expected 'priority' or 'processor' after 'with'")
			}
			break
		}
		if clauses[word] != nil {
			t.failf(t.pos, "this create already has a %s", word)
		}
		if t.pos++; t.peek() != "(" || t.text(t.pos+1) == ")" {
			t.failf(t.pos-1, "expected a number in parentheses after '%s'", word)
		}
		value := t.required("a number", t.group)
		clauses[word] = t.code(value.lo, "__cc_c_$($)", word, value)
	}
	priority, placement := t.code(start, "0"), t.code(start, "0, 0")
	if clauses["priority"] != nil {
		priority = clauses["priority"]
	}
	if clauses["processor"] != nil {
		placement = t.code(start, "1, $", clauses["processor"])
	}
	out := t.code(start, "__cc_create_$($, $$)", s.name, priority, placement, args)
	if t.cpp() {
		out = t.code(start, "__cc_start_$($, $)$", s.name, priority, placement, t.cppParameters(&parameters{extent: written}, start))
	}
	t.replace(extent{start, t.pos}, out)
	return s.typ
}
