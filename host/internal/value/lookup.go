package value

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"iter"
	"path"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// Bounds on the search for a local variable.
const (
	maxFrames = 50
	maxOwners = 2
)

// words reads memory as an SBC sees it.
func (s Scope) words(sbc int) debuginfo.WordReader {
	return func(addr abi.Addr) (uint64, bool) {
		var data [8]byte
		err := s.Read(sbc, snapshot.Hex(addr), data[:])
		return binary.LittleEndian.Uint64(data[:]), err == nil
	}
}

// Locals yields the variables of each of a process's own frames, innermost first.
func (s Scope) Locals(p *snapshot.Process) iter.Seq2[debuginfo.Frame, []debuginfo.Variable] {
	return func(yield func(debuginfo.Frame, []debuginfo.Variable) bool) {
		if p.Registers == nil || p.Stale {
			return
		}
		frames := 0
		for frame, variables := range s.Info.Locals(p.Registers.Context(), s.words(p.SBC)) {
			if frames++; frames > maxFrames || !yield(frame, variables) {
				return
			}
		}
	}
}

func (s Scope) local(p *snapshot.Process, name string) (Value, bool) {
	if s.Info.Go() && p.SBC != s.SBC { // its stack is in other memory
		return Value{}, false
	}
	for frame, variables := range s.Locals(p) {
		if v, ok := findVariable(frame, variables, name); ok {
			return v, true
		}
	}
	return Value{}, false
}

func findVariable(frame debuginfo.Frame, variables []debuginfo.Variable, name string) (Value, bool) {
	for _, v := range slices.Backward(variables) {
		if v.Name == name || frame.Function+"::"+v.Name == name {
			return Of(v), true
		}
	}
	return Value{}, false
}

// static is a static variable's value. A thread-local one is the copy of s.PID, or else main's.
func (s Scope) static(v debuginfo.Variable) (Value, error) {
	if !v.ThreadLocal {
		return Of(v), nil
	}
	if s.site != nil {
		return At(v.Type(), snapshot.Hex(s.site.Context.X[abi.TP]+v.Offset)), nil
	}
	p := s.Process(cmp.Or(s.PID, snapshot.PID(abi.MainTask)))
	if p == nil || p.Registers == nil {
		return Value{}, fmt.Errorf("%s is thread-local, so each process has its own: add 'in PID'", v.Name)
	}
	if function, _, _ := strings.Cut(s.Info.Name(abi.Addr(p.Registers.X[abi.PC])), "+"); function == "__bp_start" {
		return Value{}, fmt.Errorf("%s is thread-local, and %s has not begun", v.Name, s.Name(p.PID))
	}
	return At(v.Type(), p.Registers.X[abi.TP]+snapshot.Hex(v.Offset)), nil
}

// lookup tries the locals of s.PID, the statics, the program's symbols, the
// kernel's, and last the locals of any one process.
func (s Scope) lookup(name string) (Value, error) {
	if s.site != nil {
		if v, ok := s.siteLocal(name); ok {
			return v, nil
		}
	} else if p := s.Process(s.PID); p != nil {
		if v, ok := s.local(p, name); ok {
			return v, nil
		}
	}
	if found := s.statics(name); len(found) == 1 {
		return s.static(found[0])
	} else if len(found) > 1 {
		var names []string
		for _, v := range found {
			names = append(names, v.File+"::"+v.Scope+v.Name)
		}
		return Value{}, fmt.Errorf("%s could be %s", name, strings.Join(names, " or "))
	}
	if addr, size, ok := s.Info.Symbol(name); ok {
		return s.untyped(snapshot.Hex(addr), size), nil
	}
	if v, ok := s.kernelSymbol(name); ok {
		return v, nil
	}
	var found Value
	var owners []string
	for i := 0; !s.Alone && i < len(s.Processes) && len(owners) < maxOwners; i++ {
		if v, ok := s.local(&s.Processes[i], name); ok {
			found, owners = v, append(owners, s.Name(s.Processes[i].PID))
		}
	}
	switch len(owners) {
	case 0:
		return found, fmt.Errorf("no variable, function or kernel symbol called %s is in scope", name)
	case 1:
		return found, nil
	}
	return found, fmt.Errorf("%s is a local of several processes, such as %s: add 'in PID'", name, strings.Join(owners, " and "))
}

// statics returns the best matches: the user's before a library's, and a global before a function's.
func (s Scope) statics(name string) (best []debuginfo.Variable) {
	bestRank := 0
	for _, v := range s.Info.Statics() {
		full := v.Scope + v.Name
		if !strings.HasSuffix("::"+v.File+"::"+full, "::"+name) {
			continue
		}
		rank := 1
		for _, better := range []bool{!v.Library, full == name, v.Addr != 0 || v.Bytes != nil || v.ThreadLocal} {
			if rank *= 2; better {
				rank++
			}
		}
		same := func(other debuginfo.Variable) bool {
			return other.Addr == v.Addr && other.Offset == v.Offset && other.Scope == v.Scope
		}
		if rank > bestRank {
			best, bestRank = nil, rank
		}
		if rank == bestRank && !slices.ContainsFunc(best, same) {
			best = append(best, v)
		}
	}
	return best
}

// kernelSymbol takes a Go name, whose package's path may be left out.
func (s Scope) kernelSymbol(name string) (Value, bool) {
	for _, symbol := range s.Kernel() {
		if symbol.Name == name || path.Base(symbol.Name) == name {
			return s.untyped(symbol.Address, symbol.Size), true
		}
	}
	return Value{}, false
}

// untyped is a symbol of which only the size is known.
func (s Scope) untyped(addr snapshot.Hex, size uint64) Value {
	t := &debuginfo.Type{Name: fmt.Sprintf("%d bytes", size), Size: size}
	if r := s.Region(s.SBC, addr); r != nil && r.Code {
		t.Kind, t.Name = debuginfo.Function, "code"
	} else if slices.Contains([]uint64{1, 2, 4, 8}, size) {
		t.Kind = debuginfo.Unsigned
	}
	return At(t, addr)
}

// Symbol gives an address as "name" or "name+offset", or as "".
func (s Scope) Symbol(addr snapshot.Hex) string {
	if name := s.Info.Name(abi.Addr(addr)); name != "" {
		return name
	}
	if r := s.Region(s.SBC, addr); r == nil || !r.Code && r.SBC == nil {
		return ""
	}
	for _, symbol := range s.Kernel() {
		if offset := uint64(addr - symbol.Address); offset < symbol.Size {
			return strings.TrimSuffix(fmt.Sprintf("%s+%d", path.Base(symbol.Name), offset), "+0")
		}
	}
	return ""
}
