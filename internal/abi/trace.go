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

	Sent, Received [MaxMachines]TraceMessages // by the other machine's number
}

// TraceMessages counts those that go one way between two machines. They arrive
// once and in order, so both ends give each the same number.
type TraceMessages struct {
	Count uint32
	First int64 // when the first was sent or received; it relates the clocks if the ring has lost all messages
}

// TraceKind says what a TraceEvent records.
type TraceKind uint8

// Each line names the fields that have a meaning.
const (
	TraceRun    TraceKind = iota + 1 // Task takes the SBC
	TraceStop                        // Task leaves it in State, to wait for Peer, Object, Trans, Open or Machine
	TraceWake                        // Task is made ready with Result, by Peer or else by an interrupt
	TraceSend                        // Task, or else a device, makes the asynchronous Call of Peer's Trans
	TraceAccept                      // Task accepts Call, of Trans; from Peer, if that waits for it
	TraceReply                       // Call is completed
	TraceFinish                      // Task has finished, or has been aborted
	TraceHalt                        // Task, if any, ends the run

	// Only if the program has several machines.
	TraceTransmit // message Number goes to Machine; Task, if any, is the one whose request or answer it is
	TraceReceive  // message Number has come from Machine
)

// Identity is what it takes to name a task, even after its slot has been used again.
type Identity struct {
	Handle         Handle
	Type, Function Addr
}

// Identity returns that of t. A proxy has only a Handle, that of its Partner on another machine.
func (t *Task) Identity() Identity {
	if t.IsProxy {
		return Identity{Handle: t.Remote.Partner}
	}
	return Identity{t.Handle, t.Spec(), t.Function}
}

// TraceEvent stands alone, for the events before it may have been overwritten.
type TraceEvent struct {
	Time              int64 // nanoseconds since boot
	Task, Peer        Identity
	Object            Addr   // a Lock or an Event, or that of the task's Why
	WhyState, WhyText Addr   // as in that Why
	Open              uint64 // with Flags, as in Task
	Call              CallID
	Trans             uint32
	Kind              TraceKind
	State             State
	SBC               uint8 // whose kernel wrote it
	Home              uint8 // the SBC of Task
	Flags             SelectFlags
	Timed             bool
	Machine           uint8
	ByMessage         bool  // the message of the latest TraceReceive has caused it
	Result            int32 // an Error, if it is negative
	Number            uint32
}
