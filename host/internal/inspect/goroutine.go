package inspect

import (
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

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
	noted, _, _ := m.info.Symbol(memmap.GoPlaceSymbol)
	failed := m.Tables().Outcome.End.Load() == abi.Failed && m.Tables().Outcome.Task == t.ID
	switch sp := word(g + abi.GSavedSP); {
	case sp != 0:
		c.X[abi.PC], c.X[abi.SP], c.X[abi.RA] = word(g+abi.GSavedPC), sp, word(g+abi.GSavedRA)
	case word(noted) == uint64(g) && (t.State != abi.Ready || failed):
		c.X[abi.PC], c.X[abi.SP] = word(noted+8), word(g+abi.GStackTop)-word(noted+16)
	}
	return c
}
