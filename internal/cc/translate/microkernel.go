package translate

import "fmt"

// In C the calls of <microkernel.h> have no prototypes, or ones that the compiler
// only warns about. An argument with one level of pointer too many is refused here.

// A microkernelMistake holds unless the function turns out to be the program's own.
type microkernelMistake struct {
	function string
	at       int
	wanted   string
}

// noteMicrokernelCall is called for each call of a function in C.
func (t *translator) noteMicrokernelCall(callee extent, args []operand) {
	name := t.text(callee.lo)
	if b := t.bindings[name]; callee.hi != callee.lo+1 || b != nil && b.depth > 0 && !b.unprototyped {
		return
	}
	if name == "rcall" && len(args) > 0 {
		args = args[1:]
	}
	if len(args) == 0 {
		return
	}
	arg, wanted := args[0], ""
	twoLevels := arg.typ.target().is(pointerKind)
	switch name {
	case "listen": // which takes the address of a medium too
		if h := t.old.history[name]; twoLevels && h != nil && len(h.system) > 0 && !h.owned {
			t.cast(arg.extent, "void *")
		}
	case "p", "v", "thoth_receive":
		if twoLevels {
			wanted = "the address of an int, not that of a pointer"
		}
	case "emit", "thoth_create", "rcall":
		if twoLevels {
			wanted = "a procedure, not the address of a pointer to one"
		}
	case "absorb", "thoth_send", "thoth_reply":
		if t.text(arg.lo) == "&" {
			wanted = "a pid, not its address"
		}
	}
	if wanted != "" {
		t.microkernelMistakes = append(t.microkernelMistakes, microkernelMistake{name, arg.lo, wanted})
	}
}

// checkMicrokernelCalls is called once the whole file has been seen. Without the
// header the function may be another file's, so the most that is due is a warning.
func (t *translator) checkMicrokernelCalls() {
	for _, m := range t.microkernelMistakes {
		message := fmt.Sprintf("%s takes %s", m.function, m.wanted)
		switch h := t.old.history[m.function]; {
		case h == nil || h.owned:
		case len(h.system) > 0:
			t.errorf(m.at, "%s", message)
		case t.emitsWithoutHeader():
			t.warnings = append(t.warnings, warning{at: m.at, message: message})
		}
	}
}
