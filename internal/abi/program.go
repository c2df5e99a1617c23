// Package abi defines, once, everything that the kernel, C programs and the
// host must agree on: the memory map, the call numbers and the layouts in
// shared memory. No layout holds a Go pointer.
//
// program.go, calls.go, hostcalls.go, layouts.go, check.go and heap.go are what a built image depends on.
// They only grow: an image of any released Version must keep running. The
// rest is private to one build of the kernel and its host.
package abi

import "sync/atomic"

// Version is the format of a built image, stored in its Header. An image of version 2
// may make the calls from OpActivateIn on, and use the fields from Local.MayDeferReply on.
const Version = 2

// Magic opens a Header. It reads "BACKPLAN".
const Magic = 0x4e414c504b434142

// An Addr is a virtual address. Above the kernel's local memory it means the
// same on every SBC.
type Addr uint64

// The addresses that a program is linked against.
const (
	RTCBase     Addr = 0x0010_1000 // the real-time clock's registers
	SerialBase  Addr = 0x0300_1000 // the serial line's
	DiskBase    Addr = 0x1000_1000 // the disk's
	ProgramBase Addr = 0x2000_0000 // Header, text, data, then the heap
	ProgramEnd  Addr = 0x6000_0000
	ConsoleBase Addr = 0x7000_0000 // the Console
)

// The interrupts of those devices.
const (
	DiskIRQ   = 1
	SerialIRQ = 33
)

// A Handle names a task: its generation above its slot. Zero names none, and a
// handle kept past its task's end matches no later task.
type Handle uint64

// Priorities, larger first.
const (
	MinPriority = -128
	MaxPriority = 127
)

// Special arguments.
const (
	AnySBC  = -1        // the kernel chooses the SBC
	Forever = 1<<63 - 1 // a time limit that never expires
)

// Header stands at ProgramBase.
type Header struct {
	Magic   uint64
	Version uint64
	Start   Addr // every task begins here, with (function, argument, *Local)
	Main    Addr // the first task's function; its argument is argv
	Exit    Addr // run with main's result when the program has ended by itself
}

// Local stands at the top of each task's stack.
type Local struct {
	Self            Handle
	Gate            Addr // where a kernel call jumps; in a checked program, 0 once the task and its children have gone
	SBC             int32
	SBCs            int32
	AbortDeferDepth int32 // the task raises it where an abort would damage shared state
	AbortPending    int32 // set by the kernel: make a kernel call when AbortDeferDepth or AlertDeferDepth falls to zero
	Why             Why
	Exception       Addr // the latest that the task raised or was sent, a C string

	// A task that is to complete its only accepted call sets ReplyDeferred, and then reads
	// MayDeferReply. Unless that is 0 it may leave out OpReply: its next entry to the kernel replies.
	MayDeferReply int32
	ReplyDeferred int32

	// An alert waits while either depth is raised. A thread starts with this one at 1.
	AlertDeferDepth int32
	// If this is not 0, an alert ends the task's wait with ErrAlerted, whatever the depths, and calls no function.
	Interruptible int32

	// The memory that a thread uses in place of its slot's stack, if any. It is for reports.
	StackBase Addr
	StackSize uint64

	Traced int32 // 1 if OpMark does anything
}

// Frame is what an alert leaves on a task's stack: its registers, with the program counter in the place of x0.
type Frame struct{ X, F [32]uint64 }

// The sizes of a thread's stack. OpStartThread rounds a smaller one up.
const (
	LeastStack   = 16 << 10
	LargestStack = 1 << 30
)

// MaxHolders is how many Handles {holders} stands for in a Why's text.
const MaxHolders = 4

// Slots is the number of task slots. A Handle's slot is its remainder by this.
const Slots = 1 << 14

// Why lets a library that is built on the kernel's waits word its own, for
// reports and the monitor. It counts while the task waits and Text is not 0.
//
// In Text, {holder} stands for a clause such as "which main (pid 1) holds". The object begins with
// the holder's Handle, as a Lock does; if that is 0, Peer is the holder. With {holders} it begins with several.
type Why struct {
	State  Addr // a C string of one word, such as "sync"
	Text   Addr // a C string, such as "waits to enter the monitor {object}, which {peer} is in"
	Object Addr
	Peer   Handle // whom it waits for; if 0, whoever the kernel's own wait is for
}

// Lock is a bp_lock. A task takes a free one, and releases one that nobody
// waits for, by a compare-and-swap of Holder, without the kernel.
type Lock struct {
	Holder atomic.Uint64 // a Handle, with Contended while tasks wait
	Queue  uint64        // unused, except by the checker
}

// Contended, in Lock.Holder, makes the holder's release call the kernel.
const Contended = 1 << 63

// Event is a bp_event.
type Event struct {
	Count atomic.Uint64
	Queue atomic.Uint64 // the kernel's hint of where its waiters are
}

// MessageQueue is the list of an asynchronous channel, oldest first. Each message
// begins with a word in which the kernel links it to the next.
type MessageQueue struct {
	Queue       atomic.Uint64 // as in Event
	First, Last Addr
}

// Offer is one of the communications that an OpOffer chooses between.
type Offer struct {
	Channel   uint64
	Direction Direction
	Value     uint64 // of an Output
}

// Direction says which way an Offer's value goes.
type Direction uint64

// A Closed offer is passed over.
const (
	Closed Direction = iota
	Input
	Output
)

// MaxOffers is how many may wait at once, on all channels together.
const MaxOffers = 1 << 17

// ProcessType describes a process spec. Its address is its identity.
type ProcessType struct {
	Name  Addr // a C string
	Count int64
	Names Addr // Count C strings, one for each transaction
}

// RingSize is the capacity of each console ring.
const RingSize = 1 << 20

// A Ring carries bytes one way. Head and Tail count bytes and never wrap.
type Ring struct {
	Head atomic.Uint64 // written so far; only the producer stores it
	_    [7]uint64
	Tail atomic.Uint64 // consumed so far; only the consumer stores it
	_    [7]uint64
	Data [RingSize]byte
}

// Console holds the standard streams. Output is the only buffer between printf
// and the host, which is why a crash loses none of it.
type Console struct {
	Stream atomic.Uint64 // whose bytes Output holds, 1 or 2; changes only while it is empty
	_      [7]uint64
	Output Ring
	Input  Ring
}
