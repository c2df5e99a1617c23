// Package snapshot decodes the kernel's tables into a plain model of the machine.
// Reports, the monitor and core files all work from that model. Go programs on the
// hosted board use it too, so it needs only the standard library, on any system.
//
// Core files store it as JSON, so it only grows: a field keeps its name and its
// meaning. Kinds and states are strings, which a reader shows without knowing them.
package snapshot

import (
	"slices"
	"sort"
	"strconv"
)

// Snapshot is the machine at one moment.
type Snapshot struct {
	End       End       `json:"end"`
	Processes []Process `json:"processes"` // by pid
	SBCs      []SBC     `json:"sbcs"`
	Locks     []Lock    `json:"locks"`
	Regions   []Region  `json:"regions"`           // by address; those that overlap begin together
	Proxies   []Proxy   `json:"proxies,omitempty"` // on one of several machines
}

// The kinds of End.
const (
	Unfinished = "unfinished"
	Exited     = "exited"
	Deadlock   = "deadlock"
	Fault      = "fault"
	Failure    = "run-time error"
	Panic      = "kernel panic"
)

// End says how the program ended.
type End struct {
	Kind   string `json:"kind"`
	Status int    `json:"status"`          // if it exited
	PID    PID    `json:"pid,omitempty"`   // who was at fault
	Cause  string `json:"cause,omitempty"` // in words

	Finding *Finding `json:"finding,omitempty"` // of a checked program
}

// A PID is a slot of the task table, with its machine if there are several. Zero is no process.
type PID uint32

// Process is a process or a plain task.
type Process struct {
	PID          PID    `json:"pid"`
	Handle       Hex    `json:"handle"` // its value in the program
	Type         string `json:"type"`   // "main", a process type, "task FUNCTION", or "thread" with a name or a function
	SBC          int    `json:"sbc"`
	Priority     int    `json:"priority"`
	BasePriority int    `json:"base_priority"` // without what it inherits
	Parent       PID    `json:"parent,omitempty"`
	Finished     bool   `json:"finished,omitempty"`
	Aborted      bool   `json:"aborted,omitempty"`
	Wait
	Stack      Stack      `json:"stack"`
	Frames     []Frame    `json:"frames,omitempty"` // innermost first
	MoreFrames bool       `json:"more_frames,omitempty"`
	Stale      bool       `json:"stale,omitempty"` // it has run since its frames and registers were saved
	Registers  *Registers `json:"registers,omitempty"`
	Calls      []Call     `json:"calls,omitempty"` // accepted ones, then waiting ones by age
	MoreCalls  int        `json:"more_calls,omitempty"`
}

// Wait says what a process is doing.
type Wait struct {
	State    string `json:"state"`
	Activity string `json:"activity"`  // a sentence that lacks its subject
	WaitsFor []PID  `json:"waits_for"` // those who alone can end the wait
	Timed    bool   `json:"timed,omitempty"`
	// LikelyCaller is a guess at whom a select waits for.
	LikelyCaller PID `json:"likely_caller,omitempty"`
}

// Selects reports whether a call from anyone might end the wait.
func (w Wait) Selects() bool { return w.State == stateSelect }

// Reads reports whether the host is waited for.
func (w Wait) Reads() bool { return w.State == stateRead }

// Stack gives sizes in bytes. Margin has never been written.
type Stack struct {
	Size   uint64 `json:"size"`
	Margin uint64 `json:"margin"`
}

// Frame is one function in a backtrace.
type Frame struct {
	PC       Hex    `json:"pc"`
	Function string `json:"function"`
	File     string `json:"file,omitempty"`
	Line     int    `json:"line,omitempty"`
	Text     string `json:"text,omitempty"` // of that line
	Library  bool   `json:"library,omitempty"`
}

