package abi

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

// IsSync reports whether a task waits for the call. Its slot has the same number.
func (id CallID) IsSync() bool { return id < InterruptCall }

// IsAsync reports whether the call was sent by a task that does not wait for it.
func (id CallID) IsAsync() bool { return id >= FirstAsyncCall }

// An asynchronous call's block has MinBlock << Class bytes. All blocks together have BlocksSize.
const (
	MinBlock     = 64
	BlockClasses = 19
	BlocksSize   = 256 * MiB
)

// Call is one call of a transaction. The lock of its server's SBC guards it.
type Call struct {
	Next, Prev CallID // the list of its transaction; Next also links accepted and free calls
	NextTrans  CallID // in the oldest of a list: the oldest of the next transaction
	Count      uint32 // in the oldest of a list: the calls that are not Withdrawn
	Trans      uint32
	Server     TaskID // while it waits; else 0
	Order      uint64
	Block      Addr
	Class      uint8
	Withdrawn  bool  // its caller leaves as soon as the server stops screening
	Priority   int16 // what it lends the Ada task that has accepted it
	_          [20]byte
}
