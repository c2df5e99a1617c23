package translate

import "fmt"

// What a spec becomes. In both languages a call travels in a block that holds
// the result, if there is one, and then the arguments, laid out as a structure.

func (t *translator) specCode(s *spec) code {
	var names, out code
	for _, tr := range s.list {
		t.add(&names, s.at, `"$", `, tr.name)
	}
	linkage := ""
	if t.cpp() {
		linkage = `extern "C" `
	}
	t.add(&out, s.at, "static const char *const __cc_names_$[] = {$0};\n", s.name, names)
	t.add(&out, s.at, "$__attribute__((__weak__)) const struct __cc_type __cc_type_$ = {\"$\", $, __cc_names_$};\n", linkage, s.name, s.name, len(s.list), s.name)
	t.add(&out, s.at, "$void __cc_body_$(void *);\n", linkage, s.name)
	t.add(&out, s.at, `__asm__(".pushsection $; .ascii \"$ $\\n\"; .popsection");`+"\n", SpecSection, s.name, s.outline())
	if s.original != nil {
		out = append(out, t.derivationCode(s)...)
	}
	if t.cpp() {
		out = append(out, t.classCode(s)...)
	} else {
		out = append(out, t.creatorCode(s)...)
	}
	out = append(out, t.startDebugInfo(s)...)
	for _, tr := range s.list {
		if !t.cpp() {
			out = append(out, t.stubCode(tr)...)
		}
		out = append(out, t.transactionDebugInfo(tr)...)
	}
	if !t.cpp() {
		return append(out, t.shapeCode(s)...)
	}
	t.postamble = append(t.postamble, t.shapeCode(s)...) // a class may be completed after the spec
	return out
}

// typeOf returns specifiers without a storage class, and with an implicit int written out.
func (t *translator) typeOf(s specifiers) code {
	t.countOutput(s.lo, s.hi-s.lo) // each declarator repeats them
	var out code
	from := s.lo
	for i := s.lo; i < s.hi; i = t.after(i) {
		if t.is(i, storageClasses) {
			out, from = append(out, t.copyOf(extent{from, i})...), i+1
		}
	}
	out = append(out, t.copyOf(extent{from, s.hi})...)
	if s.typeAt < 0 {
		t.add(&out, s.lo, " int")
	}
	return out
}

// renamed returns a declarator with something else in the place of its name.
func (t *translator) renamed(d declarator, name string) code {
	return t.code(d.namePos, "$ $ $", extent{d.lo, d.namePos}, name, extent{d.afterName(), d.hi})
}

func (d declarator) afterName() int { return max(d.namePos, d.name+1) }

// A layout is a parameter list in the three forms that a C stub needs.
type layout struct {
	members code // of the block
	formals code // of the function, each after a comma
	values  code // the block's initializer
}

func (t *translator) layout(params *parameters) layout {
	var l layout
	for i, p := range params.list {
		d, typ := p.declarator, t.typeOf(p.specifiers)
		name := fmt.Sprint("__cc_", i)
		if d.name >= 0 {
			name = t.text(d.name)
		}
		// The bound of an array parameter means nothing, and may name another parameter.
		rest := t.copyOf(extent{d.afterName(), d.hi})
		if t.text(d.afterName()) == "[" {
			rest = t.code(d.namePos, "[] $", extent{t.after(d.afterName()), d.hi})
		}
		// The comma turns arrays and functions into pointers, and drops qualifiers.
		t.add(&l.members, d.namePos, "__typeof__((void)0, *(__typeof__($ $ $) *)0) __$; ", typ, extent{d.lo, d.namePos}, rest, i)
		t.add(&l.formals, d.namePos, ", $ $", typ, t.renamed(d, name))
		t.add(&l.values, d.namePos, ".__$ = $, ", i, name)
	}
	return l
}

const inlined = "__extension__ static __inline__ __attribute__((__always_inline__, __unused__))"