// Registers are RISC-V's, with the program counter in the place of x0.
type Registers struct {
	All  bool    `json:"all"` // or only those that a kernel call keeps
	X    [32]Hex `json:"x"`
	F    [32]Hex `json:"f,omitzero"`
	FCSR Hex     `json:"fcsr,omitzero"`
}

// Call is a call of a transaction that has not been completed.
type Call struct {
	Transaction string `json:"transaction"`
	Number      int    `json:"number"` // of the transaction, in its spec
	Kind        string `json:"kind"`   // "synchronous", "asynchronous" or "interrupt"
	Caller      PID    `json:"caller,omitempty"`
	Accepted    bool   `json:"accepted"`
	Block       Hex    `json:"block"` // where its arguments are
}

// Asleep is the state of an SBC that has stopped looking for work.
const Asleep = "asleep"

// SBC is one processor.
type SBC struct {
	ID        int    `json:"id"`
	State     string `json:"state"`
	Running   PID    `json:"running,omitempty"`
	Ready     int    `json:"ready"` // processes, the running one included
	Processes int    `json:"processes"`
	Timers    int    `json:"timers"`
	Panicked  bool   `json:"panicked,omitempty"`
	Log       string `json:"log,omitempty"` // what its Go runtime has printed
}

// Lock is an object that processes hold or queue on.
type Lock struct {
	Kind    string `json:"kind"`
	Name    string `json:"name"`
	Address Hex    `json:"address"`
	Holder  PID    `json:"holder,omitempty"`
	Waiters []PID  `json:"waiters"` // the first is served first
}

// Region is a range of addresses, and where it lies on the bus.
type Region struct {
	Name    string `json:"name"`
	Address Hex    `json:"address"`
	Bus     Hex    `json:"bus"`
	Size    uint64 `json:"size"`
	SBC     *int   `json:"sbc,omitempty"` // set if only that SBC sees it
	PID     PID    `json:"pid,omitempty"` // set for a stack
	Code    bool   `json:"code,omitempty"`
}

// Hex is a 64-bit word. JSON has it as a string, because many readers round large numbers.
type Hex uint64

func (h Hex) String() string { return "0x" + strconv.FormatUint(uint64(h), 16) }

// MarshalText gives "0x2a".
func (h Hex) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

// UnmarshalText is its inverse.
func (h *Hex) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 0, 64)
	*h = Hex(n)
	return err
}

// Process returns the process with a pid, or nil.
func (s *Snapshot) Process(pid PID) *Process {
	i, found := slices.BinarySearchFunc(s.Processes, pid, func(p Process, pid PID) int { return int(p.PID) - int(pid) })
	if !found {
		return nil
	}
	return &s.Processes[i]
}

// ByHandle returns the process that a value in the program names, or nil.
func (s *Snapshot) ByHandle(handle Hex) *Process {
	if i := slices.IndexFunc(s.Processes, func(p Process) bool { return p.Handle == handle }); i >= 0 {
		return &s.Processes[i]
	}
	return nil
}

// Name is how every message names a process.
func (s *Snapshot) Name(pid PID) string {
	if p := s.Process(pid); p != nil {
		return label(Printable(p.Type), pid)
	}
	return label("a process that has gone", pid)
}

// Place is the innermost of the user's own frames, or nil.
func (p *Process) Place() *Frame {
	if i := slices.IndexFunc(p.Frames, func(f Frame) bool { return !f.Library }); i >= 0 {
		return &p.Frames[i]
	}
	return nil
}

// Region returns the region in which an SBC finds addr, or nil.
func (s *Snapshot) Region(sbc int, addr Hex) *Region {
	next := sort.Search(len(s.Regions), func(i int) bool { return s.Regions[i].Address > addr })
	for i := next - 1; i >= 0 && s.Regions[i].Address == s.Regions[next-1].Address; i-- {
		if r := &s.Regions[i]; uint64(addr-r.Address) < r.Size && (r.SBC == nil || *r.SBC == sbc) {
			return r
		}
	}
	return nil
}
