package abi

// This file is what a C program's run-time library is told of its own calls, when it runs on
// several machines. The host works it out from the debugging information.

// A Handle has its machine's number from bit MachineShift on, below the bits that a transaction pointer adds.
const (
	MachineShift = 46
	MaxMachines  = 64
)

// MaxPayload is the size of the largest block that can go to another machine.
const MaxPayload = 16 << 20

// LayoutTable is followed by its Layouts, which are sorted by Key and then Number, by its
// Bounds, by the address of each target of a transaction pointer, and by C strings.
type LayoutTable struct{ Layouts, Bounds, Targets uint64 }

// The Number of a Layout that is not a transaction's.
const (
	LayoutStart     = -1 // the parameters of a process
	LayoutProcedure = -2 // the integer and pointer arguments of a function
)

// Layout describes a block.
type Layout struct {
	Key        Addr // a ProcessType, or a function
	Number     int64
	Name       uint64 // the offset of a C string in the table
	Size       uint64
	ResultSize uint64 // the result lies in so many of the first bytes
	FirstBound uint64
	Bounds     uint64
}

// A Bound is Count words of a block, at Offset, Offset+Stride and so on. If one is at least
// Least, it holds something that has a meaning only on its own machine.
type Bound struct {
	Offset, Count, Stride uint64
	Least                 uint64
	InResult              uint64
	Text                  uint64 // as Layout.Name; such as "parameter p is a pointer"
}

// LeastAddress is the Least of a pointer. Nothing is ever mapped below it.
const LeastAddress = 1 << 16
