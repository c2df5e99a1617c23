package snapshot

import (
	"encoding/binary"
	"iter"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Machine is what a snapshot is taken of: emulated SBCs, a unix executable, or the hosted board.
type Machine interface {
	Tables() *abi.Tables
	// Boot is a copy that the program cannot have overwritten.
	Boot() *abi.Boot
	// From returns global memory from addr to the end of its region, or nil.
	From(addr abi.Addr) []byte
	// Name returns the function or variable at addr, or "".
	Name(addr abi.Addr) string
	// Source returns the text of one of the program's files, or "".
	Source(path string) string
	// Regions lists memory by address, with the stacks of the slots up to used.
	Regions(used abi.TaskID) []Region

	Context(t *abi.Task) *abi.Context
	Stack(t *abi.Task) Stack
	// StackRange gives the lowest address of the stack that t runs on, and its size.
	StackRange(t *abi.Task) (abi.Addr, uint64)
	// StackOwner returns the slot on whose stack addr lies, or 0.
	StackOwner(addr abi.Addr) abi.TaskID
	// Backtrace yields frames without their text, innermost first.
	Backtrace(t *abi.Task) iter.Seq[Frame]
}

// read returns the structure at addr, which has no padding.
func read[T any](m Machine, addr abi.Addr) (value T, ok bool) {
	_, err := binary.Decode(m.From(addr), binary.LittleEndian, &value)
	return value, err == nil
}
