package abi

import (
	"sync/atomic"
	"unsafe"
)

// This file is what a machine's kernel shares with its node, when a program runs on several machines.
// A unix executable holds its own kernel, so a change here needs a new LinkVersion.

// LinkVersion is the format of a Link and of its messages.
const LinkVersion = 1

// Machine is the one on which h's task lives.
func (h Handle) Machine() uint8 { return uint8(h>>MachineShift) % MaxMachines }

// OnMachine returns h with another machine's number.
func (h Handle) OnMachine(machine uint8) Handle {
	return h%(1<<MachineShift) | Handle(machine)<<MachineShift
}

// Link is the memory that they share.
type Link struct {
	LinkHeader
	_ [PageSize - unsafe.Sizeof(LinkHeader{})]byte

	Layouts [4 * MiB]byte // a LayoutTable, for a C program's run-time library
	Out, In MessageRing   // from the kernel, and to it
}

// LinkHeader is filled in by the node before the machine starts, except where a comment says otherwise.
type LinkHeader struct {
	Version           uint64
	Machine, Machines uint64
	Tracing           uint64        // 1 if a native machine is to keep a trace
	Signalled         atomic.Uint64 // set with each signal to a unix executable, which has others of that number
	Polling           atomic.Uint64 // 1 while that watches Signalled, and needs no signal
	RanHandlers       atomic.Uint64 // set by the kernel if the program has ended by exit, and not by _exit
}

// A native machine finds these descriptors open, if LinkVariable is in its environment.
const (
	LinkVariable = "BACKPLANE_LINK"

	LinkMemoryFD   = 50 // the Link
	LinkDoorbellFD = 51 // an eventfd, by which it wakes its node
	LinkWakeFD     = 52 // an eventfd, by which the node wakes a Go program
	LinkRemainsFD  = 53 // where it writes what is to be reported, at the end
)

// A MessageKind says what a Message is for.
type MessageKind uint8

// Each line gives the meaning of Task and Args. The first four can make a task run, and so are counted.
const (
	MessageRequest   MessageKind = iota + 1 // Task makes the kernel call Op; see RequestArgs
	MessageAnswer                           // Task's call has the AnswerArgs
	MessageCancel                           // Task has aborted Args[0], for which a proxy may be waiting or have a child
	MessageCancelled                        // Task has one MessageCancel fewer to wait for

	MessageDoubt  // asynchronous calls of Task are to be confirmed, for it has ended or has too many
	MessageProbe  // the first machine asks for a MessageCensus; see ProbeArgs
	MessageCensus // see Census
	MessageResume // the waves are over; Args[0] is 1 if senders that are held back are to go on

	MessageExit // from the node: the program has exited elsewhere, with the status Args[0]
	MessageHalt // from the node: stop, so that the tables can be read
)

// Counted reports whether messages of this kind are among Network.Sent and Received.
func (kind MessageKind) Counted() bool { return kind <= MessageCancelled }

// Message is a header. Size bytes follow it, and then padding to a multiple of eight.
type Message struct {
	Kind    MessageKind
	Machine uint8 // in Out, its destination; in In, its source
	Op      uint8
	Epoch   uint8 // the sender's Network.Epoch
	Size    uint32
	Task    Handle
	Args    [6]uint64
}

// MessageSize is that of a header. At most MaxPayload bytes follow one.
const MessageSize = uint64(unsafe.Sizeof(Message{}))

// Length is that of m with its payload and padding.
func (m *Message) Length() uint64 { return MessageSize + (uint64(m.Size)+7)&^7 }

// Bytes returns the header's memory.
func (m *Message) Bytes() []byte { return unsafe.Slice((*byte)(unsafe.Pointer(m)), MessageSize) }

// MessageArgs returns m's Args as one of the structures here, or of args.go.
func MessageArgs[T any](m *Message) *T { return (*T)(unsafe.Pointer(&m.Args)) }

// RequestArgs are those of a request for OpCall. For any other Op they are the kernel call's
// own, except that OpSpawn has its alias in place of its Size. The block is the payload.
type RequestArgs struct {
	Target
	ReplySize uint64
	Timeout   int64
	Priority  int64 // the caller's
}

// AnswerArgs are the results of a request. The payload is the start of a call's block, and then Spill bytes.
type AnswerArgs struct {
	Results
	Exception Addr   // with ErrRaised
	Spill     uint64 // the size of a Go value that was left in the global heap, plus 1; 0 for none
}

// ProbeArgs say which of the two waves a probe belongs to.
type ProbeArgs struct {
	Second uint64 // 1 if the answer is wanted at once, and not when the machine is next quiet
	Freeze uint64 // 1 if a machine that is Finished is to stop its timers until MessageResume
}

// Census is what one machine, or several together, can still do.
type Census struct {
	Sent, Received uint64
	Unfinished     uint64 // tasks that do not wait at a terminate alternative
	AtTerminate    uint64
	Wakers         uint64 // timers, devices and requests to the host, which can make a task run without a message
	Holding        uint64 // not 0 if senders are held back
}

// RingRoom is how much may be in a MessageRing before its writer has to wait. One message of any size
// may then be added, and the rest of the ring is for the small ones that cannot wait.
const RingRoom = MiB

// A MessageRing carries whole messages one way. Head and Tail count bytes and never wrap.
type MessageRing struct {
	Head        atomic.Uint64 // only the writer stores it
	_           [LineSize - 8]byte
	Tail        atomic.Uint64 // only the reader stores it
	_           [LineSize - 8]byte
	ReaderWaits atomic.Uint32 // the node has found Out empty, and wants the doorbell
	WriterWaits atomic.Uint32 // the writer has found no room, and wants it
	_           [LineSize - 8]byte
	Data        [2 * MaxPayload]byte
}

// Used is the number of bytes that have yet to be read.
func (r *MessageRing) Used() uint64 { return r.Head.Load() - r.Tail.Load() }

// HasRoom reports whether the writer may go on. If not, the reader will wake it.
func (r *MessageRing) HasRoom() bool {
	if r.Used() < RingRoom {
		return true
	}
	r.WriterWaits.Store(1)
	return r.Used() < RingRoom
}

// Consume moves Tail, and reports whether the writer must be woken.
func (r *MessageRing) Consume(tail uint64) (wake bool) {
	r.Tail.Store(tail)
	return r.WriterWaits.Load() != 0 && r.WriterWaits.Swap(0) != 0
}

// Put copies data into the ring at a count, and returns the count that follows it.
func (r *MessageRing) Put(at uint64, data []byte) uint64 {
	copy(r.Data[:], data[copy(r.Data[at%uint64(len(r.Data)):], data):])
	return at + uint64(len(data))
}

// Get is the inverse of Put.
func (r *MessageRing) Get(at uint64, data []byte) uint64 {
	copy(data[copy(data, r.Data[at%uint64(len(r.Data)):]):], r.Data[:])
	return at + uint64(len(data))
}
