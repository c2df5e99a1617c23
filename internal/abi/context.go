package abi

import "unsafe"

// Indexes into Context.X. The program counter takes the place of x0.
const (
	PC = 0
	RA = 1
	SP = 2
	TP = 4
	S0 = 8
	A0 = 10
	A1 = 11
	A2 = 12
	A3 = 13
	A4 = 14
	A5 = 15
	A7 = 17
)

// Context is a task's registers while it is not running.
type Context struct {
	Trapped uint64 // 1 if all of them are saved, 0 if only those of a kernel call
	FCSR    uint64
	X       [32]uint64
	F       [32]uint64
}

// Op is the kernel call that the task has made.
func (c *Context) Op() Op { return Op(c.X[A7]) }

// Results are what a kernel call gives back. They take the place of its first arguments.
type Results struct {
	First         int64 // an Error, if it is negative
	Second, Third uint64
}

// Results returns the registers that hold them.
func (c *Context) Results() *Results { return (*Results)(unsafe.Pointer(&c.X[A0])) }

// Args returns the registers that hold a call's arguments, as one of the structures of args.go.
func Args[T any](c *Context) *T { return (*T)(unsafe.Pointer(&c.X[A0])) }
