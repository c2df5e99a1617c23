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

	Samples TraceSamples
	Texts   TraceTexts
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
	TraceStop                        // Task leaves it in State, to wait at Sample for Peer, Object, Trans, Open or Machine
	TraceWake                        // Task is made ready with Result, by Peer or else by an interrupt
	TraceSend                        // Task, or else a device, makes the asynchronous Call of Peer's Trans
	TraceAccept                      // Task accepts Call, of Trans; from Peer, if that waits for it
	TraceReply                       // Call is completed
	TraceFinish                      // Task has finished, or has been aborted
	TraceHalt                        // Task, if any, ends the run

	// Only if the program has several machines.
	TraceTransmit // message Number goes to Machine; Task, if any, is the one whose request or answer it is
	TraceReceive  // message Number has come from Machine

	TracePriority // Task has a new Priority; if that is not its Base, Peer may be the one who lends it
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
	Priority, Base    int16 // of Task
	Sample            SampleID
}

// The sizes of TraceSamples, in words.
const (
	SampleRingWords = 1 << 21
	MaxSampleWords  = 1 << 10
)

// TraceSamples is a ring of copies of the innermost part of a stack, which the host unwinds to find
// a source line. Each is a count of words and then those words, in one piece even at the ring's end.
// For a C task they are SampleRegisters and then the stack; for a Go task, return addresses.
type TraceSamples struct {
	Written uint64                                // words, ever
	Recent  [1 << 12]struct{ Hash, Start uint64 } // by a hash of the return addresses, so that a loop makes only one copy
	Words   [SampleRingWords + 1 + SampleRegisters + MaxSampleWords]uint64
}

// SampleRegisters is how many precede the stack in a sample: the program counter, the stack pointer and the frame pointer.
const SampleRegisters = 3

// A SampleID is the low half of TraceSamples.Written just after the sample's count was written. Zero is none.
type SampleID uint32

// Sample returns the words of a sample, or nil if it has been overwritten.
func (s *TraceSamples) Sample(id SampleID) []uint64 {
	start := (id - 1) % SampleRingWords
	if count := s.Words[start]; id != 0 && SampleID(s.Written)-id < SampleRingWords && count <= SampleRegisters+MaxSampleWords {
		return s.Words[start+1:][:count]
	}
	return nil
}

// TracePieces is the capacity of TraceTexts.
const TracePieces = 1 << 17

// TraceTexts is a ring of what the program has printed and marked. It needs no
// lock, since a goroutine or a library may print where it cannot call the kernel.
type TraceTexts struct {
	Count  atomic.Uint64 // pieces ever reserved
	Pieces [TracePieces]TracePiece
}

// A TracePiece is a text, or a part of one.
type TracePiece struct {
	Time        int64
	Events      uint64 // Trace.Count at that time
	Sample      uint64 // a SampleID
	SBC, Stream uint8  // Stream is as for OpMark
	Size        uint8
	Continued   uint8 // 1 if the next piece has more of the same text
	Text        [100]byte
}

// AddText records the first MaxMark bytes of a text. piece gives the time, the SBC, the stream and the sample.
// The unix board's run-time library does the same in C.
func (t *Trace) AddText(piece *TracePiece, text []byte) {
	text = text[:min(len(text), MaxMark)]
	count := uint64((len(text) + len(piece.Text) - 1) / len(piece.Text))
	piece.Events = t.Count.Load()
	for next := t.Texts.Count.Add(count) - count; len(text) != 0; next++ {
		piece.Size, piece.Continued = uint8(copy(piece.Text[:], text)), 0
		if text = text[piece.Size:]; len(text) != 0 {
			piece.Continued = 1
		}
		t.Texts.Pieces[next%TracePieces] = *piece
	}
}
