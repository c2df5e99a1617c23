package translate

import "slices"

// C23 reserves words that an older program may use as names.

// prescanBool makes bool a keyword of C, as it is from C23 on, unless the program declares that name.
func (t *translator) prescanBool() {
	var uses []int
	for i := 0; i < t.end() && !t.cpp(); i++ {
		if t.text(i) != "bool" {
			continue
		}
		afterType := t.is(i-1, basicTypes) || t.is(i-1, tags) || t.text(i-1) == "*"
		if next := t.text(i + 1); afterType || next == ";" || next == "." || assignOperators[next] {
			return
		}
		uses = append(uses, i)
	}
	for _, i := range uses {
		t.list[i].kind = keyword
	}
}

// isC23 reports whether the compiler reads C23, which <bp/language.h> shows by declaring a name.
func (t *translator) isC23() bool { return t.bindings["__cc_c23"] != nil }

// isC23Word reports whether one of the given keywords of C23 stands at i.
func (t *translator) isC23Word(i int, words ...string) bool {
	return slices.Contains(words, t.text(i)) && t.isC23()
}
