package inspect

import (
	"unsafe"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// Goroutines describes some that are no tasks.
func Goroutines(mem *dualport.Memory, info *debuginfo.Info, list []snapshot.Goroutine) (processes []snapshot.Process) {
	for i := range list {
		processes = append(processes, list[i].Process(machine{mem, info}))
	}
	return processes
}

// GoContext returns the registers of a Go task, as a snapshot has them.
func GoContext(mem *dualport.Memory, info *debuginfo.Info, t *abi.Task) *abi.Context {
	return machine{mem, info}.goContext(t)
}

// goContext returns the registers of a Go task's goroutine. Its pc is 0 if the
// goroutine is on its processor, and nothing has noted its place.
func (m machine) goContext(t *abi.Task) *abi.Context {
	if t.Context.Trapped != 0 { // package control has put the processor's registers there
		return &t.Context
	}
	read := m.Words(int(t.SBC))
	word := func(addr abi.Addr) uint64 {
		value, _ := read(addr)
		return value
	}
	c, g := new(abi.Context), abi.Addr(t.Context.X[abi.GoRoutine])
	if g == 0 {
		return c
	}
	c.X[abi.GoRoutine] = uint64(g)
	if sp := word(g + abi.GSavedSP); sp != 0 {
		c.X[abi.PC], c.X[abi.SP], c.X[abi.RA] = word(g+abi.GSavedPC), sp, word(g+abi.GSavedRA)
		return c
	}
	if interrupted := m.interrupted(int(t.SBC)); interrupted.Trapped != 0 && interrupted.X[abi.GoRoutine] == uint64(g) {
		return interrupted
	}
	failed := m.Tables().Outcome.End.Load() == abi.Failed && m.Tables().Outcome.Task == t.ID
	if noted, _, _ := m.info.Symbol(memmap.GoPlaceSymbol); word(noted) == uint64(g) && (t.State != abi.Ready || failed) {
		c.X[abi.PC], c.X[abi.SP] = word(noted+8), word(g+abi.GStackTop)-word(noted+16)
	}
	return c
}

// interrupted returns a copy of the registers that an SBC's handler of interrupts has saved.
func (m machine) interrupted(sbc int) *abi.Context {
	c, read := new(abi.Context), m.Words(sbc)
	addr, _, _ := m.info.Symbol(memmap.GoTrapSymbol)
	words := unsafe.Slice((*uint64)(unsafe.Pointer(c)), unsafe.Sizeof(*c)/8)
	for i := range words {
		words[i], _ = read(addr + abi.Addr(8*i))
	}
	return c
}
