package translate

// Jumps and accepts. The compiler completes a call on every ordinary way out of
// its accept. It does not on longjmp, a computed goto or one from a nested function,
// so where those land the generated code completes all calls but the ones whose accepts it is in.

// A labelUse is a label, or the label of a goto.
type labelUse struct {
	at         int
	accept     *accept
	isLoneBody bool // it labels the body of an if or a loop, which must stay one statement
}

var setjmps = set(`setjmp _setjmp sigsetjmp __builtin_setjmp`)

// afterSetjmp is called for each call just parsed.
func (t *translator) afterSetjmp(callee extent) {
	if t.fn.spec != nil && callee.hi == callee.lo+1 && setjmps[t.text(callee.lo)] {
		whole := extent{callee.lo, t.pos}
		t.replace(whole, t.code(callee.lo, "__cc_landed($, $)", whole, t.fn.accept.open()))
	}
}

// noteGoto is called after the word goto.
func (t *translator) noteGoto() {
	if t.peek() == "*" {
		t.fn.hasIndirectJump = true
	} else {
		t.fn.gotos = append(t.fn.gotos, labelUse{at: t.pos, accept: t.fn.accept})
	}
}

// checkJumps is called at the end of a function.
func (t *translator) checkJumps() {
	t.checkBranchJumps()
	if t.fn.spec == nil {
		return
	}
	// A name may label several places, by way of __label__.
	places := map[string][]labelUse{}
	for _, label := range t.fn.labels {
		places[t.text(label.at)] = append(places[t.text(label.at)], label)
		switch {
		case !t.fn.hasIndirectJump:
		case label.isLoneBody:
			t.replaceToken(label.at+1, ": if (__cc_reply($), 0) {} else", label.accept.open())
		default:
			t.replaceToken(label.at+1, ": __cc_reply($);", label.accept.open())
		}
	}
	for _, jump := range t.fn.gotos {
		targets := places[t.text(jump.at)]
		if len(targets) != 1 || targets[0].accept == nil {
			continue
		}
		if a := targets[0].accept; jump.at < a.body.lo || jump.at >= a.body.hi {
			t.errorf(jump.at, "goto cannot jump into the accept of '%s'", a.trans.name)
		}
	}
}
