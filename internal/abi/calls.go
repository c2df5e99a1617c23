package abi

// An Op is a kernel call's number.
//
// A task puts the number in a7 and the arguments in a0 to a5, and calls
// Local.Gate. Results come back in a0 to a2; a negative a0 is an Error. Only
// sp, tp and s0 survive, so the compiler saves just the registers in use.
// Times are nanoseconds from now. SBCs are numbered through all machines, and a call
// that names an SBC or a task of another machine may also give ErrOneMachine, ErrPointer, ErrNoProxy or ErrTooLarge.
type Op uint64

// Each line gives arguments, results and errors.
const (
	OpSpawn          Op = iota // function, argument, bytes at argument to copy or 0, *ProcessType or 0, priority, SBC → Handle; ErrNoTasks, ErrNoStacks, ErrPriority, ErrTooLarge, ErrAddress
	OpFinish                   // result; does not return
	OpExit                     // status, 1 if the exit handlers have run; ends the program
	OpFail                     // Error, three details; ends the program
	OpJoin                     // Handle → 0, result, 1 for the first of several joiners; ErrNoSuchTask
	OpAbort                    // Handle
	OpAwaitChildren            // waits until the caller has no children
	OpStatus                   // Handle → Life, priority, SBC
	OpSetPriority              // Handle, priority, 1 if it is relative; ErrPriority
	OpYield                    //
	OpSleep                    // time
	OpNow                      // → time since boot
	OpLock                     // *Lock, time; ErrTimeout, ErrOwnerDied (the lock is held), ErrAddress
	OpUnlock                   // *Lock; ErrNotHolder, ErrAddress
	OpWait                     // *Event, count seen, time; ErrTimeout, ErrAddress
	OpWake                     // *Event; ErrAddress
	OpCall                     // Handle, *ProcessType, transaction, block, time, its two sizes (see CallArgs); ErrTimeout, ErrNoServer, ErrServerEnded, ErrWrongType
	OpSend                     // Handle, *ProcessType, transaction, block, its size, 1 to confirm (see SendArgs); ErrNoServer, ErrWrongType, ErrNoRoom, ErrAddress
	OpCount                    // Handle, transaction → calls waiting
	OpSelect                   // first word of the open set, the whole set, its words, SelectFlags, time → transaction, block; ErrTimeout, ErrNoCall, ErrNothingOpen, ErrAddress
	OpPeek                     // transaction, call or 0 → the next call or 0, its block, its place in the order of arrival
	OpTake                     // call
	OpRescan                   // → 0 when there are new calls to peek at; ErrTimeout, ErrNoCall
	OpReply                    // how many accepted calls to keep
	OpAssociate                // Handle, *ProcessType, transaction, interrupt; ErrNoServer, ErrWrongType, ErrInterrupt
	OpHost                     // HostOp, four arguments → 0, the host's answer
	OpAcquire                  // *int, time; ErrTimeout, ErrSemaphore, ErrAddress
	OpRelease                  // *int, the value last seen there or 0; ErrSemaphore, ErrAddress
	OpEnterMaster              // → its level, how many calls the task has accepted
	OpLeaveMaster              // level; waits for its dependents
	OpNextDormant              // 1 if the task's next process is to be dormant until OpActivate, else 0; 1 if a task in no master is to become one
	OpActivate                 // waits until each dormant dependent has made OpActivated or ended; ErrActivation
	OpActivated                //
	OpRaise                    // as OpReply, then an exception for the callers, who get ErrRaised
	OpCallable                 // Handle; ErrNoServer
	OpChannel                  // → a new channel's number
	OpOffer                    // *Offer, how many, time → the place, from 1, of the one that fired, the value, the partner; ErrTimeout, ErrNothingOpen, ErrChannel, ErrOffers, ErrAddress
	OpDetach                   // Handle of a task that nobody will join
	OpAlias                    // the function by which reports are to name the next task that the caller starts
	OpStackSize                // → the bytes in a new task's stack, those in main's
	OpEnterMonitor             // *Lock of a monitor, which OpUnlock leaves; ErrOwnerDied (the monitor is entered), ErrAddress
	OpAwaitSignal              // *Lock of a monitor, *Event of a condition; ErrOwnerDied (as above), ErrNotHolder, ErrAddress
	OpSignal                   // *Lock of a monitor, *Event of a condition → 1 if a task heard it; ErrNotHolder, ErrAddress
	OpActivateIn               // Handle of a master's task or 0 for the library, the master's level; moves the newest dormant process there, then as OpActivate; ErrActivation, ErrNoMaster
	OpUnlockToAll              // *Lock, which is left free while all its waiters get ErrTimeout; ErrNotHolder, ErrAddress
	OpFork                     // as OpSpawn, for a branch of a par: it has the caller's priority, in whose place stands its number, from 1
	OpEnqueue                  // *MessageQueue, a message; ErrAddress
	OpDequeue                  // *MessageQueue → the oldest message, or 0 after a wait for one; ErrAddress
	OpMachine                  // → this machine's number, how many there are, *LayoutTable if there are several
	OpConstructed              // main, on a machine other than the first, has run the constructors
	OpBusAddress               // address, a number of bytes there that must be readable or 0, 1 if they must be writable → the bus address; ErrAddress
	OpProgramTime              // → the processor time of all tasks, 1 if no other task can run again unless the caller wakes it
	OpTaskTime                 // Handle → its processor time; ErrNoSuchTask
	OpStopCounting             // leaves the caller's processor time out of the program's
	OpTimeSlice                // → the length of a time slice
	OpWakeSome                 // *Event, what to add to its count, how many to wake → how many it woke, 1 if others still wait; ErrAddress. Their OpWait gives 1, and the same second result
	OpStartThread              // function, argument, the function that names it, bytes of stack or 0, priority, SBC of this machine → Handle, *Local; ErrNoTasks, ErrNoStacks, ErrPriority
	OpRename                   // Handle of a thread, a C string in the heap that is never changed
	OpSetSlicing               // Handle, 0 if the task is to keep its processor at the end of a time slice
	OpMove                     // the SBC of this machine on which the caller goes on
	OpAlert                    // Handle, the function that the task is to run soon; it is given a *Frame, and ends with OpResume
	OpResume                   // *Frame; returns only with ErrAddress
	OpPostpone                 // time for which any other task is to run first, time for which it also waits for one that sleeps → 0, the seed; ErrTimeout if the first has run out, ErrBadCall unless the run is checked and seeded
	OpMark                     // text, its size, the stream to which it was written or 0 for a mark; puts it in the trace, if there is one
	OpAwaitGoroutine           // 1 if the task will never go on, and no other of its SBC can run; waits until a goroutine notifies it; ErrBadCall unless the program is in Go
)

