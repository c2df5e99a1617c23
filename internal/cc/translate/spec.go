package translate

import (
	"fmt"
	"slices"
)

// A spec is a process type.
type spec struct {
	name            string
	typ             *ctype
	at              int // its name in its definition
	defined         bool
	params          *parameters
	list            []*transaction
	byName          map[string]*transaction
	original        *spec // of "process spec A is new B"
	derivationDepth int   // how many "is new" lead to it
	hasBody         bool
	created         int // the first create of it, or 0
}

// A transaction is one entry of a spec.
type transaction struct {
	spec       *spec
	number     int
	name       string
	specifiers specifiers
	declarator declarator
	typ        *ctype
}

func (s *spec) valueType() string { return "__cc_process_" + s.name }

// symbol names one of the things generated for a transaction.
func (tr *transaction) symbol(role string) string {
	return fmt.Sprintf("__cc_%s_%d_%s", role, tr.number, tr.spec.name)
}

// newSpec makes a process type known from the top of the file.
func (t *translator) newSpec(name int) *spec {
	s := &spec{name: t.text(name), at: name, byName: map[string]*transaction{}}
	s.typ = &ctype{kind: processKind, spec: s}
	if t.cpp() {
		t.add(&t.preamble, name, "struct $;\n", s.valueType())
	} else {
		t.add(&t.preamble, name, "typedef struct __cc_spec_$ *$;\n", s.name, s.valueType())
	}
	return s
}

// specNamed returns the process type named at i.
func (t *translator) specNamed(i int) *spec {
	s := t.specs[t.text(i)]
	if s == nil {
		t.failf(i, "unknown process type '%s'", t.text(i))
	}
	return s
}

// definedSpec is specNamed where the spec must already have been seen.
func (t *translator) definedSpec(i int) *spec {
	s := t.specNamed(i)
	t.requireDefined(s, i)
	return s
}

func (t *translator) requireDefined(s *spec, at int) {
	if !s.defined {
		t.failf(at, "the spec of process type '%s' must come before this use", s.name)
	}
}

// transactionNamed returns the transaction of s named at i.
func (t *translator) transactionNamed(s *spec, i int) *transaction {
	t.requireDefined(s, i)
	tr := s.byName[t.text(i)]
	if tr == nil {
		t.failf(i, "process type '%s' has no transaction '%s'", s.name, t.text(i))
	}
	return tr
}

func (t *translator) processSpec() {
	start, name := t.pos, t.pos+2
	if t.text(name) == "anytype" {
		t.failf(name, "'anytype' stands for every process type and cannot have a spec")
	}
	s := t.specNamed(name)
	t.pos += 3
	if t.peek() == ";" && (s.defined || t.words.specs[s.name] > start) {
		t.pos++
		t.replace(extent{start, t.pos}, nil) // only announces the type
		return
	}
	if s.defined {
		first := t.place(s.at)
		t.failf(name, "process type '%s' already has a spec, at %s:%d", s.name, first.File, first.Line)
	}
	s.at, s.params = name, new(parameters)
	if t.eat("is") {
		t.expect("new", "after 'is'")
		s.original = t.definedSpec(t.name("a process type after 'is new'"))
		s.params, s.derivationDepth = s.original.params, s.original.derivationDepth+1
		t.checkDepth(s.derivationDepth, name)
		t.countOutput(name, 100*len(s.original.list))
		for _, tr := range s.original.list {
			t.addTransaction(s, *tr)
		}
	} else if t.peek() == "(" {
		s.params = t.parameters()
		t.checkParameters(s.params, "process")
	}
	if s.original == nil && t.peek() == "{" {
		t.inside(func() { t.transactionDeclaration(s) })
		t.eat(";")
	} else {
		t.expect(";", "after a process spec")
	}
	s.defined = true
	t.declared = append(t.declared, s)
	t.replace(extent{start, t.pos}, t.specCode(s))
}

