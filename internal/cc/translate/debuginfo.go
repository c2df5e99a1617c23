package translate

import "fmt"

// Each block of a spec is described in the debugging information by the type of an unused
// variable. The monitor shows calls by it, and the host learns from it what may go to another machine.

// startDebugInfo describes the block of a create.
func (t *translator) startDebugInfo(s *spec) code {
	variable, start := "__cc_args_start_"+s.name, "__cc_start_"+s.name
	if !t.cpp() {
		return t.debugInfoCode(s.at, variable, t.code(s.at, "struct $ *__block;", start), s.params)
	}
	signature := t.code(s.at, "void (*__signature) $", t.cppParameters(s.params, s.at))
	return t.debugInfoCode(s.at, variable, t.cppBlockMembers(s.at, start, signature), s.params)
}

// transactionDebugInfo describes the block of a call.
func (t *translator) transactionDebugInfo(tr *transaction) code {
	at, variable := tr.declarator.name, tr.symbol("args")
	if !t.cpp() {
		return t.debugInfoCode(at, variable, t.code(at, "struct $ *__block;", tr.symbol("block")), tr.typ.params)
	}
	signature := t.code(at, "$ $", t.typeOf(tr.specifiers), t.renamed(tr.declarator, "(*__signature)"))
	return t.debugInfoCode(at, variable, t.cppBlockMembers(at, tr.symbol("entry"), signature), tr.typ.params)
}

// cppBlockMembers gives the block of an entry or a creator, and its signature as written, since a
// template's arguments lose their typedefs. The block is instantiated at the end of the file.
func (t *translator) cppBlockMembers(at int, callee string, signature code) code {
	t.add(&t.postamble, at, "static_assert($::__instantiate_block());\n", callee)
	return t.code(at, "$::__block *__block; $;", callee, signature)
}

// debugInfoCode declares the variable. After the given members comes one for the name of each parameter.
func (t *translator) debugInfoCode(at int, variable string, members code, params *parameters) code {
	names := ""
	for i, p := range params.list {
		if name := p.declarator.name; name >= 0 {
			names += fmt.Sprintf("char __%d_%s; ", i, t.text(name))
		}
	}
	return t.code(at, "static struct { $ $} *$ __attribute__((__unused__));\n", members, names, variable)
}
