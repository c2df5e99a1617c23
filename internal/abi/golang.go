package abi

import "sync/atomic"

// A Go program is linked with the kernel, and the memory where a C program would
// be holds its global heap, and then a window for each SBC through which files pass.
const (
	GoHeapBase   = ProgramBase
	GoHeapSize   = uint64(ProgramEnd-ProgramBase) - MaxSBCs*GoWindowSize
	GoWindowSize = MiB
)

// GoBlock begins the block of a Go task's call. The argument follows, and later
// the result in its place. A value without strings or slices stands as it is in
// memory; any other is in package flat's encoding.
type GoBlock struct {
	Spill Addr // a result that is encoded, in the global heap; if not Done, the accept's failure
	Async bool // nobody wants the result
	Done  bool // the result is there
	_     [6]byte
}

// Direct is a Go program's way to the host. It does without the kernel, because
// any goroutine may read and write, whether it is a task or not.
type Direct struct {
	OutputLock, InputLock atomic.Uint32
	Booted                atomic.Uint32        // SBCs that have initialized their packages
	Mailboxes             [MaxSBCs + 1]Mailbox // one for each SBC, and InputMailbox
}

// InputMailbox is for HostFill, which may take long.
const InputMailbox = MaxSBCs

// Mailbox holds one request at a time. Its sender polls for the answer.
type Mailbox struct {
	Asked, Answered atomic.Uint32
	Op              HostOp
	Args            [4]uint64
	Value           int64
}

// GoRoutine is the register in a Go task's Context that holds the address of its
// goroutine's g, in its SBC's local memory.
const GoRoutine = 27

// Offsets in a g, as each series of Go that the port fits has them. While the
// goroutine runs on its own stack, its saved sp is 0.
const (
	GStackTop = 8
	GThread   = 48 // not 0 while it is on the processor
	GSavedSP  = 56
	GSavedPC  = 64
	GSavedRA  = 88
)

// OtherErrnos maps Linux's error numbers to those that differ in an answer.
var OtherErrnos = map[int]Errno{39: ErrnoNotEmpty, 36: ErrnoLongName, 40: ErrnoLoop}

// LinuxOpenFlags maps OpenFlags, other than those for reading and writing, to Linux's.
var LinuxOpenFlags = map[OpenFlags]int{OpenAppend: 0o2000, OpenCreate: 0o100, OpenTruncate: 0o1000, OpenExclusive: 0o200}

// Exit statuses that a Go program may have to give itself.
const (
	StatusDeadlock   = 121
	StatusFault      = 122
	StatusNotStarted = 125
)

// GoCapture holds what all SBCs print while package testing checks an example's
// output. Direct.OutputLock guards it.
type GoCapture struct {
	On     bool
	Length uint64
	Data   [MiB - 16]byte
}

// GoScratch is a Go program's folder for temporary files, which lasts for one run.
const GoScratch = "/scratch"
