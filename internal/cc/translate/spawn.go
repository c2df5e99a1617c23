package translate

import "strings"

// CC++'s spawn. The spawner evaluates the callee's object and the arguments,
// and the new task makes the call, in a lambda that takes them as parameters.

func (t *translator) startsSpawn(at int) bool {
	return t.cpp() && (t.isKeywordBeforeExpression(at, "spawn") || t.text(at) == "spawn" && t.text(at+1) == "[" && !t.isUserDeclared(at))
}

func (t *translator) spawn() {
	start := t.pos
	end := t.find(start, ";")
	open := t.closer(end - 1)
	if t.text(end) != ";" || t.text(end-1) != ")" || open <= start+1 {
		t.failf(start, "spawn must be followed by a function call and ';'")
	}
	t.pos++
	t.sequence(end)
	t.pos = end + 1

	var params, passed, given code
	for i, arg := range t.commaList(extent{open + 1, end - 1}) {
		if i > 0 {
			t.add(&passed, arg.lo, ", ")
		}
		switch {
		case t.text(arg.lo) == "{":
			t.errorf(arg.lo, "an argument of spawn cannot be a bare list in braces: put its type before it")
		case arg.hi == arg.lo+1 && (t.at(arg.lo).kind == literal || t.text(arg.lo) == "__null"):
			t.add(&passed, arg.lo, "$", arg) // a copy of 0 would be no null pointer
		default:
			pack := ""
			if t.text(arg.hi-1) == "..." {
				pack = "..."
			}
			t.add(&params, start, ", auto &&$__cc_$", pack, i)
			t.add(&passed, arg.lo, "static_cast<decltype(__cc_$)>(__cc_$)$", i, i, pack)
			t.add(&given, arg.lo, ", $", arg)
		}
	}
	before, callee, name := t.spawnCallee(extent{start + 1, open})
	call := t.code(open, "$($)", callee, passed)
	// C++20 deprecates that [=] captures this, and has no other form that is right both in and outside a class.
	t.replace(extent{start, t.pos}, t.withoutWarning(start, "-Wdeprecated", t.code(start,
		"$ $ __cc_spawn(&__cc_kind, [=](__cc_branch$) mutable __attribute__((__noinline__)) -> decltype(void($)) { $; }$);",
		t.taskKind(start, strings.TrimSpace("spawn "+name)), before, params, call, call, given)))
}

// spawnCallee splits a callee into what the spawner evaluates and what the task calls, and finds its name.
func (t *translator) spawnCallee(e extent) (before, callee code, name string) {
	if t.afterTypeName(e.lo) == e.hi {
		for i := e.lo; i < e.hi && t.text(i) != "<"; i++ {
			name += t.text(i)
		}
		return nil, t.copyOf(e), name
	}
	for i := e.lo; i < e.hi; i = t.after(i) {
		if t.text(i) != "." && t.text(i) != "->" || t.afterTypeName(i+1) != e.hi {
			continue
		}
		before, object := t.spawnObject(extent{e.lo, i}, t.text(i) == "->")
		return before, t.code(e.lo, "$$", object, extent{i, e.hi}), t.text(i + 1)
	}
	if end := e.hi - 1; t.text(e.lo) == "(" && t.closer(e.lo) == end {
		if i := min(t.find(e.lo+1, ".*"), t.find(e.lo+1, "->*")); i < end {
			before, object := t.spawnObject(extent{e.lo + 1, i}, t.text(i) == "->*")
			t.add(&before, i, " auto __cc_member = __cc_plain($);", t.parenthesized(extent{i + 1, end}))
			return before, t.code(e.lo, "($$ __cc_member)", object, one(i)), ""
		}
	}
	return t.code(e.lo, "auto __cc_target = $;", t.parenthesized(e)), t.code(e.lo, "__cc_target"), ""
}

// spawnObject has the spawner evaluate the object of a member function, or a pointer to it.
func (t *translator) spawnObject(e extent, pointer bool) (before, object code) {
	if pointer {
		return t.code(e.lo, "auto __cc_target = __cc_plain($);", t.parenthesized(e)), t.code(e.lo, "__cc_target")
	}
	return t.code(e.lo, "auto __cc_target = __cc_receiver_of($);", t.parenthesized(e)), t.code(e.lo, "__cc_target.__object")
}
