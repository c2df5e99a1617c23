package translate

// fileScope parses the declarations of a file, or of a C++ linkage block.
func (t *translator) fileScope(end int) {
	t.until(end, func() {
		t.old.outermost = t.pos
		switch {
		case t.eat(";"), t.pragma():
		case t.startsUnit(t.pos, "spec"):
			t.processSpec()
		case t.startsUnit(t.pos, "body"):
			t.processBody()
		case t.cpp():
			t.cppDeclaration()
		case t.is(t.pos, asms), t.peek() == "_Static_assert", t.isC23Word(t.pos, "static_assert"):
			t.pos++
			t.expression()
		default:
			t.declaration()
		}
	})
}

// declaration parses a C declaration or function definition.
func (t *translator) declaration() {
	s := t.specifiers()
	for more := true; more; more = t.eat(",") {
		d := t.declarator(s)
		if d.name < 0 {
			break
		}
		isFunction := d.typ.is(functionKind) && !s.typedef && d.typ.params.lo > d.name
		defines := isFunction && t.startsDefinition(d.typ.params)
		t.noteDeclaration(s, d, isFunction, defines)
		t.bind(t.text(d.name), binding{typ: d.typ, typedef: s.typedef, unprototyped: isFunction && !defines && d.typ.params.unspecified()})
		isMain := isFunction && t.atFileScope() && t.text(d.name) == "main"
		if isMain && d.typ.of == voidType && t.text(s.typeAt) == "void" {
			t.replaceToken(s.typeAt, "int") // so that running off its end gives status 0
		}
		if defines {
			t.functionDefinition(d, isMain)
			return
		}
		if t.eat("=") {
			if typ := t.initializer(d.typ); s.inferred {
				t.bindings[t.text(d.name)].typ = typ
			}
		}
	}
	t.eat(";")
}

// startsDefinition reports whether a body follows, perhaps after old-style parameter declarations.
func (t *translator) startsDefinition(params *parameters) bool {
	return t.peek() == "{" || params.oldStyle() && len(params.list) > 0 && t.startsDeclaration(t.pos)
}

func (t *translator) functionDefinition(d declarator, isMain bool) {
	t.nest()
	defer t.unnest()
	t.openScope()
	defer t.closeScope()
	for _, p := range d.typ.params.list {
		t.bindParameter(p.declarator)
	}
	for t.startsDeclaration(t.pos) {
		start := t.pos
		if t.declaration(); t.pos == start {
			break
		}
	}
	if t.peek() == "{" {
		t.functionBody(&function{name: t.text(d.name), head: &d.name, main: isMain, result: d.typ.of})
	}
}

// A function is the innermost function, process body or C++ scope being parsed.
type function struct {
	flow
	name    string // if it is known
	head    *int   // a token on the line of its name, if it is known to be a function
	counted bool   // it has statements, and they get counters for coverage
	main    bool
	result  *ctype     // in C
	spec    *spec      // of a process body
	accept  *accept    // the innermost one
	cases   *accept    // the innermost one at the innermost switch
	labels  []labelUse // where labels stand
	gotos   []labelUse

	hasIndirectJump bool // it has a computed goto, or a nested function has any

	class           *class     // if this is the body of one, in a file that may have atomic functions
	branch          string     // "par" or "parfor", if this is a branch of one
	foreignLabels   []labelUse // those in its branches
	loops, switches int        // that are open
}

// functionBody parses the block of a function.
func (t *translator) functionBody(fn *function) {
	outer := t.fn
	t.fn = fn
	t.countFunction(fn)
	t.block()
	t.checkJumps()
	t.endFlow()
	if !t.cpp() && (fn.hasIndirectJump || len(fn.gotos) > 0) {
		outer.hasIndirectJump = true
	}
	t.fn = outer
}

// cppDeclaration passes through a C++ declaration at file scope.
func (t *translator) cppDeclaration() {
	start := t.pos
	if t.peek() == "extern" && t.at(start+1).kind == literal && t.text(start+2) == "{" {
		t.pos += 3
		t.fileScope(t.closer(start + 2))
		t.eat("}")
		return
	}
	name := start
	if t.peek() == "void" || t.peek() == "int" {
		name++
	}
	if t.text(name) != "main" || t.text(name+1) != "(" {
		t.simpleStatement()
		return
	}
	if name == start {
		t.replaceToken(name, "int main")
	} else {
		t.replaceToken(start, "int")
	}
	if t.pos = t.after(name + 1); t.peek() == "{" {
		t.functionBody(&function{head: &name, main: true})
	}
}
