package translate

import "slices"

// A declarator gives a name, or none, its type.
type declarator struct {
	extent
	typ     *ctype
	name    int // -1 in an abstract declarator
	namePos int // where the name is or would be
}

// A parameter is one declaration in a parameter list.
type parameter struct {
	specifiers specifiers
	declarator declarator
}

// parameters is a parameter list.
type parameters struct {
	extent   // with its parentheses
	list     []parameter
	variadic bool
}

// unspecified reports whether the list is "()".
func (p *parameters) unspecified() bool { return p.hi-p.lo == 2 }

// oldStyle reports whether the list gives no types.
func (p *parameters) oldStyle() bool {
	return p.unspecified() || len(p.list) > 0 && p.list[0].specifiers.empty()
}

// declarator parses a declarator outside a spec's list of transactions, where
// trans makes a transaction pointer.
func (t *translator) declarator(s specifiers) declarator {
	if s.trans {
		return t.pointerDeclarator(s)
	}
	return t.declaratorOf(s.typ)
}

func (t *translator) declaratorOf(typ *ctype) declarator {
	t.nest()
	defer t.unnest()
	start := t.pos
	typ = t.pointers(typ)
	d := declarator{name: -1, namePos: t.pos}
	nested := t.peek() == "(" && t.startsDeclarator(t.pos+1)
	if nested {
		t.skip()
	} else if t.isName(t.pos) {
		d.name = t.pos
		t.pos++
	}
	d.typ = t.suffixes(typ)
	if end := t.pos; nested {
		t.pos = d.namePos + 1
		d = t.declaratorOf(d.typ)
		t.pos = end
	}
	d.extent = extent{start, t.pos}
	t.annotations()
	return d
}

// pointers takes the stars before a declarator's name, with their qualifiers.
func (t *translator) pointers(typ *ctype) *ctype {
	for {
		t.annotations()
		switch word := t.peek(); {
		case word == "*", t.cpp() && (word == "&" || word == "&&"):
			typ = pointerTo(typ)
		case t.cpp() && t.isName(t.pos) && t.text(t.pos+1) == "::":
			t.pos++
		case !t.is(t.pos, qualifiers):
			return typ
		}
		t.pos++
	}
}

// startsDeclarator tells a declarator in parentheses from a parameter list.
func (t *translator) startsDeclarator(i int) bool {
	switch t.text(i) {
	case "*", "(", "[", "&", "__attribute__":
		return true
	}
	if t.cpp() {
		return t.text(i+1) == "::" && t.text(i+2) == "*"
	}
	return t.isName(i) && !t.startsType(i)
}

// suffixes takes the brackets and parameter lists after a declarator's name.
func (t *translator) suffixes(typ *ctype) *ctype {
	var derived []*ctype
	for {
		if t.peek() == "(" {
			derived = append(derived, &ctype{kind: functionKind, params: t.parameters()})
		} else if t.peek() == "[" && t.text(t.pos+1) != "[" {
			derived = append(derived, &ctype{kind: arrayKind})
			t.group()
		} else {
			break
		}
	}
	for _, outer := range slices.Backward(derived) {
		outer.of, typ = typ, outer
	}
	return typ
}

func (t *translator) parameters() *parameters {
	params := &parameters{extent: extent{t.pos, t.after(t.pos)}}
	if t.text(t.pos+1) == "void" && t.text(t.pos+2) == ")" {
		t.skip()
		return params
	}
	t.openScope()
	defer t.closeScope()
	t.inside(func() {
		if t.eat("...") {
			params.variadic = true
			return
		}
		s := t.specifiers()
		p := parameter{s, t.declarator(s)}
		t.bindParameter(p.declarator)
		params.list = append(params.list, p)
		for t.pos < params.hi-1 && !t.eat(",") {
			t.skip()
		}
	})
	return params
}

func (t *translator) bindParameter(d declarator) {
	if d.name >= 0 {
		t.bind(t.text(d.name), binding{typ: d.typ})
	}
}

// typeName takes a type as a cast or sizeof spells it.
func (t *translator) typeName() *ctype { return t.declarator(t.specifiers()).typ }
