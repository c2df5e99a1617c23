package abi

// This file is what a checked program, one that is built with --check, depends on besides.

// The checker's memory, which only a checked program has. It starts as zeros, and a page costs nothing until it is touched.
const (
	CheckBase Addr = 0x40_0000_0000
	CheckSize      = 36 << 30
)

// CheckSection is in every checked image, and in no other.
const CheckSection = ".backplane.check"

// The bounds of a FindingPart.
const (
	FindingFrames = 8
	FindingLocks  = 8
)

// Finding is a mistake that a checked program has found in itself. It is the first detail of ErrFinding.
//
// In the texts, {object} and {other} stand for the names of the two Objects beside them.
// In a part's, {task} stands for its task, and {locks} for a clause such as "holding no lock".
type Finding struct {
	Text    Addr // a C string, such as "data race on {object}"
	Objects [2]FindingObject
	Parts   Addr // Count FindingParts
	Count   uint64
}

// FindingObject is some memory that the host is to name.
type FindingObject struct {
	Address   Addr
	Size      uint64 // 0 for a lock
	Block     Addr   // the start of the heap block that it lies in, or 0
	BlockSize uint64
}

// FindingPart says what one task did, and where.
type FindingPart struct {
	Text    Addr
	Objects [2]FindingObject
	Task    Handle
	// What the task was, in case its slot has another by now. Both are 0 if that is not known.
	Type     Addr // a ProcessType, 1 for a thread, or 0
	Function Addr
	Frames   [FindingFrames]Addr  // return addresses, innermost first, up to the first 0
	Locks    [FindingLocks]uint64 // each an address with its HeldAs from bit HeldAsShift on, up to the first 0
}

// HeldAs says how a task holds a lock.
type HeldAs uint64

// HeldAsAtomic is for the object of an atomic function of CC++'s, and HeldAsStream for a FILE.
const (
	HeldAsLock HeldAs = iota
	HeldAsReader
	HeldAsAtomic
	HeldAsStream

	HeldAsShift = 56
)
