package translate

// The new words are keywords only where C could not mean anything else. This
// file decides where that is.

var newWords = set(`process trans async accept treturn select or otherwise immediate terminate delay within create shared pragma`)

// ccxxWords are new in C++ alone. The file of each construct says where its word is a keyword.
var ccxxWords = set(`par parfor spawn sync atomic`)

// words is what a first look at the whole input shows.
type words struct {
	specs     map[string]int    // where each process type is last specified
	declared  map[string]bool   // new words that the program seems to declare, in C as functions
	types     map[string]bool   // in C++, those that it declares as types
	typeNames map[string]*ctype // see cppTypeNames

	delayIsCallable bool // in C++, something called delay may be more than a number
}

// prescanWords finds the process types, which may be named before their specs,
// and the new words that the program has taken for itself. C's scopes are
// followed exactly later, so here only its functions matter: they may be called
// before they are declared. In C++ a declaration anywhere counts everywhere.
func (t *translator) prescanWords() {
	t.words = words{specs: map[string]int{}, declared: map[string]bool{}, types: map[string]bool{}}
	if t.dialect == C {
		return
	}
	inTypedef, specEnd := false, 0
	for i := range t.end() {
		word := t.text(i)
		switch {
		case word == "typedef" || word == ";" || word == "{":
			inTypedef = word == "typedef"
		case t.startsUnit(i, "spec"):
			name := t.text(i + 2)
			if _, seen := t.words.specs[name]; !seen && name != "anytype" {
				t.specs[name] = t.newSpec(i + 2)
			}
			t.words.specs[name] = i
			if open := t.after(i + 3); t.text(open) == "{" {
				specEnd = t.closer(open)
			}
		case t.cpp() && word == "terminate" && !inTypedef && t.text(i+1) != "{":
			if i > specEnd && t.seemsOwnTerminate(i) {
				t.words.declared[word] = true
			}
		case t.cpp() && (newWords[word] || ccxxWords[word] || isBuiltin(word)):
			if word == "sync" {
				t.prescanSync(i)
			}
			t.atomic.mentioned = t.atomic.mentioned || word == "atomic"
			isType := t.is(i-1, tags) || t.text(i-1) == "using" || inTypedef && t.endsTypedefName(i) ||
				t.text(i-1) == "}" && t.text(i+1) == ";" && word != "treturn"
			t.words.types[word] = t.words.types[word] || isType
			if isType || t.seemsDeclaredAt(i) {
				t.words.declared[word] = true
				t.words.delayIsCallable = t.words.delayIsCallable || word == "delay" && (isType || t.mayBeCallableAt(i))
			}
		}
	}
	for i := 0; i < t.end() && !t.cpp(); i = t.after(i) {
		if t.text(i+1) != "(" || t.text(i+2) == "*" || t.text(i-2) == "process" {
			continue
		}
		// An old program may declare a built-in, so only a definition takes its name.
		word, next := t.text(i), t.text(t.after(i+1))
		if newWords[word] || isBuiltin(word) && next != ";" && next != "," {
			t.words.declared[word] = true
		}
	}
}

// endsTypedefName reports whether the word at i, in a typedef, is followed as the new name would be.
func (t *translator) endsTypedefName(i int) bool {
	return t.at(i+1).kind == punctuator && !ptrOperators[t.text(i+1)] && !t.inNamelessType(i)
}

// seemsDeclaredAt reports whether a word in C++ stands where only a name can.
func (t *translator) seemsDeclaredAt(i int) bool {
	word, before := t.text(i), i-1
	for n := 0; n < 3 && (t.text(before) == "*" || t.text(before) == "&"); n++ {
		before--
	}
	if t.text(i-2) == "process" {
		return false
	}
	if t.isTypeWord(before) || t.text(before) == "auto" {
		return true
	}
	if t.isName(i-1) && !newWords[t.text(i-1)] && t.text(i-1) != "by" && t.text(i-1) != "spawn" {
		return true
	}
	if isBuiltin(word) {
		return false
	}
	switch t.text(i + 1) {
	case "=", ",", "}":
		return true
	}
	return before < i-1 || t.text(before) == ">"
}

