package abi

import "sync/atomic"

// TraceEvents is the capacity of the trace ring.
const TraceEvents = 1 << 19

// Trace is the ring at TraceBase, which keeps the latest events of all SBCs if
// Boot.Tracing is set. They are written with every lock held, so they stand in
// the order in which they happened.
type Trace struct {
	Count  atomic.Uint64 // events ever written; stored after each one
	Latest int64         // the time of the latest interrupt, for a task may run long with no event
	Events [TraceEvents]TraceEvent
}

// TraceKind says what a TraceEvent records.
type TraceKind uint8

// Each line names the fields that have a meaning.
const (
	TraceRun    TraceKind = iota + 1 // Task takes the SBC
	TraceStop                        // Task leaves it in State, to wait for Peer, Object, Trans or Open
	TraceWake                        // Task is made ready with Result, by Peer or else by an interrupt
	TraceSend                        // Task, or else a device, makes the asynchronous Call of Peer's Trans
	TraceAccept                      // Task accepts Call, of Trans; from Peer, if that waits for it
	TraceReply                       // Call is completed
	TraceFinish                      // Task has finished, or has been aborted
	TraceHalt                        // Task, if any, ends the run
)

// Identity is what it takes to name a task, even after its slot has been used again.
type Identity struct {
	Handle         Handle
	Type, Function Addr
}

// Identity returns that of t.
func (t *Task) Identity() Identity { return Identity{t.Handle, t.Spec(), t.Function} }

// TraceEvent stands alone, for the events before it may have been overwritten.
type TraceEvent struct {
	Time       int64 // nanoseconds since boot
	Task, Peer Identity
	Object     Addr   // a Lock or an Event
	Open       uint64 // with Flags, as in Task
	Call       CallID
	Trans      uint32
	Kind       TraceKind
	State      State
	SBC        uint8 // whose kernel wrote it
	Home       uint8 // the SBC of Task
	Flags      SelectFlags
	Timed      bool
	Result     int32 // an Error, if it is negative
}
