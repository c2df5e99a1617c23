package abi

import "sync/atomic"

// An SBCSet has bit n for SBC n.
type SBCSet uint32

// Only is the set of one SBC.
func Only(sbc uint8) SBCSet { return 1 << (sbc % MaxSBCs) }

// Mode says what it takes to get an SBC's attention.
type Mode uint32

// Only a spinning SBC notices work without an interrupt.
const (
	Awake Mode = iota
	Spinning
	Asleep
)

// Goroutines says whether an SBC's goroutines can still wake a task.
type Goroutines uint32

// They can unless each waits for another, and no timer of Go's is set.
const (
	GoroutinesLive  Goroutines = iota
	GoroutinesStuck            // until some task runs
	SBCStuck                   // for good, since one of them is a task that keeps the SBC
)

// SBC is one processor's share of the scheduler. All that a call between two SBCs
// touches is in the cache line of its lock.
type SBC struct {
	// Lock is not 0 while it is held, and has bit SleeperShift+n while SBC n sleeps for it.
	// It guards the rest of this structure, and the SBC's tasks.
	Lock atomic.Uint64

	Ready       TaskID // the list of ready tasks; the first runs
	Current     TaskID // the task on the processor, if any
	Active      uint32 // tasks that have not finished
	AtTerminate uint32 // those of them that wait at an open terminate, or are Dispensable
	TimerCount  uint32
	Pulse       uint32 // counts its interrupts, for the host's watchdog
	Mode        Mode
	Spins       uint64 // how often it has begun to spin
	OfferClock  int64  // the Order of its latest offer

	// Its own free lists, so that it can allocate without another SBC's lock.
	FreeTasks      TaskID
	FreeQueues     QueueID
	UsedQueues     uint32 // of its share of Tables.Queues
	FreeOffers     OfferID
	FreeOfferCount uint32
	FreeCalls      [BlockClasses]CallID

	Meter Meter

	FreeSizedTasks TaskID // the free slots that have a SizedStack

	AwaitingGoroutine uint32 // tasks in that state
	Goroutines        Goroutines

	_ [68]byte // to a multiple of LineSize
}

// SleeperShift is where the sleepers begin in SBC.Lock.
const SleeperShift = 16

// Locks returns the SBCs whose lock is held, and those that sleep for a lock. It is for the host.
func (t *Tables) Locks() (held, sleepers SBCSet) {
	for id := range t.SBCs {
		if word := t.SBCs[id].Lock.Load(); word != 0 {
			held, sleepers = held|1<<id, sleepers|SBCSet(word>>SleeperShift)
		}
	}
	return held, sleepers
}

// An Inbox is what a spinning SBC watches, on cache lines of its own. It holds
// the SBC's Spins times MaxTasks, plus the task that it is to run, if any.
type Inbox struct {
	atomic.Uint64
	_ [LineSize - 8]byte
}
