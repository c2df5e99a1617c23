package translate

import (
	"fmt"
	"slices"
)

// What a select becomes: its guards, one wait, a jump, and its alternatives.
// The user's statements stand in no generated loop or switch, so break and
// continue keep their meaning. Constant guards fold to a constant set.

func (t *translator) selectCode(sel *selection) code {
	const wordBits = 64
	words, screened := 1, false
	for _, alt := range sel.list {
		if alt.kind == acceptKind {
			words = max(words, alt.accept.trans.number/wordBits+1)
			screened = screened || alt.accept.screens()
		}
	}
	out := t.code(sel.at, "{ unsigned long __cc_open[$] = {0}; struct __cc_choice __cc_choice = {0, 0, 0}; struct __cc_taken __cc_taken __attribute__((__unused__));\n", words)
	for i, alt := range sel.list {
		if !alt.guard.empty() {
			t.add(&out, sel.at, "int __cc_guard$; ", i)
		}
	}
	for i, alt := range sel.list {
		var opens code
		switch alt.kind {
		case acceptKind:
			n := alt.accept.trans.number
			opens = t.code(alt.at, "__cc_open[$] |= 1UL << $;", n/wordBits, n%wordBits)
		case immediateKind:
			opens = t.code(alt.at, "__cc_offer_immediate(&__cc_choice, $);", i)
		case delayKind:
			opens = t.code(alt.at, "__cc_c_delay_alternative($, &__cc_choice, $);", t.parenthesized(alt.seconds), i)
		case terminateKind:
			opens = t.code(alt.at, "$__cc_offer_terminate(&__cc_choice);", t.alternativeCounter(alt))
		}
		if !alt.guard.empty() {
			opens = t.code(alt.guard.lo, "__cc_guard$ = ($) ? 1 : 0; if (__cc_guard$) { $ }", i, alt.guard, i, opens)
		}
		t.add(&out, alt.at, "$\n", opens)
	}
	wait := fmt.Sprintf("(__cc_open, %d, __cc_choice.__flags, __cc_choice.__seconds)", words)
	if screened {
		t.add(&out, sel.at, "__cc_screen$;\n$", wait, t.filterCallsCode(sel))
	} else {
		t.add(&out, sel.at, "__cc_taken = __cc_select$;\n$", wait, t.dispatchCode(sel))
	}
	t.add(&out, sel.at, "$__builtin_unreachable();\n", t.fallbackCode(sel))
	for i, alt := range sel.list {
		if alt.kind == terminateKind {
			continue
		}
		var head code
		if alt.kind == acceptKind {
			head = t.acceptCode(alt.accept, "__cc_taken.__block")
		}
		t.add(&out, alt.at, "$: { $$$", sel.label(i), t.alternativeCounter(alt), head, alt.rest)
		t.add(&out, max(alt.at, alt.rest.hi-1), "} goto __cc_end$;\n", sel.id)
	}
	t.add(&out, t.pos-1, "__cc_end$:; }", sel.id)
	return out
}

func (sel *selection) label(i int) string { return fmt.Sprintf("__cc_alternative%d_%d", sel.id, i) }

// isOpen returns the condition that an alternative's guard held.
func (sel *selection) isOpen(i int) string {
	if sel.list[i].guard.empty() {
		return "1"
	}
	return fmt.Sprint("__cc_guard", i)
}

// dispatchCode jumps to the first open alternative for the transaction that was accepted.
func (t *translator) dispatchCode(sel *selection) code {
	var order []int
	rivals := map[int][]int{}
	for i, alt := range sel.list {
		if alt.kind == acceptKind {
			n := alt.accept.trans.number
			if rivals[n] == nil {
				order = append(order, n)
			}
			rivals[n] = append(rivals[n], i)
		}
	}
	out := t.code(sel.at, "switch (__cc_taken.__trans) {")
	for _, n := range order {
		t.add(&out, sel.at, " case $:", n)
		last := len(rivals[n]) - 1
		for _, i := range rivals[n][:last] {
			t.add(&out, sel.at, " if ($) goto $;", sel.isOpen(i), sel.label(i))
		}
		t.add(&out, sel.at, " goto $;", sel.label(rivals[n][last]))
	}
	t.add(&out, sel.at, " }\n")
	return out
}

// fallbackCode jumps to the immediate or delay alternative of a select that took no call.
func (t *translator) fallbackCode(sel *selection) code {
	var cases code
	for i, alt := range sel.list {
		if alt.kind == immediateKind || alt.kind == delayKind {
			t.add(&cases, sel.at, " case $: goto $;", i, sel.label(i))
		}
	}
	if cases == nil {
		return nil
	}
	return t.code(sel.at, "switch (__cc_choice.__alternative) {$ }\n", cases)
}

// filterCallsCode looks through the waiting calls until one will do or the select
// gives up. The alternative with the oldest acceptable call wins.
func (t *translator) filterCallsCode(sel *selection) code {
	var scans, cases code
	for i, alt := range sel.list {
		if alt.kind == acceptKind {
			scans = append(scans, t.scanCode(alt.accept, sel.isOpen(i), i)...)
			t.add(&cases, sel.at, " case $: goto $;", i, sel.label(i))
		}
	}
	return slices.Concat(
		t.code(sel.at, "do { struct __cc_waiting __cc_best = {0, 0, 0}, __cc_next; int __cc_winner = -1;\n"),
		scans,
		t.code(sel.at, `if (__cc_best.__call) { __cc_take(__cc_best.__call); __cc_taken.__block = __cc_best.__block; switch (__cc_winner) {$ } }
} while (__cc_rescan() == 0);
`, cases))
}

// scanCode walks the calls of one alternative. Its first acceptable call must
// be older than the best so far; a by clause then picks among all of its calls.
func (t *translator) scanCode(a *accept, isOpen string, i int) code {
	n := a.trans.number
	out := t.code(a.at, `if ($) { struct __cc_key __cc_least __attribute__((__unused__)) = {{0, 0}};
for (__cc_next = __cc_peek($, 0); __cc_next.__call; __cc_next = __cc_peek($, __cc_next.__call)) {
if (__cc_winner >= 0 && __cc_winner != $ && __cc_next.__order >= __cc_best.__order) { break; } {
`, isOpen, n, n, i)
	if a.screens() {
		out = append(out, t.unpack(a.params, t.blockType(a.trans), "__cc_next.__block", true)...)
	}
	if !a.suchthat.empty() {
		t.add(&out, a.suchthat.lo, "if ($) {} else { continue; }\n", a.suchthat)
	}
	if a.by.empty() {
		t.add(&out, a.at, "__cc_best = __cc_next; __cc_winner = $; break; } } }\n", i)
		return out
	}
	auto := "__extension__ __auto_type"
	if t.cpp() {
		auto = "auto"
	}
	t.add(&out, a.by.lo, `{ $ __cc_by = +($); __typeof__(__cc_by) __cc_before;
if (__cc_winner != $) { __cc_winner = $; __cc_best.__order = __cc_next.__order; }
else { __builtin_memcpy(&__cc_before, &__cc_least, sizeof __cc_by); if (!(__cc_by < __cc_before)) continue; }
__builtin_memcpy(&__cc_least, &__cc_by, sizeof __cc_by); __cc_best.__call = __cc_next.__call; __cc_best.__block = __cc_next.__block; } } } }
`, auto, a.by, i, i)
	return out
}
