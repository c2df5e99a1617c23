package translate

import "maps"

// specifiers are the words of a declaration that come before its declarators.
// In C++ they are parsed only in specs and transaction pointers.
type specifiers struct {
	extent
	typ      *ctype
	typeAt   int // the word that gave the type, or -1 for an implicit int
	typedef  bool
	static   bool
	inferred bool // __auto_type, or auto in C23
	trans    bool
	async    bool
}

// startsType reports whether a type name starts at i in C.
func (t *translator) startsType(i int) bool {
	return t.isTypeWord(i) || t.isC23Word(i, "typeof_unqual") || t.startsProcessType(i) || t.startsTrans(i) || t.isName(i) && t.isTypeName(i)
}

// startsDeclaration reports whether a declaration starts at i in a C block.
func (t *translator) startsDeclaration(i int) bool {
	for t.text(i) == "__extension__" {
		i++
	}
	return t.startsType(i) || t.is(i, storageClasses) || t.is(i, annotations) || t.isShared(i) ||
		t.isC23Word(i, "alignas", "constexpr", "thread_local")
}

// annotations steps over attributes and assembler names.
func (t *translator) annotations() {
	for {
		switch {
		case (t.is(t.pos, annotations) || t.isC23Word(t.pos, "alignas") || t.is(t.pos, asms)) && t.text(t.pos+1) == "(":
			t.pos++
		case t.peek() != "[" || t.text(t.pos+1) != "[":
			return
		}
		t.skip()
	}
}

func (t *translator) specifiers() specifiers {
	s := specifiers{typeAt: -1}
	s.lo = t.pos
	for t.annotations(); t.specifier(&s); {
		t.annotations()
	}
	s.hi = t.pos
	return s
}

// specifier takes one specifier, if there is one.
func (t *translator) specifier(s *specifiers) bool {
	at, word := t.pos, t.peek()
	switch {
	case s.typeAt < 0 && !t.is(at, nonTypeSpecifiers) && !t.startsTrans(at) && t.takeSyncType():
		s.typeAt = at
	case t.is(at, typeofs) && t.text(at+1) == "(", (word == "_Atomic" || t.isC23Word(at, "typeof_unqual")) && t.text(at+1) == "(":
		t.pos++
		s.typ, s.typeAt = t.group(), at
	case t.is(at, storageClasses), t.is(at, qualifiers), word == "__extension__", t.isC23Word(at, "constexpr", "thread_local"):
		s.inferred = s.inferred || word == "auto" && s.typeAt < 0 && t.isName(at+1) && t.text(at+2) == "=" && t.isC23()
		s.typedef = s.typedef || word == "typedef"
		s.static = s.static || word == "static"
		t.pos++
	case t.is(at, basicTypes), t.is(at, cppTypes):
		if word == "void" {
			s.typ = voidType
		}
		s.typeAt, s.inferred = at, word == "__auto_type"
		t.pos++
	case t.is(at, tags) && t.cpp():
		t.pos++
	case t.is(at, tags):
		s.typ, s.typeAt = t.taggedType(), at
	case t.isShared(at), s.typeAt >= 0 && t.isWord(at, "shared") && t.text(at+1) == "*":
		t.replaceToken(at, "")
		t.pos++
	case s.typeAt >= 0:
		return false
	case !s.trans && t.startsTrans(at):
		t.transWords(s)
	case t.startsProcessType(at):
		s.typ, s.typeAt = t.processType(), at
	case t.cpp():
		return t.cppTypeName(s)
	case t.isName(at) && t.isTypeName(at):
		s.typ, s.typeAt = t.bindings[word].typ, at
		t.pos++
	default:
		return false
	}
	return true
}

// transWords takes "trans", with "async" on either side.
func (t *translator) transWords(s *specifiers) {
	start := t.pos
	s.trans, s.async = true, t.eat("async")
	t.pos++
	// In "trans async(int);" the transaction is called async.
	named := t.text(t.pos+1) == "(" && t.text(t.pos+2) != "*"
	if t.peek() == "async" && !t.isTypeName(t.pos) && !named {
		s.async = true
		t.pos++
	}
	var with code
	if s.async {
		if t.peek() != "void" && (t.isTypeWord(t.pos) || t.isName(t.pos) && t.text(t.pos+1) != "(") {
			t.failf(t.pos, "an asynchronous transaction cannot have a result")
		}
		t.eat("void")
		s.typ, s.typeAt, with = voidType, start, t.code(start, "void")
	} else if t.hasPointerShape(t.pos) {
		s.typeAt, with = start, t.code(start, "int")
	}
	t.replace(extent{start, t.pos}, with)
}

