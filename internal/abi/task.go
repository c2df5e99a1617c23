package abi

// MaxTasks is the number of task slots, the unused slot 0 included.
const MaxTasks = 1 << 14

// A TaskID is a slot in the task table. Zero is no task.
type TaskID uint32

// MainTask is the slot of the first process.
const MainTask TaskID = 1

// NextGeneration is added to a slot's Handle for each new task in it.
const NextGeneration Handle = MaxTasks

// ID is the slot that h names.
func (h Handle) ID() TaskID { return TaskID(h % MaxTasks) }

// State says what a task waits for. The names in brackets are Gehani and Roome's.
type State uint8

// A task is active from Ready up to Requesting.
const (
	Free        State = iota
	Ready             // on its SBC's ready ring, perhaps running (c_ready, c_current)
	Calling           // for Peer to accept its call (c_wservice)
	Rendezvous        // for Peer to complete its call (c_trans)
	Selecting         // for a call, a delay or termination (c_wselect)
	Sleeping          // for its deadline
	Locking           // on Queue, for a lock
	Waiting           // on Queue, for an event
	Acquiring         // on Queue, for a semaphore
	Offering          // for a partner on a channel
	Joining           // for Peer to finish
	AwaitingKin       // for its children to go
	Dormant           // for its creator to activate it
	Activating        // for the tasks that it has activated to say so
	Leaving           // for a master's dependents to go; Peer is the one that holds them up
	Aborting          // for its victims to leave their processors
	Requesting        // for the host (c_wread)
	Completed         // has finished, but has children (c_complete)
	Dead              // gone, but its slot is kept for a join or for the host
)

// Active reports whether a task in this state has started and not finished.
func (s State) Active() bool { return s >= Ready && s <= Requesting }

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

// Task is a slot of the task table. The kernel lock guards all of it, except
// that Context belongs to the task's SBC while the task runs.
type Task struct {
	Handle Handle
	ID     TaskID
	SBC    uint8
	State  State
	Doomed bool // aborted: dies as soon as that is safe

	// Scheduling.
	Stopping   bool   // doomed while running, and still on its processor
	Base       int16  // the priority it asked for
	Priority   int16  // Base, or what it inherits if that is higher
	Next, Prev TaskID // its ring: ready, a Queue, joiners or aborters; Next also links free slots
	Peer       TaskID // the task it calls or joins
	Timer      uint32 // its place in its SBC's heap of Timers, 0 for none

	// As a server.
	Calls     CallID // the oldest waiting call of each transaction
	Accepted  CallID // innermost first
	Depth     uint32 // how many are accepted
	Flags     uint8  // SelectFlags of its latest select
	Screening bool   // it is looking at its calls, so none may leave
	Stale     bool   // some of them are Withdrawn
	Watched   bool   // a completed master waits for it to be at a terminate
	OpenWords uint32
	Open      uint64 // the first word of the open set
	OpenSet   Addr   // all of it, if there are more
	Arrivals  uint64 // calls so far; numbers them
	Type      Addr   // a ProcessType, or 0 for main and for bp_spawn's tasks
	Seen      uint64 // Arrivals at the first peek of this pass of screening
	Patience  int64  // when a screened select's delay ends

	Deadline int64
	Queue    QueueID // where it waits
	Held     QueueID // its locks that others wait for

	Offers      OfferID // while it is Offering
	Dispensable bool    // and then: the program may end without it

	// Kin.
	Parent, Child, Older, Younger TaskID // Child is the youngest
	Joiners                       TaskID
	Joinable                      bool   // its result is still wanted
	Asked                         uint8  // answers that the host owes it
	Request                       uint32 // the number of its latest request
	Handler                       bool   // it has been given an interrupt
	Overdue                       bool   // doomed, and kept only by its call: it has the highest priority, to die right after that
	Function                      Addr
	Alias                         Addr // if not 0, the Function of the next task that it starts
	Result                        int64
	Ada                           Ada

	Context Context
	_       [288]byte // to 1 KiB, so that indexing is a shift
}

// Ada is a task's part in Ada's masters and activation groups.
type Ada struct {
	Activator Handle // who waits for the end of its activation, or 0
	Masters   uint32 // how many it has open
	Level     uint32 // of the master in its parent that it depends on
	Unready   uint32 // the tasks whose Activator it is
	Spoiled   bool   // the activation of one of those has failed
	Withholds bool   // its next process is to be Dormant
	IsTask    bool   // it is an Ada task, which runs a rendezvous at its caller's priority if that is higher
}

// OwnPriority is t's priority before it inherits any.
func (t *Task) OwnPriority() int16 {
	if t.Overdue {
		return MaxPriority
	}
	return t.Base
}

// Opens reports whether the first word of t's open set admits a transaction.
func (t *Task) Opens(trans uint32) bool { return t.Open>>trans&1 != 0 }

// A CallID is an index into Tables.Calls. Below MaxTasks it is the synchronous
// call of the task with that ID; one for each interrupt follows; the rest are
// asynchronous.
type CallID uint32

// The layout of Tables.Calls.
const (
	MaxInterrupts         = 54
	InterruptCall  CallID = MaxTasks
	FirstAsyncCall        = InterruptCall + MaxInterrupts
	MaxCalls              = 1 << 20
)

// An asynchronous call's block has MinBlock << Class bytes.
const (
	MinBlock     = 64
	BlockClasses = 19
)

// Call is one call of a transaction.
type Call struct {
	Next, Prev CallID // the ring of its transaction; Next also links accepted and free calls
	NextKind   CallID // in the oldest of a ring: the oldest of the next transaction
	Count      uint32 // in the oldest of a ring: the calls that are not Withdrawn
	Trans      uint32
	Server     TaskID // while it waits; else 0
	Order      uint64
	Block      Addr
	Class      uint8
	Withdrawn  bool  // its caller leaves as soon as the server stops screening
	Priority   int16 // what it lends the Ada task that has accepted it
	_          [20]byte
}

// A QueueID is an index into Tables.Queues. Zero is none.
type QueueID uint32

// Queue holds the waiters of one lock, event or semaphore. It is kept here, not in the
// program's own structure, so that a program's mistake cannot break the rings.
type Queue struct {
	Addr    Addr // of the Lock or Event; 0 while the Queue is free
	Waiters TaskID
	Holder  TaskID  // of a lock
	Next    QueueID // in its holder's Held, or among the free
	State   State   // of its waiters
	_       [3]byte
	Tickets uint64 // given out so far; 0 unless it is the queue of a monitor or a condition
}
