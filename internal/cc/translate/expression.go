package translate

import "slices"

var (
	prefixOperators = set(`* & + - ! ~ ++ -- &&`)
	binaryOperators = set(`+ - * / % << >> < > <= >= == != & ^ | && || ...`)
	assignOperators = set(`= += -= *= /= %= <<= >>= &= ^= |=`)
)

// required parses an expression that may not be missing, and returns its extent.
func (t *translator) required(what string, parse func() *ctype) extent {
	start := t.pos
	if parse(); t.pos == start {
		t.failf(start, "expected %s", what)
	}
	return extent{start, t.pos}
}

// expression parses as much as can be an expression, which may be nothing.
func (t *translator) expression() *ctype {
	typ := t.assignment()
	for t.eat(",") {
		typ = t.assignment()
	}
	return typ
}

// An operand is an expression with its type.
type operand struct {
	extent
	typ *ctype
}

func (t *translator) operand(parse func() *ctype) operand {
	start := t.pos
	typ := parse()
	return operand{extent{start, t.pos}, typ}
}

// assignment parses an expression without a comma.
func (t *translator) assignment() *ctype {
	// A step is the "a =" or "a ? b :" before the rest of the expression.
	type step struct {
		start   int
		assigns bool
		operand operand // a of an assignment, b of a choice
	}
	var steps []step
	var target *ctype // of the last assignment
	var rest operand
	for {
		rest = t.operand(t.binary)
		if t.eat("?") {
			t.nest()
			branch := t.operand(t.expression)
			t.unnest()
			t.eat(":")
			t.checkPointerKind(target, branch.typ, rest.lo)
			if branch.empty() && rest.typ.is(processKind) { // GNU's a ?: b
				branch = rest
			}
			steps = append(steps, step{rest.lo, false, branch})
			continue
		}
		t.checkPointerKind(target, rest.typ, rest.lo)
		if !assignOperators[t.peek()] {
			break
		}
		t.pos++
		target = rest.typ
		steps = append(steps, step{rest.lo, true, rest})
	}
	for _, s := range slices.Backward(steps) {
		typ := moreSpecificType(s.operand.typ, rest.typ)
		if s.assigns {
			t.convert(rest, s.operand.typ)
		} else if base := t.unify(s.operand, rest); base != nil {
			typ = base
		}
		rest = operand{extent{s.start, t.pos}, typ}
	}
	return rest.typ
}

// moreSpecificType picks the more specific of the types of two branches.
func moreSpecificType(a, b *ctype) *ctype {
	if a == nil || b != nil && (a == anyType || a.target() == voidType) {
		return b
	}
	return a
}

// binary parses operands joined by binary operators. Precedence does not
// matter, since only pointer arithmetic yields a type of interest.
func (t *translator) binary() *ctype {
	if t.cpp() {
		for !t.closes(t.pos) && !cppStops[t.peek()] {
			t.cppItem()
		}
		return nil
	}
	left := t.operand(t.unary)
	typ := left.typ
	for op := t.peek(); binaryOperators[op]; op = t.peek() {
		t.pos++
		right := t.operand(t.unary)
		switch {
		case op == "+" && right.typ.points():
			typ = right.typ
		case op == "==", op == "!=":
			t.unify(left, right)
			typ = nil
		case op == "-" && right.typ.points(), op == "&&", op == "||":
			typ = nil
		}
		left = right
	}
	return typ
}

// unary parses an operand with its prefix operators and casts.
func (t *translator) unary() *ctype {
	type prefix struct {
		op   string
		cast *ctype
		at   int
	}
	var prefixes []prefix
	for {
		if op := t.peek(); prefixOperators[op] || t.is(t.pos, prefixWords) {
			prefixes = append(prefixes, prefix{op: op, at: t.pos})
			t.pos++
		} else if op == "(" && t.startsType(t.pos+1) && t.text(t.after(t.pos)) != "{" {
			prefixes = append(prefixes, prefix{op: op, cast: t.group()})
		} else {
			break
		}
	}
	typ := t.postfix()
	for i := len(prefixes) - 1; i >= 0; i-- {
		switch prefixes[i].op {
		case "(":
			typ = prefixes[i].cast
		case "*":
			typ = typ.target()
		case "&":
			if at := prefixes[i].at; t.designators[t.unwrapped(extent{at + 1, t.pos})] {
				t.replaceToken(at, "") // as for a function, &p.t is p.t
			} else {
				typ = pointerTo(typ)
			}
		case "++", "--", "__extension__":
		default:
			typ = nil
		}
	}
	return typ
}

func (t *translator) postfix() *ctype {
	start, calls := t.pos, 0
	typ := t.primary()
	for {
		switch left := (extent{start, t.pos}); t.peek() {
		case "[":
			typ = moreSpecificType(typ, t.group()).target()
		case "(":
			if typ = typ.target(); typ.is(transactionKind) {
				t.pointerCall(left, typ)
				calls++
			} else {
				var params *parameters
				if typ.is(functionKind) {
					params = typ.params
				}
				args := t.arguments()
				t.convertArguments(params, args)
				t.noteMicrokernelCall(left, args)
				t.afterSetjmp(left)
			}
			if typ != nil {
				typ = typ.of
			}
		case ".", "->":
			if t.peek() == "->" {
				typ = t.followArrow(left, typ)
			}
			if typ.is(processKind) {
				typ = t.transactionOf(left, typ)
				calls++
			} else if t.pos++; t.isName(t.pos) {
				typ = typ.member(t.peek())
				t.pos++
			}
		case "++", "--":
			t.pos++
		default:
			return typ
		}
		t.checkDepth(calls, start)
	}
}