// processType takes "process NAME".
func (t *translator) processType() *ctype {
	start, name := t.pos, t.text(t.pos+1)
	if t.startsUnit(start, "spec") || t.startsUnit(start, "body") {
		t.failf(start, "a process %s must stand at file scope", name)
	}
	t.pos += 2
	if name == "anytype" {
		t.replace(extent{start, t.pos}, t.code(start, "__cc_anytype"))
		return anyType
	}
	s := t.specNamed(start + 1)
	t.replace(extent{start, t.pos}, t.code(start, "$", s.valueType()))
	return s.typ
}

// cppTypeName takes a qualified name with its template arguments, unless it is
// the name of a transaction whose result is an implicit int.
func (t *translator) cppTypeName(s *specifiers) bool {
	start := t.pos
	if !t.isName(start) && t.peek() != "::" || s.trans && t.text(start+1) == "(" && t.text(start+2) != "*" {
		return false
	}
	for t.eat("::"); t.isName(t.pos); {
		if t.pos++; t.peek() == "<" {
			t.sequence(t.afterAngles(t.pos))
		}
		if !t.eat("::") {
			break
		}
	}
	s.typeAt = start
	return true
}

// taggedType takes a struct, union or enum specifier.
func (t *translator) taggedType() *ctype {
	isEnum := t.peek() == "enum"
	t.pos++
	t.annotations()
	typ := &ctype{kind: recordKind}
	if t.isName(t.pos) {
		key := tagKey(t.peek())
		t.pos++
		declares := t.peek() == "{" || t.peek() == ";"
		if b := t.bindings[key]; b != nil && (!declares || b.depth == len(t.inner)) {
			typ = b.typ
		} else {
			t.bind(key, binding{typ: typ})
		}
	}
	if isEnum && t.peek() == ":" && t.startsType(t.pos+1) { // its underlying type, in C23
		colon := t.pos
		t.pos++
		if t.specifiers(); t.peek() != "{" {
			t.pos = colon
		}
	}
	if t.peek() == "{" && isEnum {
		t.inside(t.enumerator)
	} else if t.peek() == "{" {
		whole := ctype{kind: recordKind, members: map[string]*ctype{}}
		t.inside(func() { t.memberDeclaration(&whole) })
		*typ = whole
	}
	if isEnum {
		return nil
	}
	return typ
}

// inside calls item until the group that opens here is used up. Tokens that
// item cannot take, separators among them, are stepped over.
func (t *translator) inside(item func()) {
	t.nest()
	defer t.unnest()
	end := t.closer(t.pos)
	t.pos++
	t.until(end, item)
	t.pos = end + 1
}

func (t *translator) until(end int, item func()) {
	for t.pos < end {
		start := t.pos
		if item(); t.pos == start {
			t.skip()
		}
	}
}

func (t *translator) enumerator() {
	if name := t.pos; t.isName(name) {
		t.pos++
		if t.annotations(); t.eat("=") {
			t.assignment()
		}
		t.bind(t.text(name), binding{})
	}
}

func (t *translator) memberDeclaration(record *ctype) {
	s := t.specifiers()
	if t.peek() == ";" && s.typ.is(recordKind) && t.text(s.hi-1) == "}" {
		maps.Copy(record.members, s.typ.members)
	}
	for more := true; more; more = t.eat(",") {
		if d := t.declarator(s); d.name >= 0 {
			record.members[t.text(d.name)] = d.typ
		}
		if t.eat(":") {
			t.assignment()
		}
	}
	record.constant = record.constant || s.typ.is(recordKind) && s.typ.constant
	for i := s.lo; i < t.pos; i = t.after(i) {
		record.constant = record.constant || t.text(i) == "const"
	}
}