// transactionDeclaration parses "trans R a(...), b(...);".
func (t *translator) transactionDeclaration(s *spec) {
	if t.eat(";") || t.pragma() {
		return
	}
	if t.peek() != "trans" && !t.startsTrans(t.pos) {
		t.failf(t.pos, "expected 'trans': a process spec declares only transactions")
	}
	words := specifiers{extent: extent{lo: t.pos}, typeAt: -1}
	t.transWords(&words)
	for t.annotations(); !t.namesTransaction(words) && t.specifier(&words); {
		t.annotations()
	}
	words.hi = t.pos
	for more := true; more; more = t.eat(",") {
		d := t.declaratorOf(words.typ)
		if d.name >= 0 && t.isName(t.pos) {
			t.failf(d.name, "unknown type name '%s'", t.text(d.name))
		}
		if d.name < 0 || !d.typ.is(functionKind) || d.typ.params.lo < d.name {
			t.failf(d.namePos, "expected a transaction's name and its parameters in parentheses")
		}
		if words.async && d.typ.of != voidType {
			t.failf(d.lo, "an asynchronous transaction cannot have a result")
		}
		if s.byName[t.text(d.name)] != nil {
			t.failf(d.name, "process type '%s' already has a transaction '%s'", s.name, t.text(d.name))
		}
		t.checkParameters(d.typ.params, "transaction")
		typ := &ctype{kind: transactionKind, of: d.typ.of, params: d.typ.params, async: words.async}
		t.addTransaction(s, transaction{name: t.text(d.name), specifiers: words, declarator: d, typ: typ})
	}
	t.expect(";", "after a transaction")
}

// namesTransaction reports whether the next word, which may also name a type,
// is the name in "trans name(...)".
func (t *translator) namesTransaction(s specifiers) bool {
	return s.typeAt < 0 && t.isName(t.pos) && t.text(t.pos+1) == "(" && t.text(t.pos+2) != "*"
}

func (t *translator) addTransaction(s *spec, tr transaction) {
	tr.spec, tr.number = s, len(s.list)
	s.list = append(s.list, &tr)
	s.byName[tr.name] = &tr
	if s.original == nil {
		t.owners[tr.name] = append(t.owners[tr.name], s)
	}
}

// checkParameters refuses what cannot be a member of a block.
func (t *translator) checkParameters(params *parameters, owner string) {
	if params.variadic {
		t.failf(params.hi-2, "a %s cannot take a variable number of arguments", owner)
	}
	earlier := map[string]bool{}
	for _, p := range params.list {
		d := p.declarator
		t.checkBounds(d, earlier, owner)
		if d.name >= 0 {
			earlier[t.text(d.name)] = true
		}
		switch next := t.text(d.hi); {
		case p.specifiers.empty() && d.name >= 0 && next != "," && next != ")":
			t.failf(d.name, "unknown type name '%s'", t.text(d.name))
		case p.specifiers.empty() && d.name < 0:
			t.failf(d.namePos, "expected a parameter")
		case next == "=":
			t.failf(d.hi, "a %s cannot have default arguments", owner)
		case next != "," && next != ")" && !t.is(d.hi, annotations):
			t.failf(d.hi, "expected ',' or ')' after a parameter")
		case d.typ == voidType:
			t.failf(p.specifiers.lo, "a parameter cannot be void")
		}
	}
}

// checkBounds refuses the like of "int m[][n]", where n is an earlier parameter.
// The first bound of an array is dropped, so it may be anything.
func (t *translator) checkBounds(d declarator, earlier map[string]bool, owner string) {
	for i := d.lo; i < d.hi; i = t.after(i) {
		if t.text(i) != "[" || i == d.afterName() {
			continue
		}
		for j := i + 1; j < t.closer(i); j = t.after(j) {
			if earlier[t.text(j)] && t.text(j-1) != "." && t.text(j-1) != "->" {
				t.failf(j, "the type of a %s's parameter cannot depend on another parameter: pass a pointer to the first element", owner)
			}
		}
	}
}

// inheritBodies lets each "process spec A is new B" that is created here run B's
// body, unless the program has one for A.
func (t *translator) inheritBodies() {
	for _, s := range slices.Backward(t.declared) {
		if s.original != nil && s.created > 0 && !s.hasBody {
			t.add(&t.postamble, s.created, "__attribute__((__weak__)) void __cc_body_$(void *__cc_start) { __cc_body_$(__cc_start); }\n", s.name, s.original.name)
			if s.original.created == 0 {
				s.original.created = s.created
			}
		}
	}
}

// Creates returns a place where the unit creates the process type whose body has the given symbol.
func (u *Unit) Creates(symbol string) (Place, bool) {
	for _, s := range u.declared {
		if s.created > 0 && symbol == "__cc_body_"+Readable(s.name) {
			return u.tokens.place(s.created), true
		}
	}
	return Place{}, false
}
