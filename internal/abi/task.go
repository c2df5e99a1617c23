package abi

import "unsafe"

// MaxTasks is the number of task slots, the unused slot 0 included.
const MaxTasks = Slots

// A TaskID is a slot in the task table. Zero is no task.
type TaskID uint32

// MainTask is the slot of the first process.
const MainTask TaskID = 1

// NextGeneration is added to a slot's Handle for each new task in it.
const NextGeneration Handle = MaxTasks

// ID is the slot that h names.
func (h Handle) ID() TaskID { return TaskID(h % MaxTasks) }

// ThreadType is the Type of a thread. No ProcessType has this address.
const ThreadType Addr = 1

// Aborted is the result of a task that did not return.
const Aborted = -1

// State says what a task waits for. The names in brackets are Gehani and Roome's.
type State uint8

// A task is active from Ready up to AwaitingHost.
const (
	Free              State = iota
	Ready                   // on its SBC's ready list, perhaps running (c_ready, c_current)
	Calling                 // for Peer to accept its call (c_wservice)
	Rendezvous              // for Peer to complete its call (c_trans)
	Selecting               // for a call, a delay or termination (c_wselect)
	Sleeping                // for its deadline
	AwaitingLock            // on Queue
	AwaitingEvent           // on Queue
	AwaitingSemaphore       // on Queue
	Offering                // for a partner on a channel
	Joining                 // for Peer to finish
	AwaitingChildren        // for its children to go
	Dormant                 // for its creator to activate it
	Activating              // for the tasks that it has activated to say so
	LeavingMaster           // for a master's dependents to go; Peer is the one that holds them up
	Aborting                // for the tasks that it has aborted to leave their processors
	AwaitingLink            // for room to send a message to another machine
	AwaitingMachine         // for another machine's answer
	AbortingElsewhere       // for other machines to stop the tasks that it has aborted
	HoldingSender           // a proxy, for a server's backlog to shrink
	AwaitingGoroutine       // for Go code outside the kernel, such as a channel operation
	AwaitingHost            // for the answer to a request (c_wread)
	Completed               // has finished, but has children (c_complete)
	Dead                    // gone, but its slot is kept for a join or for the host
)

// Active reports whether a task in this state has started and not finished.
func (s State) Active() bool { return s >= Ready && s <= AwaitingHost }

// AbortState says how far the abortion of a task has come.
type AbortState uint8

// In all but the first, the task ends as soon as that is safe.
const (
	NotAborted     AbortState = iota
	AbortRequested            // it is off its processor, or has deferred the abort
	AbortStopping             // it is still on its processor, which has been interrupted
	AbortBoost                // a server is using its call; it has the highest priority, to end right after that
)

// ScreenState says whether a server's own code is looking at its waiting calls.
type ScreenState uint8

// While it is, no call may leave.
const (
	NotScreening ScreenState = iota
	Screening
	ScreeningWithdrawn // and some of the calls are Withdrawn
)

// Special is what keeps a task off the kernel's fast paths. It is one word, to be tested at once.
type Special struct {
	_             [0]uint64
	Abort         AbortState // guarded by every lock
	IsProxy       bool       // it has no code, and stands for a task of another machine
	Alerted       bool       // it has yet to run its Alert.Function; guarded by every lock
	Traced        bool       // under Boot.Tracing or Boot.Checked, so that each of its calls takes every lock
	HoldsUpMaster bool       // a completed master waits for it to be at a terminate; guarded by every lock
	Screen        ScreenState
	IsAdaTask     bool // it runs a rendezvous at its caller's priority, if that is higher
	Metering      Metering
}

// IsSpecial reports whether any field of s is set.
func (s *Special) IsSpecial() bool { return *(*uint64)(unsafe.Pointer(s)) != 0 }

// NeedsKernel reports whether the task is aborted, a proxy, alerted or traced, so that it cannot simply be run.
func (s *Special) NeedsKernel() bool { return *(*uint32)(unsafe.Pointer(s)) != 0 }

