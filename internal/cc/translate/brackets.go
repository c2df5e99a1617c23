package translate

var closers = map[string]string{"(": ")", "[": "]", "{": "}"}

// pairBrackets gives every bracket its partner, so that the parser can step
// over a group at once and can never run out of one.
func (t *translator) pairBrackets() {
	var open []int
	for i := range t.end() {
		if t.at(i).kind == unclosedLiteral {
			t.failf(i, "this quotation mark is never closed")
		}
		if closers[t.text(i)] != "" {
			open = append(open, i)
			t.checkDepth(len(open), i)
			continue
		}
		if !t.closes(i) {
			continue
		}
		if len(open) == 0 {
			t.failf(i, "this '%s' closes nothing", t.text(i))
		}
		last := open[len(open)-1]
		if closers[t.text(last)] != t.text(i) {
			if t.text(last) == "{" {
				t.failf(i, "this '%s' closes nothing", t.text(i))
			}
			t.failf(last, "this '%s' is never closed", t.text(last))
		}
		t.list[last].partner, t.list[i].partner = int32(i), int32(last)
		open = open[:len(open)-1]
	}
	if len(open) > 0 {
		culprit := t.likelyUnclosed(open[len(open)-1])
		t.failf(culprit, "this '%s' is never closed", t.text(culprit))
	}
}

// likelyUnclosed looks past an unpaired bracket for the brace that really lost
// its partner: the first to be closed further left than it was opened.
func (t *translator) likelyUnclosed(unpaired int) int {
	for i := unpaired; i < t.end(); i++ {
		if tok := t.at(i); tok.text == "}" && tok.line != t.at(i-1).line && tok.indent < t.at(int(tok.partner)).indent {
			return int(tok.partner)
		}
	}
	return unpaired
}

// afterAngles returns the index past the template arguments that open at i, or
// i if they do not close soon.
func (t *translator) afterAngles(i int) int {
	const reach = 200
	depth := 0
	for j, n := i, 0; n < reach && !t.closes(j); j, n = t.after(j), n+1 {
		switch t.text(j) {
		case "<":
			depth++
		case ">":
			depth--
		case ">>":
			depth -= 2
		case ";", "{", "?", "||":
			return i
		}
		if depth <= 0 {
			return j + 1
		}
	}
	return i
}
