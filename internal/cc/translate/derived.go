package translate

import (
	"slices"
	"strings"
)

// After "process spec A is new B", a value of A stands wherever a B is wanted.
// The two are distinct types to the compiler. In C the translator writes the
// casts; in C++ the class of B has a constructor for it.

// A derived type's C++ class declares one function for each of its bases. The
// base's converting constructor looks for the first name, and ignores the second.
const (
	allowConversion  = "static void __cc_stands_for"
	forbidConversion = "static void __cc_derived_from"
)

// WithoutBaseConversions returns the unit with no implicit conversion from a derived
// process type to its base. It returns nil unless the unit is C++ and has such a type.
func (u *Unit) WithoutBaseConversions() *Unit {
	allows := func(p piece) bool { return p.kind == generated && strings.Contains(p.text, allowConversion) }
	if !slices.ContainsFunc(u.pieces, allows) {
		return nil
	}
	without := *u
	without.pieces = slices.Clone(u.pieces)
	for i, p := range u.pieces {
		if allows(p) {
			without.pieces[i].text = strings.ReplaceAll(p.text, allowConversion, forbidConversion)
		}
	}
	return &without
}

// descendsFrom reports whether a chain of "is new" leads from s to base.
func (s *spec) descendsFrom(base *spec) bool {
	for s != nil && base != nil {
		if s = s.original; s == base {
			return true
		}
	}
	return false
}

// processSpec returns the spec of a process type, and nil for anytype and every other type.
func (c *ctype) processSpec() *spec {
	if c == nil {
		return nil
	}
	return c.spec
}

// commonBase returns the nearest type that two different process types both stand for, or nil.
func commonBase(a, b *ctype) *ctype {
	first, second := a.processSpec(), b.processSpec()
	if first == second || second == nil {
		return nil
	}
	for s := first; s != nil; s = s.original {
		if s == second || second.descendsFrom(s) {
			return s.typ
		}
	}
	return nil
}

func (t *translator) cast(e extent, typ string) { t.replace(e, t.code(e.lo, "($)($)", typ, e)) }

// convert casts a value if its type descends from the one that is wanted.
func (t *translator) convert(value operand, to *ctype) {
	if !t.cpp() && value.typ.processSpec().descendsFrom(to.processSpec()) {
		t.cast(value.extent, to.spec.valueType())
	}
}

// convertArguments is convert for the arguments of a call, if its parameters are known.
func (t *translator) convertArguments(params *parameters, args []operand) {
	for i := 0; params != nil && i < min(len(args), len(params.list)); i++ {
		to := params.list[i].declarator.typ
		t.checkPointerKind(to, args[i].typ, args[i].lo)
		t.convert(args[i], to)
	}
}

// unify converts the two sides of a comparison or a ?: to their common base, and returns it or nil.
func (t *translator) unify(a, b operand) *ctype {
	base := commonBase(a.typ, b.typ)
	t.convert(a, base)
	t.convert(b, base)
	return base
}

// initializer parses the initial value of an object in C, and returns its type.
func (t *translator) initializer(object *ctype) *ctype {
	if t.peek() == "{" {
		t.initializerList(object)
		return nil
	}
	value := t.operand(t.assignment)
	t.checkPointerKind(object, value.typ, value.lo)
	t.convert(value, object)
	return value.typ
}

// initializerList parses the braces that initialize an object. It does not follow
// which member a value is for, so a process that would do for any becomes an anytype.
func (t *translator) initializerList(object *ctype) {
	t.inside(func() {
		t.designator()
		if t.peek() == "{" {
			t.initializerList(object)
		} else if value := t.operand(t.assignment); object.holdsBaseOf(value.typ.processSpec(), map[*ctype]bool{}) {
			t.cast(value.extent, "__cc_anytype")
		}
	})
}

// designator steps over the ".member[index] =" of an initializer, if it is next.
func (t *translator) designator() {
	for {
		if t.peek() == "[" {
			t.group()
		} else if t.peek() == "." && t.isName(t.pos+1) {
			t.pos += 2
		} else {
			t.eat("=")
			return
		}
	}
}

// holdsBaseOf reports whether an object of type c is, or contains, a process of a type that s descends from.
func (c *ctype) holdsBaseOf(s *spec, seen map[*ctype]bool) bool {
	if c == nil || s == nil || s.original == nil || seen[c] {
		return false
	}
	seen[c] = true
	for _, member := range c.members {
		if member.holdsBaseOf(s, seen) {
			return true
		}
	}
	return s.descendsFrom(c.spec) || c.is(arrayKind) && c.of.holdsBaseOf(s, seen)
}

// derivationCode tells the run-time library, before the program's own constructors run, what s descends from.
func (t *translator) derivationCode(s *spec) code {
	return t.code(s.at, `__attribute__((__constructor__(101))) static void __cc_derive_$(void) {
static struct __cc_derivation __cc_link = {&__cc_type_$, &__cc_type_$, 0}; __cc_derive(&__cc_link); }
`, s.name, s.name, s.original.name)
}