// MaxMark is how many bytes of its text an OpMark reads.
const MaxMark = 1024

// SelectFlags say which alternatives of a select, other than accepts, are open.
type SelectFlags uint8

// Screened makes OpSelect take no call. The task goes on to choose one with
// OpPeek and OpTake, or to wait with OpRescan.
const (
	SelectImmediate SelectFlags = 1 << iota
	SelectDelay
	SelectTerminate
	SelectScreened
)

// Life is what a program may know of a task's state.
type Life uint64

// A task is completed from the end of its body until its children have gone.
const (
	LifeGone Life = iota
	LifeActive
	LifeCompleted
)

// An Error is returned to a task, which decides whether it is fatal.
type Error int64

// ErrMessage, ErrAssert and ErrFinding are raised by the run-time library, through OpFail.
const (
	ErrTimeout Error = -1 - iota
	ErrOwnerDied
	ErrNoCall
	ErrAddress
	ErrNoTasks
	ErrNoStacks
	ErrNoRoom
	ErrTooLarge
	ErrPriority
	ErrNoSuchTask
	ErrNotHolder
	ErrNoServer
	ErrServerEnded
	ErrWrongType
	ErrNothingOpen
	ErrInterrupt
	ErrBadCall
	ErrMessage // the first detail is a C string
	ErrAssert  // the first detail is the expression, a C string
	ErrSemaphore
	ErrActivation
	ErrRaised // Local.Exception says what
	ErrChannel
	ErrOffers
	ErrNoMaster
	ErrOneMachine // what was asked cannot be done across machines
	ErrPointer    // a task of another machine was given an address as its argument
	ErrNoProxy    // the other machine has no task slot to do it with
	ErrLinkFull   // a machine's messages are not being taken
	ErrAlerted    // an alert has ended the wait; see Local.Interruptible
	ErrFinding    // the first detail is a *Finding
)
