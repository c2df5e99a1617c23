package abi

// This file is the part of the kernel's tables that concerns other machines. Every lock guards it.

// Network is a machine's own state.
type Network struct {
	Machine, Machines uint8 // both are 0 if the program has only this one

	// A C program's constructors run on a machine other than the first when that is first asked for something.
	Constructing bool
	Open         bool   // it takes requests
	ExitTask     Handle // runs the exit handlers, once the program has exited on another machine

	Unsent  TaskID           // the list of tasks that wait for room in Link.Out
	Proxies [MaxTasks]TaskID // by the slot of the task that they act for; Remote.NextProxy links them

	// Asynchronous calls.
	Held     TaskID      // the list of proxies that hold a sender back
	Relief   uint8       // how often a server's backlog has been allowed to double
	Doubtful [256]Handle // servers elsewhere, by slot, whose next call is to be confirmed
	Doubted  Handle      // the server here that MessageDoubt was last due for
	Doubts   uint64      // the backlog that it has been sent since that message

	Unconfirmed uint64 // the backlog that this machine has sent since it last had a call confirmed unasked

	// The end of the program.
	Sent, Received uint64
	Probed         bool  // a census is due when the machine is next quiet
	Frozen         bool  // no timer expires
	Epoch          uint8 // advances at each termination of a Go program
	Wave           Wave  // on the first machine
}

// Wave is the first machine's enquiry into whether the program has ended.
type Wave struct {
	ProbeArgs
	Awaited  uint8  // machines that have yet to answer; 0 between enquiries
	Total    Census // of those that have
	Received uint64 // the first wave's total
	Failed   int64  // when the latest enquiry found that it had not; 0 after one that found that it had
}

// ProxyPriority is above that of any task, so a proxy's answer goes out at once.
const ProxyPriority = MaxPriority + 1

// A Role says what a proxy stands for.
type Role uint8

// A proxy is a slot with no code.
const (
	ForCaller  Role = iota // it makes a kernel call for Partner, and perhaps stays as the parent of its child
	ForAborter             // it aborts another proxy, with its descendants, for Partner
	ForChild               // it is among its parent's children for as long as Target, which is elsewhere, lives
)

// Remote is a task's dealings with other machines.
type Remote struct {
	Target     Handle // whom its latest request was about
	Machine    uint8  // where that was sent, or where Partner is
	Unanswered uint32 // its MessageCancels

	// Of a proxy.
	Role      Role
	Priority  int16 // Partner's, for an Ada task to run at
	Partner   Handle
	NextProxy TaskID
	Block     CallID // an asynchronous call, which is borrowed for its block
	ReplySize uint32

	// The Type of a Go process that was created from elsewhere is an address on that machine.
	ForeignType bool
	OwnType     Addr // the same description here, once the process has run
}

// Spec is the address of a ProcessType that describes t, or 0.
func (t *Task) Spec() Addr {
	if t.Remote.ForeignType {
		return t.Remote.OwnType
	}
	return t.Type
}
