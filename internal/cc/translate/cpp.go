package translate

// C++ cannot be parsed without its types, and need not be: there a process is a
// class whose members are its transactions, so calls stand as they are written.
// The parser only walks the tokens, looking for the new words.

// cppStops end an operand of ?: or an argument.
var cppStops = set(`, ; ? :`)

// cppItem takes one token, group or new construct.
func (t *translator) cppItem() {
	start := t.pos
	if _, ok := t.concurrentOperand(); ok {
		return
	}
	if t.dropAtomic() || t.takeSyncType() {
		return
	}
	switch word := t.peek(); {
	case word == "{":
		// A function, class, lambda or initializer: no accept reaches into it.
		t.nest()
		t.functionBody(&function{name: t.functionBefore(start), class: t.atomic.bodies[start]})
		t.unnest()
	case word == "(", word == "[":
		t.group()
	case word == ".", word == "->" && !t.startsProcessType(start+1) && !t.isSync(start+1, false, false), word == "::", t.is(start, tags):
		if word == "." || word == "->" {
			t.readBeforeMember(start)
		}
		if t.pos++; t.isName(t.pos) {
			t.pos++
			t.templateArguments()
		}
	case t.startsProcessType(start):
		t.processType()
	case t.startsTrans(start):
		t.cppPointerDeclaration()
	case t.isShared(start) && !t.isName(start-1) && t.text(start+1) != "final":
		t.replaceToken(start, "")
		t.pos++
	case word == "?":
		t.readInChoice(start)
		t.pos++
	case t.isName(start):
		if t.pos++; setjmps[word] && t.peek() == "(" {
			t.group()
			t.afterSetjmp(one(start))
		}
		t.readForPrintf(start)
		t.templateArguments()
	default:
		t.pos++
	}
}

// templateArguments takes the <...> of f<a, b>(x), whose commas do not separate a call's arguments.
func (t *translator) templateArguments() {
	if t.peek() != "<" {
		return
	}
	end := t.afterAngles(t.pos)
	if next := t.text(end); next == "(" || next == "{" || next == "::" {
		t.nest()
		t.sequence(end)
		t.unnest()
	}
}

// cppPointerDeclaration rewrites "trans R (*p)(A), (*q)(B)" as declarations of
// objects, one for each declarator since their types may differ.
func (t *translator) cppPointerDeclaration() {
	t.nest()
	defer t.unnest()
	start := t.pos
	storage := extent{start, start}
	for t.is(storage.lo-1, storageClasses) && start-storage.lo < len(storageClasses) {
		storage.lo--
	}
	s := t.specifiers()
	var out code
	for {
		out = append(out, t.cppPointer(s)...)
		if t.peek() == "=" {
			t.add(&out, start, "$", t.required("a value", t.assignment))
		}
		if t.peek() != "," || t.text(t.pos+1) != "(" && t.text(t.pos+1) != "*" {
			break
		}
		t.pos++
		t.add(&out, start, "; $ ", storage)
	}
	t.replace(extent{start, t.pos}, out)
}

// cppPointer takes the "(*name)(parameters)" of a transaction pointer and declares it.
func (t *translator) cppPointer(s specifiers) code {
	stars := t.pos
	t.pointers(nil)
	open := t.pointerShape()
	t.group()
	params := t.parameters()
	t.checkParameters(params, "transaction")
	return t.code(s.lo, "__cc_pointer<$ $ $> $", t.typeOf(s), extent{stars, open}, params.extent, extent{open + 2, params.lo - 1})
}
