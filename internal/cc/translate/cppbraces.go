package translate

// In C++ the parser treats all braces alike. Coverage must tell the body of a function
// or a lambda from that of a class or a namespace, and from an initializer.

var (
	functionSuffixes = set(`const volatile noexcept override final mutable & &&`)
	// blockWords begin the statements that may end without a semicolon.
	blockWords = set(`if for while switch try par parfor`)
)

// cppFunctionHead reports whether a brace opens the body of a function, and finds a token on the line of its name.
func (t *translator) cppFunctionHead(open int) (head *int, isBody bool) {
	if !t.holdsStatements(open) && !t.followsParameters(open) || t.at(open-1).kind == literal { // the last is extern "C"
		return nil, false
	}
	at := open
	for i := t.headStart(open); i < open; i = t.afterTemplate(i) {
		switch text := t.text(i); {
		case text == "namespace", t.is(i, tags) && t.text(i-1) != "->" && t.definesClass(i, open):
			return nil, false
		case text == "[" && t.text(i+1) != "[" && !t.endsOperand(i-1): // a lambda
			at = i
		case text == "(" && at == open && !t.is(i-1, annotations):
			at = i
		}
	}
	return &at, true
}

// holdsStatements reports whether braces hold what no initializer can.
func (t *translator) holdsStatements(open int) bool {
	first := open + 1
	if t.text(first) == "{" && t.text(t.after(first)) != "," && t.text(open-1) == ")" {
		return t.holdsStatements(first)
	}
	return t.text(t.find(first, ";")) == ";" || t.is(first, blockWords) || t.startsPar(first) || t.startsParfor(first)
}

// followsParameters reports whether a brace follows a parameter list, or a constructor's initializers.
func (t *translator) followsParameters(open int) bool {
	i := open - 1
	for functionSuffixes[t.text(i)] {
		i--
	}
	before := t.closer(i) - 1
	return t.text(open-1) == "}" || t.text(i) == ")" && (t.isName(before) || t.text(before) == "]")
}

// headStart returns the first token of the declaration or the argument list in which a brace stands.
func (t *translator) headStart(open int) int {
	i := open - 1
	for ; i >= 0 && t.text(i) != ";" && closers[t.text(i)] == ""; i-- {
		if !t.closes(i) {
			continue
		}
		opener := t.closer(i)
		initializesMember := t.isName(opener-1) && (t.text(opener-2) == ":" || t.text(opener-2) == ",")
		if t.text(i) == "}" && !initializesMember {
			break
		}
		i = opener
	}
	return i + 1
}

// definesClass reports whether the class, union or enumeration with the key at i has its body at open.
func (t *translator) definesClass(key, open int) bool {
	i := key + 1
	for t.is(i, annotations) || t.text(i) == "[" {
		if t.is(i, annotations) {
			i++
		}
		i = t.after(i)
	}
	if i = t.afterTypeName(i); t.text(i) == "final" {
		i++
	}
	return t.text(key) != "typename" && (i == open || t.text(i) == ":")
}