// followArrow returns the type that the operand of -> points to. A process it also fetches, so pp->t is (*pp).t.
func (t *translator) followArrow(operand extent, typ *ctype) *ctype {
	if typ.is(processKind) {
		t.failf(t.pos, "a process value is not a pointer: write '.' before the transaction")
	}
	if typ = typ.target(); typ.is(processKind) {
		t.replace(operand, t.code(operand.lo, "(*$)", operand))
	}
	return typ
}

func (t *translator) primary() *ctype {
	if typ, ok := t.concurrentOperand(); ok {
		return typ
	}
	switch start := t.pos; {
	case t.at(start).kind == literal:
		for t.at(t.pos).kind == literal {
			t.pos++
		}
	case t.peek() == "(":
		isType := t.startsType(start + 1)
		typ := t.group()
		if isType && t.peek() == "{" {
			t.initializerList(typ)
		}
		return typ
	case t.peek() == "{":
		t.group()
	case t.startsType(start):
		return t.typeName()
	case t.isName(start):
		return t.nameOperand()
	}
	return nil
}

func (t *translator) nameOperand() *ctype {
	name := t.pos
	t.pos++
	if b := t.bindings[t.text(name)]; b != nil {
		return b.typ
	}
	if t.peek() != "(" {
		t.noteUndeclaredValue(name)
		return nil
	}
	switch t.text(name) {
	case "_Generic", "__builtin_choose_expr", "__builtin_va_arg":
		// The type is taken to be that of the first choice whose type is known.
		var typ *ctype
		choices := t.arguments()
		for _, choice := range choices[min(1, len(choices)):] {
			typ = moreSpecificType(typ, choice.typ)
		}
		return typ
	case "__atomic_load_n", "__atomic_exchange_n":
		if args := t.arguments(); len(args) > 0 {
			return args[0].typ.target()
		}
	default:
		t.noteUndeclaredCall(name)
	}
	return nil
}

// concurrentOperand parses one of the new expressions, if one is next.
func (t *translator) concurrentOperand() (*ctype, bool) {
	switch at := t.pos; {
	case t.dialect == C:
		return nil, false
	case t.isKeywordBeforeName(at, "create"):
		return t.create(), true
	case t.isKeywordBeforeExpression(at, "within"):
		return t.within(), true
	case isBuiltin(t.peek()) && !t.isUserDeclared(at):
		return t.builtin(), true
	case t.fn.spec != nil && functionNames[t.peek()]:
		t.replaceToken(at, `"$"`, t.fn.spec.name)
		t.pos++
		return nil, true
	}
	return nil, false
}

// group parses whatever stands in the brackets that open here, and returns the
// type of the last thing in them.
func (t *translator) group() *ctype {
	var typ *ctype
	if t.peek() == "(" && t.text(t.pos+1) == "{" && (!t.cpp() || t.text(t.closer(t.pos+1)-1) == ";") {
		end := t.after(t.pos)
		t.pos++
		typ = t.statementExpression()
		t.sequence(end - 1)
		t.pos = end
		return typ
	}
	t.inside(func() { typ = t.item() })
	return typ
}

// item parses one element of a list in brackets.
func (t *translator) item() *ctype {
	if t.cpp() {
		t.cppItem()
		return nil
	}
	return t.expression()
}

// sequence parses items up to end.
func (t *translator) sequence(end int) { t.until(end, func() { t.item() }) }

// statementExpression parses the block of ({ ... }) and returns the type of its value.
func (t *translator) statementExpression() *ctype {
	var typ *ctype
	t.openScope()
	defer t.closeScope()
	t.inside(func() {
		if word := t.peek(); t.cpp() || newWords[word] || word == "{" || t.at(t.pos).kind == keyword || t.startsDeclaration(t.pos) || t.text(t.pos+1) == ":" {
			t.statement()
		} else {
			t.countStatement(t.pos, false)
			typ = t.expression()
			t.eat(";")
		}
	})
	return typ
}

// arguments parses the parentheses of a call.
func (t *translator) arguments() []operand {
	var args []operand
	end := t.closer(t.pos)
	t.inside(func() {
		arg := operand{extent: extent{lo: t.pos}}
		t.until(end, func() {
			if t.peek() == "," {
				arg.hi = t.pos
				args, arg = append(args, arg), operand{extent: extent{lo: t.pos + 1}}
			} else if t.peek() != ":" {
				arg.typ = t.assignment()
			}
		})
		arg.hi = end
		args = append(args, arg)
	})
	return args
}

// contents returns the inside of the group that opens at i.
func (t *translator) contents(i int) extent { return extent{i + 1, t.closer(i)} }