// Task is a slot of the task table. The lock of its SBC guards it, except where
// a comment names other guards. What a rendezvous writes is in the first cache line.
type Task struct {
	// Guarded by every lock: a slot stays with one SBC until another has run out.
	ID  TaskID
	SBC uint8

	// Scheduling.
	State    State
	Priority int16 // Base, or what it inherits if that is higher
	Special
	Next, Prev TaskID // its list: ready, a Queue, joiners or aborters; Next also links free slots
	Peer       TaskID // the task that it calls or joins
	Timer      uint32 // its place in its SBC's heap of Timers, 0 for none

	// As a server.
	Calls         CallID      // the oldest waiting call of each transaction
	Accepted      CallID      // innermost first
	Depth         uint32      // how many are accepted
	OpenWords     uint16      // in the open set of its latest select
	Flags         SelectFlags // of that select
	MayDeferReply bool        // as in its Local, where the program could change it
	Open          uint64      // the first word of the open set
	Arrivals      uint64      // calls so far; numbers them

	// Identity.
	Handle   Handle
	Type     Addr // a ProcessType, ThreadType, or 0 for main and for bp_spawn's tasks
	Function Addr // or the name that OpRename has given a thread
	Local    Addr

	// A select of the rarer kinds.
	OpenSet        Addr   // all of the open set, if it has several words
	Seen           uint64 // Arrivals at the first peek of this pass of screening
	SelectDeadline int64  // when a screened select's delay ends

	// Waits.
	Deadline int64
	Ticket   uint64  // its turn in the Queue of a monitor or a condition
	Queue    QueueID // where it waits
	Held     QueueID // its locks that others wait for
	Offers   OfferID // while it is Offering
	Request  uint32  // the number of its latest request to the host
	Asked    uint8   // answers that the host owes it

	// Its life.
	HandlesIRQ bool   // it has been given an interrupt
	Joinable   bool   // its result is still wanted
	Base       int16  // the priority that it asked for
	Joiners    TaskID // the list of those who wait for that result
	Parent     TaskID // guarded by its parent's lock too
	FirstChild TaskID
	Result     int64
	Alias      Addr // if not 0, the Function of the next task that it starts
	Ada        Ada

	ProcessorTime int64

	// Guarded by the lock of its parent's SBC alone.
	Siblings

	Stack    SizedStack // guarded by every lock
	Unsliced bool       // it keeps its processor at the end of a time slice

	_ [11]byte
	// Context belongs to the task's SBC, with no lock, while the task runs.
	Context Context

	Remote Remote                                                       // guarded by every lock
	Alert  Alert                                                        // guarded by every lock
	_      [240 - unsafe.Sizeof(Remote{}) - unsafe.Sizeof(Alert{})]byte // to 1 KiB, so that indexing is a shift
}

// A SizedStack is one whose size a thread has chosen. It is zero for a slot that has the usual stack.
type SizedStack struct {
	Pages uint32
	Place uint32 // where the board has put it
}

// Alert is what a task keeps of its alerts.
type Alert struct {
	Function Addr
	// A request to the host that is still unanswered, though an alert has ended the wait for it.
	Abandoned    uint32
	HasAbandoned bool
}

// Siblings is a task's place among its parent's children, which stand youngest first.
type Siblings struct {
	NextSibling, PrevSibling TaskID
	Level                    uint32 // of the parent's master that it depends on
}

// Ada is a task's part in Ada's masters and activation groups.
type Ada struct {
	Activator        Handle // who waits for the end of its activation, or 0
	Masters          uint32 // how many it has open
	Unactivated      uint32 // the tasks whose Activator it is
	ActivationFailed bool   // for one of those
	NextIsDormant    bool   // its next process is to be Dormant
}

// OwnPriority is t's priority before it inherits any.
func (t *Task) OwnPriority() int16 {
	if t.Abort == AbortBoost {
		return MaxPriority
	}
	return t.Base
}

// Opens reports whether the first word of t's open set admits a transaction below 64.
func (t *Task) Opens(trans uint32) bool { return t.Open>>(trans%64)&1 != 0 }

// Dispensable reports whether the program may end while t is Offering. Offers that can
// never be met are as good as none, so only main's, and those with a time limit, keep it alive.
func (t *Task) Dispensable() bool { return t.Timer == 0 && t.ID != MainTask }
