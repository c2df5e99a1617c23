package translate

// A ctype is as much of a C type as it takes to tell p.put(1) on a process from
// the same words on a structure. The nil ctype is every other type.
type ctype struct {
	kind     typeKind
	of       *ctype            // what a pointer points to; the result of a function or transaction
	members  map[string]*ctype // of a record
	constant bool              // of a record: it may have a const member, and so cannot be assigned
	spec     *spec             // of a process; nil for anytype
	params   *parameters       // of a function or transaction
	async    bool              // of a transaction
}

type typeKind int

const (
	otherKind typeKind = iota
	voidKind
	pointerKind
	arrayKind
	functionKind
	recordKind
	processKind
	transactionKind // what a transaction pointer points to
)

var (
	voidType = &ctype{kind: voidKind}
	anyType  = &ctype{kind: processKind}
)

func (c *ctype) is(kind typeKind) bool { return c != nil && c.kind == kind }

func (c *ctype) points() bool { return c.is(pointerKind) || c.is(arrayKind) }

func pointerTo(c *ctype) *ctype { return &ctype{kind: pointerKind, of: c} }

// target returns the type of *c.
func (c *ctype) target() *ctype {
	switch {
	case c.points():
		return c.of
	case c.is(functionKind), c.is(transactionKind):
		return c
	}
	return nil
}

func (c *ctype) member(name string) *ctype {
	if !c.is(recordKind) {
		return nil
	}
	return c.members[name]
}

// A binding is the meaning of a name in a scope.
type binding struct {
	typ          *ctype
	typedef      bool
	unprototyped bool // only declared as f(), which says nothing of where it comes from
	depth        int
	hidden       *binding
}

// scopes holds C's ordinary names, and its tags under tagKey.
type scopes struct {
	bindings map[string]*binding
	inner    [][]string // the names bound in each open scope but the file's
}

func tagKey(name string) string { return "struct " + name }

func (s *scopes) openScope() { s.inner = append(s.inner, nil) }

func (s *scopes) closeScope() {
	last := len(s.inner) - 1
	for _, name := range s.inner[last] {
		s.bindings[name] = s.bindings[name].hidden
	}
	s.inner = s.inner[:last]
}

func (s *scopes) atFileScope() bool { return len(s.inner) == 0 }

func (s *scopes) bind(name string, b binding) {
	b.depth, b.hidden = len(s.inner), s.bindings[name]
	s.bindings[name] = &b
	if b.depth > 0 {
		s.inner[b.depth-1] = append(s.inner[b.depth-1], name)
	}
}
