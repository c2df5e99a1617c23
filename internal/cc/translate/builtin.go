package translate

// builtins maps each built-in name to its name in the run-time's header, where
// it is "__cc_c_" followed by the name that diagnostics show.
var builtins = map[string]string{
	"c_count":   "__cc_c_c_transcount",
	"c_nullpid": "((__cc_anytype)0)",
}

func init() {
	for name := range set(`c_mypid c_active c_completed c_invalid c_valid c_abort c_wait c_transcount c_getpriority
		c_setpriority c_changepriority c_processorid c_associate shmalloc`) {
		builtins[name] = "__cc_c_" + name
	}
}

func isBuiltin(word string) bool { return builtins[word] != "" }

func (t *translator) isMypid(e extent) bool {
	return e.hi-e.lo == 3 && t.text(e.lo) == "c_mypid" && t.edits[e.lo] != nil
}

func (t *translator) builtin() *ctype {
	at, name := t.pos, t.peek()
	t.replaceToken(at, builtins[name])
	t.pos++
	if name == "c_nullpid" {
		if t.cpp() {
			t.replaceToken(at, "nullptr")
		}
		return anyType
	}
	if t.peek() != "(" {
		return nil
	}
	switch name {
	case "c_mypid":
		t.group()
		if whole := (extent{at, t.pos}); t.cpp() && t.peek() == "." && t.fn.spec != nil {
			t.replace(whole, t.code(at, "$($)", t.fn.spec.valueType(), whole))
		}
		return anyType
	case "c_transcount", "c_count":
		t.transcount(at)
	case "c_associate":
		if args := t.arguments(); len(args) == 2 {
			if typ := t.requirePointer(args[1], name); typ != nil && len(typ.params.list) > 0 {
				t.errorf(args[1].lo, "the transaction of an interrupt cannot have parameters")
			}
		}
	case "c_wait", "shmalloc":
	default:
		return takesProcess
	}
	return nil
}

// takesProcess is the type of the other built-in functions, as far as their first parameter.
var takesProcess = &ctype{kind: functionKind, params: &parameters{list: []parameter{{declarator: declarator{typ: anyType}}}}}

// requirePointer checks, in C, that an argument names a transaction of a process.
func (t *translator) requirePointer(arg operand, builtin string) *ctype {
	if typ := arg.typ.target(); typ.is(transactionKind) {
		t.cast(arg.extent, "unsigned long")
		return typ
	}
	if !t.cpp() {
		t.errorf(arg.lo, "%s needs a transaction of a process here, as in 'p.t'", builtin)
	}
	return nil
}

// transcount parses the arguments of c_transcount: (p, t), (p.t), or in a body (t).
func (t *translator) transcount(at int) {
	open, end := t.pos, t.closer(t.pos)
	name := end - 1
	var process code
	var s *spec
	switch own := t.fn.spec; {
	case own != nil && name == open+1 && own.byName[t.text(name)] != nil:
		process, s = t.code(at, "__cc_c_c_mypid()"), own
	case t.isName(name) && t.text(name-1) == ",":
		var typ *ctype
		t.nest()
		t.pos++
		t.until(name-1, func() { typ = t.assignment() })
		t.unnest()
		if !t.cpp() && !typ.is(processKind) {
			t.failf(open+1, "the first argument of %s must be a process", t.text(at))
		}
		if process = t.copyOf(extent{open + 1, name - 1}); typ != nil {
			s = typ.spec
		}
	default:
		if args := t.arguments(); len(args) == 1 {
			t.requirePointer(args[0], t.text(at))
		} else {
			t.errorf(at, "%s takes a process and the name of one of its transactions", t.text(at))
		}
		return
	}
	t.pos = end + 1
	if s == nil {
		s = t.likelyOwner(t.text(name))
	}
	var out code
	switch {
	case t.cpp() && s == nil:
		out = t.code(at, "__cc_c_c_transcount(($).$)", process, one(name))
	case t.cpp():
		out = t.code(at, "__cc_c_c_transcount(__cc_typed<$>($).$)", s.valueType(), process, one(name))
	case s == nil:
		t.failf(name, "cannot tell which process type '%s' belongs to: cast the process to its type", t.text(name))
	default:
		out = t.code(at, "__cc_transcount((__cc_pid)($), $)", process, t.transactionNamed(s, name).number)
	}
	t.replace(extent{at, t.pos}, out)
}

// likelyOwner returns the process type meant when an anytype is asked about a
// transaction: that of the body, or else the only one with such a transaction.
func (t *translator) likelyOwner(name string) *spec {
	if own := t.fn.spec; own != nil && own.byName[name] != nil {
		return own
	}
	if owners := t.owners[name]; len(owners) == 1 {
		return owners[0]
	}
	return nil
}
