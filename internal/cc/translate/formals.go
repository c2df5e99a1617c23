package translate

import (
	"fmt"
	"slices"
)

// A formal is a parameter as a body or an accept gives it: a bare name, or a
// declaration whose type the compiler checks against the spec.
type formal struct {
	name       int
	written    code   // its declaration; nil for a bare name
	qualifiers string // of the variable itself
}

// formals takes the parameters of a body or an accept, and binds them.
func (t *translator) formals(params *parameters, at int, owner string) []formal {
	var list []formal
	seen := map[string]bool{}
	if t.peek() == "(" && t.text(t.pos+1) == "void" && t.text(t.pos+2) == ")" {
		t.skip()
	} else if t.eat("(") {
		for more := t.peek() != ")"; more; more = t.eat(",") {
			f := formal{name: t.pos}
			if next := t.text(t.pos + 1); t.isName(t.pos) && (next == "," || next == ")") {
				t.pos++
			} else {
				f = t.typedFormal(t.specifiers())
			}
			if seen[t.text(f.name)] {
				t.failf(f.name, "two parameters are called '%s'", t.text(f.name))
			}
			seen[t.text(f.name)] = true
			list = append(list, f)
		}
		t.expect(")", "after the parameters")
	}
	if len(list) != len(params.list) {
		t.failf(at, "%s names %s, but the spec has %d", owner, count(len(list), "parameter"), len(params.list))
	}
	for i, f := range list {
		t.bind(t.text(f.name), binding{typ: params.list[i].declarator.typ})
	}
	return list
}

// typedFormal takes the declarator that follows some specifiers.
func (t *translator) typedFormal(s specifiers) formal {
	d := t.declarator(s)
	if s.trans && t.cpp() { // the declarator and its specifiers have become one piece of code
		d.name = t.closer(t.closer(d.hi-1)-1) + 2
		if !t.isName(d.name) {
			t.failf(s.lo, "expected a parameter's name")
		}
		return formal{name: d.name, written: t.copyOf(extent{s.lo, d.hi})}
	}
	switch {
	case d.name < 0:
		t.failf(s.lo, "expected a parameter's name")
	case s.empty():
		t.failf(d.name, "unknown type name '%s'", t.text(d.name))
	case t.peek() == "=":
		t.failf(t.pos, "a parameter cannot have a default value")
	}
	return formal{d.name, t.code(s.lo, "$ $", t.typeOf(s), d.extent), t.ownQualifiers(s, d)}
}

// ownQualifiers returns the const and volatile of a parameter itself, and not of what it points to.
func (t *translator) ownQualifiers(s specifiers, d declarator) string {
	words := s.extent
	if d.lo != d.name {
		for words = (extent{d.name, d.name}); t.is(words.lo-1, qualifiers); {
			words.lo--
		}
	}
	own := ""
	for i := words.lo; i < words.hi && !d.typ.is(arrayKind) && !d.typ.is(functionKind); i = t.afterTemplate(i) {
		if word := t.text(i); word == "const" || word == "volatile" {
			own += word + " "
		}
	}
	return own
}

// oldStyleTypes takes the declarations in "process body b(n, s) int n; char *s; {".
func (t *translator) oldStyleTypes(list []formal) {
	for t.startsDeclaration(t.pos) && !t.startsUnit(t.pos, "body") && !t.startsUnit(t.pos, "spec") || t.cpp() && t.startsCppDeclaration(t.pos) {
		s := t.specifiers()
		for more := true; more; more = t.eat(",") {
			typed := t.typedFormal(s)
			i := slices.IndexFunc(list, func(f formal) bool { return t.text(f.name) == t.text(typed.name) })
			if i < 0 || list[i].written != nil {
				t.failf(typed.name, "'%s' is not a parameter that lacks a type", t.text(typed.name))
			}
			list[i] = typed
		}
		t.expect(";", "after the type of a parameter")
	}
}

// wrongParameterType starts the message of a failed check of a formal's type.
const wrongParameterType = "the spec gives another type to parameter"

// unpack declares parameters as variables, set from the block at an address.
// When only looking at a call, C++ must leave its objects where they are.
func (t *translator) unpack(list []formal, block, address string, looking bool) code {
	var out code
	for i, f := range list {
		typ, value := "__extension__ "+f.qualifiers+"__auto_type", fmt.Sprintf("((%s *)%s)->__%d", block, address, i)
		check := `__extension__ _Static_assert(__builtin_types_compatible_p(void ($), void (__typeof__($))), "$ $"); `
		if t.cpp() {
			typ, value = "decltype(auto)", fmt.Sprintf("((%s *)%s)->__take<%d>()", block, address, i)
			check = `static_assert(__is_same(void ($), void (decltype($))), "$ $"); `
			if looking {
				typ, value = "auto &&", fmt.Sprintf("((%s *)%s)->__look<%d>()", block, address, i)
			} else if f.qualifiers != "" {
				typ = f.qualifiers + "auto"
			}
		}
		if f.written != nil && !looking {
			t.add(&out, f.name, check, f.written, value, wrongParameterType, t.text(f.name))
		}
		t.add(&out, f.name, "$ $ __attribute__((__unused__)) = $; ", typ, one(f.name), value)
	}
	return out
}