// seemsOwnTerminate reports whether the word terminate at i, in C++, may be a name that the program declares.
func (t *translator) seemsOwnTerminate(i int) bool {
	switch before := t.text(i - 1); before {
	case "}":
		return t.closesClass(i - 1)
	case ".", "->":
		return false
	default:
		return before == "," || t.seemsDeclaredAt(i)
	}
}

// mayBeCallableAt reports, of a word that seemsDeclaredAt i, whether a function or
// an object of a class may be declared there. "int delay;" and "x.delay = 1" are neither.
func (t *translator) mayBeCallableAt(i int) bool {
	return t.text(i-1) != "." && t.text(i-1) != "->" && (!t.is(i-1, basicTypes) || t.text(i+1) == "(")
}

// startsUnit reports whether "process spec NAME" or "process body NAME" stands at i.
func (t *translator) startsUnit(i int, which string) bool {
	return t.dialect != C && t.text(i) == "process" && t.text(i+1) == which && t.isName(i+2)
}

// isTypeName reports whether the program has made the name at i a type.
func (t *translator) isTypeName(i int) bool {
	if t.cpp() {
		return t.words.types[t.text(i)]
	}
	b := t.bindings[t.text(i)]
	return b != nil && b.typedef
}

// isUserDeclared reports whether the program has given the name at i any meaning.
func (t *translator) isUserDeclared(i int) bool {
	word := t.text(i)
	if b := t.bindings[word]; b != nil && !(b.unprototyped && isBuiltin(word)) {
		return true
	}
	return t.words.declared[word] && (t.cpp() || t.text(i+1) == "(")
}

// isWord reports whether the given new word stands at i.
func (t *translator) isWord(i int, word string) bool { return t.dialect != C && t.text(i) == word }

// isKeywordBeforeName reports whether the word at i is a keyword by virtue of the name after it.
func (t *translator) isKeywordBeforeName(i int, word string) bool {
	return t.isWord(i, word) && t.isName(i+1) && !t.isTypeName(i)
}

// isKeywordBeforeExpression reports whether the word at i is a keyword by virtue of the expression after it.
func (t *translator) isKeywordBeforeExpression(i int, word string) bool {
	if !t.isWord(i, word) {
		return false
	}
	switch next := t.at(i + 1); {
	case next.kind == literal, t.is(i+1, prefixWords), next.text == "!", next.text == "~", next.text == "new":
		return true
	case next.kind == identifier, t.cpp() && t.isTypeWord(i+1):
		return !t.isTypeName(i)
	case next.text == "(" && word == "delay" && t.cpp():
		return !t.words.delayIsCallable
	case next.text == "(", next.text == "::", prefixOperators[next.text]:
		return !t.isUserDeclared(i)
	}
	return false
}

// startsProcessType reports whether "process NAME" stands at i.
func (t *translator) startsProcessType(i int) bool {
	if !t.isWord(i, "process") || !t.isName(i+1) || t.is(i-1, tags) {
		return false
	}
	if !t.isTypeName(i) {
		return true
	}
	_, known := t.words.specs[t.text(i+1)]
	return (known || t.text(i+1) == "anytype") && (t.isName(i+2) || t.text(i+2) == "*")
}

// startsTrans reports whether the keyword trans, or "async trans", stands at i in a declaration.
func (t *translator) startsTrans(i int) bool {
	if t.isKeywordBeforeName(i, "async") {
		i++
	}
	return t.isWord(i, "trans") && !t.isTypeName(i) && (t.isName(i+1) || t.isTypeWord(i+1) || t.hasPointerShape(i+1) && !t.isUserDeclared(i))
}

// isShared reports whether the storage class shared stands at i.
func (t *translator) isShared(i int) bool {
	return t.isWord(i, "shared") && !t.isTypeName(i) && (t.isName(i+1) || t.isTypeWord(i+1) || t.is(i+1, storageClasses))
}

// pragma drops "pragma NAME;" if it is next.
func (t *translator) pragma() bool {
	start := t.pos
	if !t.isKeywordBeforeName(start, "pragma") {
		return false
	}
	t.pos += 2
	if t.peek() == "(" {
		t.skip()
	}
	t.expect(";", "after a pragma")
	var rest code
	if before := t.text(start - 1); before == ")" || before == ":" || before == "else" || before == "do" {
		rest = t.code(start, ";") // a statement is needed here
	}
	t.replace(extent{start, t.pos}, rest)
	return true
}
