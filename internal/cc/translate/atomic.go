package translate

// CC++'s atomic functions. The body of one begins with a guard, which holds the
// lock of its object. A declaration's "atomic" counts for a later definition too.

// atomics is what is known of the atomic functions of a C++ file.
type atomics struct {
	mentioned  bool
	bodies     map[int]*class     // by their opening braces
	classes    map[string]bool    // by name
	namespaces []space            // the named namespaces that are open, and some that have closed
	declared   map[signature]bool // true for a function that has an object
	consumed   map[int]bool       // the words atomic that belong to a function
}

// A class is the head of a class definition.
type class struct {
	key, name, open int // name is 0 if there is none
	marked          bool
}

// A space is the body of a namespace.
type space struct {
	name string
	end  int
}

// A signature tells functions apart as well as can be done without their types.
type signature struct {
	class, name string
	space       string // the innermost, or none to stand for any
	parameters  int
}

// isAtomic reports whether the keyword atomic stands at i.
func (t *translator) isAtomic(i int) bool {
	switch {
	case t.text(i) != "atomic" || t.is(i-1, tags):
		return false
	case t.isTypeName(i):
		return t.typeFollows(i)
	}
	return t.isTypeWord(i+1) || t.is(i+1, storageClasses) || t.is(i+1, nonTypeSpecifiers) || t.text(i+1) == "operator" || t.text(i+1) == "~" ||
		t.isName(i+1) && !clauseWords[t.text(i+1)]
}

// dropAtomic takes the keyword, if it is next.
func (t *translator) dropAtomic() bool {
	if !t.isAtomic(t.pos) {
		return false
	}
	if !t.atomic.consumed[t.pos] {
		t.errorf(t.pos, "only a function can be atomic")
	}
	t.replaceToken(t.pos, "")
	t.pos++
	return true
}

// lookForAtomic looks ahead at a declaration, for the head of a class or an atomic function.
func (t *translator) lookForAtomic(start int) {
	if !t.atomic.mentioned {
		return
	}
	word, key, objectless := -1, -1, false
	for i := start; !t.closes(i) && t.text(i) != ";" && t.text(i) != "="; i = t.afterTemplate(i) {
		switch text := t.text(i); {
		case t.isAtomic(i):
			word = i
		case text == "static", text == "friend":
			objectless = true
		case (text == "class" || text == "struct" || text == "union") && t.text(i-1) != "enum":
			key = i
		case text == "{":
			if key >= 0 {
				t.noteClass(key, i)
			} else if t.text(start) == "namespace" && i > start+1 {
				t.atomic.namespaces = append(t.openNamespaces(i), space{t.text(i - 1), t.closer(i)})
			}
			return
		case text == "operator", t.isName(i) && t.text(t.afterTemplate(i)) == "(":
			t.noteFunction(i, word, objectless)
			return
		}
	}
}

// openNamespaces returns the namespaces around a token that is past all earlier ones, the innermost last.
func (t *translator) openNamespaces(i int) []space {
	open := t.atomic.namespaces
	for len(open) > 0 && open[len(open)-1].end < i {
		open = open[:len(open)-1]
	}
	t.atomic.namespaces = open
	return open
}

func (t *translator) noteClass(key, open int) {
	c := &class{key: key, open: open}
	for i := key + 1; i < open && t.text(i) != ":"; i = t.afterTemplate(i) {
		if t.isName(i) && t.text(i) != "final" {
			c.name = i
			t.atomic.classes[t.text(i)] = true
		}
	}
	t.atomic.bodies[open] = c
}

// noteFunction is given the name in what may declare a function, and its word atomic or -1.
func (t *translator) noteFunction(name, word int, objectless bool) {
	open := t.afterTemplate(name)
	if !t.isName(name) {
		open = t.find(t.after(name+1), "(") // past the operator's own symbol
	}
	if t.text(open) != "(" {
		return
	}
	sig := signature{name: t.text(name), parameters: len(t.commaList(extent{open + 1, t.closer(open)}))}
	if t.text(open+1) == "void" && t.text(open+2) == ")" {
		sig.parameters = 0
	}
	if !t.isName(name) {
		sig.name += t.text(name + 1)
	} else if t.text(name-1) == "~" {
		name--
		sig.name = "~" + sig.name
	}
	inClass := t.fn.class != nil && !t.isFriend(name)
	if inClass {
		sig.class = t.text(t.fn.class.name)
	} else if owner := t.qualifier(name); t.atomic.classes[owner] {
		sig.class = owner
	}
	anywhere := sig
	if sig.class == "" && t.text(name-1) != "::" { // so it can redeclare only a function of its own namespace
		sig.space = "::"
		if open := t.openNamespaces(name); len(open) > 0 {
			sig.space = open[len(open)-1].name
		}
	}
	hasObject, known := t.atomic.declared[sig]
	switch {
	case word < 0 && (inClass || !known):
		return
	case inClass:
		if hasObject = !objectless; hasObject {
			t.mark(t.fn.class)
		}
	case sig.class != "" && !known:
		t.errorf(word, "'%s' must also be declared atomic in its class", t.text(name))
	}
	t.atomic.declared[sig], t.atomic.declared[anywhere], t.atomic.consumed[word] = hasObject, hasObject, true
	if body := t.bodyAfter(open); body >= 0 && hasObject {
		t.replaceToken(body, "{ __cc_atomic_object __cc_guard(this);")
	} else if body >= 0 {
		t.replaceToken(body, "{ __cc_atomic __cc_guard; __cc_guard.__enter(nullptr, nullptr);")
	}
}

// isFriend reports whether the declaration of a name begins with friend.
func (t *translator) isFriend(name int) bool {
	for i := name; i > name-longestType && t.text(i) != ";" && t.text(i) != "{" && t.text(i) != "}"; i-- {
		if t.text(i) == "friend" {
			return true
		}
	}
	return false
}

// qualifier returns the A of "A::name" or "A<T>::name".
func (t *translator) qualifier(name int) string {
	if t.text(name-1) != "::" {
		return ""
	}
	for i := name - 2; i > name-longestType; i-- {
		if t.isName(i) && t.afterTemplate(i) == name-1 {
			return t.text(i)
		}
	}
	return ""
}

// bodyAfter returns the brace that opens the body of the function with these parameters, or -1.
func (t *translator) bodyAfter(parameters int) int {
	initializers := false
	for i := parameters; !t.closes(i) && t.text(i) != ";" && t.text(i) != "="; i = t.after(i) {
		initializers = initializers || t.text(i) == ":"
		if t.text(i) == "{" && (!initializers || t.closes(i-1)) {
			return i
		}
	}
	return -1
}

// mark gives a class its __cc_marked, by which bp/parallel.h knows that it has atomic functions.
func (t *translator) mark(c *class) {
	if c.marked || c.name == 0 {
		return
	}
	c.marked = true
	access := "public"
	if t.text(c.key) == "class" {
		access = "private"
	}
	t.replaceToken(c.open, "{ public: typedef $ __cc_marked; $:", t.text(c.name), access)
}
