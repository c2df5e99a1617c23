package value

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/core"
)

// defaultSize is how many bytes are written at a bare address.
const defaultSize = 4

var clausePattern = regexp.MustCompile(`\s+(in|on|size)\s+(?:(?i:sbc|pid)\s+)?(\S*\d)$`)

// A Request is a text about memory, which may end in the clauses "in PID", "on SBC" and "size BYTES".
type Request struct {
	Scope
	Text   string // without its clauses
	Resume func()
	size   string
}

// NewRequest takes the clauses off text, and a view of the machine. A process's locals hold still only
// while the machine does, so it may pause that. The caller must call Resume, even after an error.
func NewRequest(text string, view func() *core.Core, pause func() (resume func())) (r Request, err error) {
	clauses := map[string]string{}
	for c := clausePattern.FindStringSubmatch(text); c != nil; c = clausePattern.FindStringSubmatch(text) {
		clauses[c[1]], text = c[2], strings.TrimSuffix(text, c[0])
	}
	r = Request{Text: text, size: clauses["size"], Resume: func() {}}
	if clauses["in"] != "" {
		r.Resume = pause()
	}
	r.Scope = ScopeOf(view())
	if clauses["in"] != "" {
		p, err := r.FindActive(clauses["in"])
		if err != nil {
			return r, err
		}
		r.PID, r.Alone = p.PID, true
	}
	home := 0
	if p := r.Process(r.PID); p != nil && r.Info.Go() {
		home = p.SBC
	}
	if r.SBC, err = strconv.Atoi(cmp.Or(clauses["on"], strconv.Itoa(home))); err != nil || r.SBC < 0 || r.SBC >= len(r.SBCs) {
		return r, fmt.Errorf("there is no SBC %s: they are numbered from 0 to %d", clauses["on"], len(r.SBCs)-1)
	}
	return r, nil
}

// ScopeOf puts first the locals of the process that stopped the machine.
func ScopeOf(view *core.Core) Scope { return Scope{Core: view, PID: view.Focus()} }

// Readable is Eval for a value that is to be read. With a size, that is the bytes at its address as one number.
func (r Request) Readable(text string) (Value, error) {
	eval := r.Eval
	if r.size != "" {
		eval = r.Writable
	}
	v, err := eval(text)
	if err == nil {
		err = r.Check(v)
	}
	return v, err
}

// Writable is Eval for a value that is to be written. With a size, or
// at a bare address, that is the bytes there as one number.
func (r Request) Writable(text string) (Value, error) {
	v, err := r.Eval(text)
	if err != nil || v.InMemory && r.size == "" {
		return v, err
	}
	size, _ := strconv.ParseUint(cmp.Or(r.size, fmt.Sprint(defaultSize)), 10, 8)
	if !slices.Contains([]uint64{1, 2, 4, 8}, size) {
		return v, fmt.Errorf("the size must be 1, 2, 4 or 8, not %s", r.size)
	}
	addr, _, err := r.Address(v)
	return Raw(addr, size), err
}
