package translate

// A sync variable is read by its conversion to its value. This file has the
// places where C++ would not convert it. They are found by the variable's name,
// so the code that is put there leaves any other type as it is.

// readBeforeMember is called at a "." or "->".
func (t *translator) readBeforeMember(dot int) {
	if len(t.sync.objects) == 0 {
		return
	}
	name := dot - 1
	for t.text(name) == "]" {
		name = t.closer(name) - 1
	}
	start := name
	if t.text(name) == ")" && t.closer(name) == name-3 && t.text(name-2) == "*" && !t.isName(name-4) {
		start, name = name-3, name-1
	}
	if !t.sync.objects[t.text(name)] {
		return
	}
	for n := 0; t.text(start-1) == "." || t.text(start-1) == "->" || t.text(start-1) == "::"; n++ {
		for start -= 2; t.text(start) == "]" || t.text(start) == ")"; {
			start = t.closer(start) - 1
		}
		if !t.isName(start) || n == longestType {
			return
		}
	}
	template := "__cc_seen($)"
	if t.text(dot) == "->" {
		template = "__cc_followed($, 0)"
	}
	t.replace(extent{start, dot}, t.code(start, template, extent{start, dot}))
}

var printers = set(`printf fprintf sprintf snprintf asprintf dprintf`)

// readForPrintf takes the arguments of a call of the printf family, whose "..." converts nothing.
func (t *translator) readForPrintf(name int) {
	declares := t.isTypeWord(name-1) || t.at(name).origin.system
	if !t.sync.used || !printers[t.text(name)] || t.peek() != "(" || declares {
		return
	}
	t.group()
	for _, arg := range t.commaList(extent{name + 2, t.pos - 1}) {
		if t.text(arg.hi-1) == "..." {
			arg.hi--
		}
		if !arg.empty() && (t.at(arg.lo).kind != literal || t.at(arg.hi-1).kind != literal) {
			t.replace(arg, t.code(arg.lo, "__cc_plain($)", arg))
		}
	}
}

// readInChoice is called at a "?". If just one of its values is sync, C++ could convert either to the other's type.
func (t *translator) readInChoice(question int) {
	if len(t.sync.objects) == 0 {
		return
	}
	const reach = 200
	colon := question + 1
	for ; t.text(colon) != ":"; colon = t.after(colon) {
		if t.closes(colon) || cppStops[t.text(colon)] || colon > question+reach {
			return
		}
	}
	first, last := t.afterSyncOperand(question+1), t.afterSyncOperand(colon+1)
	switch firstIs, lastIs := first == colon, last > 0 && (t.closes(last) || cppStops[t.text(last)]); {
	case firstIs && !lastIs:
		t.replaceToken(question, "? __cc_seen(")
		t.replaceToken(colon, ") :")
	case lastIs && !firstIs:
		t.replaceToken(colon, ": __cc_seen(")
		t.replaceToken(last-1, "$)", one(last-1))
	}
}

// afterSyncOperand returns the index past an operand such as s, *p or a.b[i] that ends in a sync name, or else 0.
func (t *translator) afterSyncOperand(i int) int {
	if t.text(i) == "*" {
		i++
	}
	for n := 0; n < longestType && (t.isName(i) || t.text(i) == "this"); n++ {
		name := t.text(i)
		for i++; t.text(i) == "["; {
			i = t.after(i)
		}
		if t.text(i) != "." && t.text(i) != "->" {
			return i * flag(t.sync.objects[name])
		}
		i++
	}
	return 0
}
