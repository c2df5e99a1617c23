package layout

import "github.com/concurrent-c/backplane/internal/debuginfo"

// inWords gives the Bounds of a function's parameters among the words that rcall passes.
// Floating arguments travel apart, and take no word.
func (f *finder) inWords(parameters []debuginfo.Field) (bounds []Bound) {
	var offset uint64
	for i, p := range parameters {
		words, ok := wordsOf(p.Type)
		if !ok { // the places of the later parameters are not known, and need not be
			return append(bounds, f.bounds(single(always, "an object that rcall cannot copy"), offset, parameter(i, p.Name))...)
		}
		bounds = append(bounds, f.bounds(f.in(p.Type), offset, parameter(i, p.Name))...)
		offset += words * word
	}
	return bounds
}

// wordsOf returns how many integer registers an argument takes. It reports false if
// that depends on the board, or if the argument is passed by its address or on the stack.
func wordsOf(t *debuginfo.Type) (words uint64, ok bool) {
	const registers = 2 // the most that one argument takes
	if t.Size > registers*word || t.Incomplete {
		return 0, false
	}
	if t.Kind == debuginfo.Opaque { // as a pointer to a member, or nullptr
		return max(t.Size/word, 1), true
	}
	s := scalars{steps: 1 << 10}
	s.count(t)
	switch {
	case s.steps < 0 || s.wide:
		return 0, false
	case s.floating == 0:
		return (t.Size + word - 1) / word, true
	}
	return 0, s.others == 0 && s.floating <= registers
}

// scalars counts the numbers and pointers that make up a small type.
type scalars struct {
	floating, others int
	wide             bool // one is a long double
	steps            int  // that are left: in a damaged image a type may contain itself
}

func (s *scalars) count(t *debuginfo.Type) {
	if s.steps--; s.steps < 0 {
		return
	}
	switch t.Kind {
	case debuginfo.Struct:
		for _, member := range t.Fields {
			s.count(member.Type)
		}
	case debuginfo.Array:
		for i := uint64(0); i < t.Count && s.steps >= 0; i++ {
			s.count(t.Elem())
		}
	case debuginfo.Float:
		s.floating++
		s.wide = s.wide || t.Size > word
	default:
		s.others++
	}
}