// creatorCode defines the function that a create calls.
func (t *translator) creatorCode(s *spec) code {
	l := t.layout(s.params)
	return t.code(s.at, `__extension__ struct __cc_start_$ { $};
$ $ __cc_create_$(long __cc_priority, int __cc_placed, long __cc_processor$) {
struct __cc_start_$ __cc_block = {$};
return ($)__cc_create(&__cc_type_$, __cc_body_$, &__cc_block, sizeof __cc_block, __cc_priority, __cc_placed, __cc_processor); }
`, s.name, l.members, inlined, s.valueType(), s.name, l.formals, s.name, l.values, s.valueType(), s.name, s.name)
}

// stubCode defines a transaction's block, the function that every call of it
// goes through, and the description that a pointer to it refers to.
func (t *translator) stubCode(tr *transaction) code {
	d, l := tr.declarator, t.layout(tr.typ.params)
	result, block, stub := tr.symbol("result"), tr.symbol("block"), tr.symbol("call")
	out := t.code(d.name, "typedef $ $ $ $ $;\n", t.typeOf(tr.specifiers), extent{d.lo, d.name}, result,
		extent{d.name + 1, tr.typ.params.lo}, extent{tr.typ.params.hi, d.hi})
	member, value, send := "", "", "__cc_meet"
	if tr.typ.of != voidType {
		member, value = "__typeof__((void)0, *("+result+" *)0) __cc_result; ", " return __cc_block.__cc_result;"
	}
	if tr.typ.async {
		send = "__cc_post"
	}
	t.add(&out, d.name, `__extension__ struct $ { $$};
$ $ $(__cc_anytype __cc_server, struct __cc_limit *__cc_limit$) {
struct $ __cc_block = {$};
$((__cc_pid)__cc_server, &__cc_type_$, $, &__cc_block, sizeof __cc_block, __cc_limit);$ }
static const struct __cc_target $ __attribute__((__unused__)) = {&__cc_type_$, $, sizeof(struct $), $, (void (*)(void))$};
`, block, member, l.members, inlined, result, stub, l.formals, block, l.values,
		send, tr.spec.name, tr.number, value, tr.symbol("target"), tr.spec.name, tr.number, block, flag(tr.typ.async), stub)
	return out
}

func flag(b bool) int {
	if b {
		return 1
	}
	return 0
}

// classCode defines the C++ class of a process type. Each transaction is a
// callable member that overlays the process value.
func (t *translator) classCode(s *spec) code {
	var out, members code
	class := s.valueType()
	t.add(&out, s.at, "typedef __cc_creator<$, void $> __cc_start_$;\n", class, t.cppParameters(s.params, s.at), s.name)
	for _, tr := range s.list {
		d := tr.declarator
		t.add(&out, d.name, "typedef __cc_entry<$, $, $, $ $> $;\n", class, tr.number, flag(tr.typ.async), t.typeOf(tr.specifiers), t.renamed(d, ""), tr.symbol("entry"))
		t.add(&members, d.name, "$ $; ", tr.symbol("entry"), tr.name)
	}
	var bases code
	for base := s.original; base != nil; base = base.original {
		t.add(&bases, s.at, allowConversion+"($ *); ", base.valueType())
	}
	t.add(&out, s.at, `struct $ : __cc_value<$> {
union { __cc_pid __pid; $};
$() = default;
constexpr $(decltype(nullptr)) : __pid(0) {}
constexpr $(__cc_anytype __any) : __pid(__any.__pid) {}
template <class __cc_D, class = decltype(__cc_D::__cc_stands_for(static_cast<$ *>(nullptr)))>
constexpr $(const __cc_D &__derived) : __pid(__derived.__pid) {}
$static constexpr const __cc_type *__cc_spec() { return &__cc_type_$; }
static constexpr auto __cc_code() { return __cc_body_$; } };
`, class, class, members, class, class, class, class, class, bases, s.name, s.name)
	return out
}

func (t *translator) cppParameters(params *parameters, at int) code {
	if params.empty() {
		return t.code(at, "()")
	}
	return t.copyOf(params.extent)
}
