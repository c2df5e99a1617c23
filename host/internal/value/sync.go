package value

// sync shows a sync variable of CC++ by its value. bp/sync.h has the layout.
func (s *shower) sync(v Value, depth int) (Shown, error) {
	if !v.InMemory {
		return Shown{}, errNotKept
	}
	if written, err := s.word(At(long, v.Addr)); err != nil || written == 0 {
		return Shown{"<unwritten>", map[string]string{"unavailable": "unwritten"}}, err
	}
	all := members(v)
	return s.show(all[len(all)-1].Value, depth+1), nil
}
