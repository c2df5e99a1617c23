package translate

import "fmt"

// functionNames are the words for the current function's name. In a body they give the process type's.
var functionNames = set(`__func__ __FUNCTION__ __PRETTY_FUNCTION__`)

func (t *translator) processBody() {
	start, name := t.pos, t.pos+2
	s := t.specs[t.text(name)]
	if s == nil || !s.defined {
		t.failf(name, "the body of process type '%s' has no spec before it", t.text(name))
	}
	if s.hasBody {
		t.failf(name, "process type '%s' already has a body", s.name)
	}
	s.hasBody = true
	t.pos += 3
	t.openScope()
	defer t.closeScope()
	params := t.formals(s.params, name, fmt.Sprintf("the body of '%s'", s.name))
	t.oldStyleTypes(params)
	if t.peek() != "{" {
		t.failf(t.pos, "expected '{' to open the body of '%s'", s.name)
	}
	open := t.pos
	t.functionBody(&function{head: &name, spec: s})
	block := "struct __cc_start_" + s.name
	if t.cpp() {
		block = "__cc_start_" + s.name + "::__block"
	}
	t.replace(extent{start, t.pos}, t.code(start, "void __cc_body_$(void *__cc_start __attribute__((__unused__))) { $\n$$", s.name,
		t.unpack(params, block, "__cc_start", false), extent{open, t.pos}, t.code(t.pos-1, "}")))
}
