package abi

import (
	"sync/atomic"
	"time"
	"unsafe"
)

// LineSize keeps apart what different SBCs write. It is two cache lines, because
// processors fetch them in pairs.
const LineSize = 128

// Tables is all of the kernel's shared state. It is ready when zeroed, once the
// host has filled in Boot.
//
// Each SBC has a lock. What has several locks for its guards is written with all of
// them held, so any one of them is enough to read it. "Every lock" means those of
// the SBCs in InUse.
type Tables struct {
	Globals
	_ [PageSize - unsafe.Sizeof(Globals{})]byte
	HostArea
	_ [HostAreaSize - unsafe.Sizeof(HostArea{})]byte

	SBCs    [MaxSBCs]SBC
	Inboxes [MaxSBCs]Inbox
	Timers  [MaxSBCs][MaxTasks]TaskID // for each SBC and under its lock, a heap by Deadline from index 1
	Tasks   [MaxTasks]Task
	Pools   [MaxPools]Pool
	Queues  [MaxQueues]Queue
	Offers  [MaxOffers + 1]WaitingOffer
	Calls   [MaxCalls]Call

	Network Network
	Host    HostRings

	// Used only under Boot.Checked, and guarded by every lock.
	Cycles    Cycles
	Standings [MaxTasks]Standing
}

// Cycles is the state of the kernel's search for a cycle of waits.
type Cycles struct {
	GraceEnd int64 // when the latest that has formed is reported, unless an abort has broken it; or 0
	Search   CycleSearch
}

// A Standing is a task's place in the schedule of a checked program under a seed.
type Standing struct {
	Task      Handle // the rest is zeroed when this changes
	Due       int64  // the task that is due first runs, even before that time
	Lead      int64  // how long it has run since Due was last brought up to date
	Patience  int64  // as in PostponeArgs, until it has waited once
	Postponed bool   // it has not run since its OpPostpone
}

// The image of a Go program holds its own kernel, and must run with every later host. So Boot and
// the HostArea keep their places and these sizes, and new fields go at their ends. The host reads
// the rest of such a kernel's tables by the names of their fields; see package goimage.
const (
	BootSize     = 512
	HostAreaSize = MiB
)

// HostArea is the part of the tables that the host must read and write to run a Go program.
type HostArea struct {
	Outcome Outcome // guarded by every lock
	Debug   Debug
	Direct  Direct
	Logs    [MaxSBCs]Log

	// OutputClaim is the time until which a Go program's writers let one go first that waits for room. Direct.OutputLock guards it.
	OutputClaim int64
}

// Globals are the parts of the tables that belong to no one SBC.
type Globals struct {
	Boot Boot
	_    [BootSize - unsafe.Sizeof(Boot{})]byte

	// Guarded by every lock.
	InUse        SBCSet // SBC 0, and each that has ever had a task
	Used         TaskID // the highest slot ever used; those up to it have stacks
	UsedOffers   OfferID
	AsyncCalls   uint32   // ever made, each with a block
	BlockBytes   uint64   // given to them
	Stopping     uint32   // tasks whose Abort is AbortStopping
	Aborters     TaskID   // the list of those who wait for that to reach zero
	AwaitingHost uint32   // tasks in that state
	Ending       bool     // Header.Exit has been started
	Metering     Metering // of each new task
	Interrupts   [MaxInterrupts]Association

	// Guarded by no lock.
	_        [LineSize]byte
	Asleep   atomic.Uint32 // the SBCSet of those whose Mode is Asleep
	_        [LineSize]byte
	Placed   atomic.Uint32 // tasks that the kernel has chosen an SBC for
	_        [LineSize]byte
	Channels atomic.Uint64 // the latest channel's number
}

// DefaultSlice is Boot.Slice unless the user asks for another.
const DefaultSlice = 5 * time.Millisecond

// Boot is what the host tells the kernel.
type Boot struct {
	SBCs        uint64
	Slice       int64  // nanoseconds
	MainStack   uint64 // bytes
	TaskStack   uint64
	Epoch       int64 // nanoseconds from 1970 to boot
	Seed        [32]byte
	Jitter      uint64 // seeds the kernel's choices
	Header      Header
	TextEnd     Addr // of the program's read-only part
	DataStart   Addr
	Go          bool // the tasks are those of a Go program, which is linked with the kernel
	Irregular   bool // time slices vary in length, and the SBCs take turns, so spinning is futile
	Lockstep    bool // the turns and the clock depend on Jitter alone; see Turns
	FloatStatus bool // the program uses fcsr, so each task needs its own
	Tracing     bool // into the ring at TraceBase
	MayAbort    bool // the program is checked, and has code that aborts or cancels a task
	Linked      bool // this is one of several machines, and has a Link
	Serial      bool // the machine has a serial line
	Checked     bool // the program was built with --check, and has the checker's memory
}

// Association directs an interrupt to a transaction.
type Association struct {
	Server  TaskID
	Trans   uint32
	Pending bool // its call has been made and not completed
}

// End says how a program ended.
type End = uint32

// Running is the state before any end.
const (
	Running    End = iota
	Exited         // with Status
	Deadlocked     // Task, unless it is 0, is in a cycle of waits, and others may be able to run
	Faulted        // Task took the exception Details[0] at the address Details[1]
	Failed         // Task gave up with Error and Details
	Quit           // as Exited, but from a Go runtime that left the kernel running
	Stopped        // by its node, because the run is over
)

// Outcome is the evidence that the kernel leaves for the host.
type Outcome struct {
	End     atomic.Uint32 // stored last
	Task    TaskID
	Status  int64
	Error   Error
	Details [3]uint64
}

// HostRings carry requests to the host and its answers back. A task keeps its
// slot until it is answered, so neither ring buffer can overflow. Every lock guards the kernel's side.
type HostRings struct {
	Asked    atomic.Uint32 // requests written, by the kernel
	Answered atomic.Uint32 // answers written, by the host
	Heard    uint32        // answers read, by the kernel
	Requests [MaxTasks]Request
	Answers  [MaxTasks]Answer
}

// Request is one OpHost.
type Request struct {
	Task   TaskID
	Number uint32
	Op     HostOp
	Args   [4]uint64
}

// Answer completes a Request.
type Answer struct {
	Task   TaskID
	Number uint32 // of the Request
	Value  int64
}

// Debug is how a debugger on the host holds the SBCs between tasks, with the
// tables whole and every task's registers saved. It interrupts them after each change.
type Debug struct {
	Attached bool                   // a deadlock is reported, but does not halt the machine
	Victim   Handle                 // to be aborted at the next hold
	Hold     atomic.Uint32          // a new number for each hold; 0 lets the SBCs go
	Held     [MaxSBCs]atomic.Uint32 // the latest hold that each has reached
}

// Log is what an SBC's Go runtime has printed; once it is full, the rest is dropped.
type Log struct {
	Panicked atomic.Uint32
	Length   atomic.Uint32
	Text     [32 * KiB]byte
}

// String returns the text so far.
func (l *Log) String() string { return string(l.Text[:min(int(l.Length.Load()), len(l.Text))]) }
