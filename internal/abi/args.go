package abi

// The arguments of the kernel calls, a register to a field. calls.go says what each call does.

// EntryArgs are what Header.Start begins a task with.
type EntryArgs struct {
	Function Addr
	Argument uint64
	Local    Addr
}

// SpawnArgs are those of OpSpawn and OpFork.
type SpawnArgs struct {
	Function Addr
	Argument uint64
	Size     uint64 // of the bytes at Argument that are copied, or 0
	Type     Addr
	Priority int64 // for OpFork, the number of the branch
	SBC      int64
}

// ValueArgs are those of OpFinish, OpSleep, OpTake, OpAlias, OpLeaveMaster, OpMove and OpResume.
type ValueArgs struct{ Value int64 }

// FailArgs are those of OpFail.
type FailArgs struct {
	Error   Error
	Details [3]uint64
}

// TaskArgs are those of the calls that only name a task.
type TaskArgs struct{ Task Handle }

// PriorityArgs are those of OpSetPriority.
type PriorityArgs struct {
	Task     Handle
	Priority int64
	Relative uint64
}

// ObjectArgs are those of the calls that only name a lock, an event or a message queue.
type ObjectArgs struct{ Object Addr }

// TimedArgs are those of OpLock and OpAcquire.
type TimedArgs struct {
	Object  Addr
	Timeout int64
}

// ReleaseArgs are those of OpRelease.
type ReleaseArgs struct {
	Semaphore Addr
	LastSeen  uint64
}

// WaitArgs are those of OpWait.
type WaitArgs struct {
	Event   Addr
	Seen    uint64
	Timeout int64
}

// ConditionArgs are those of OpAwaitSignal and OpSignal.
type ConditionArgs struct{ Monitor, Condition Addr }

// EnqueueArgs are those of OpEnqueue.
type EnqueueArgs struct{ Queue, Message Addr }

// Target is a transaction of a process.
type Target struct {
	Server Handle
	Type   Addr
	Trans  uint64
}

// CallArgs are those of OpCall.
type CallArgs struct {
	Target
	Block   Addr
	Timeout int64
	// For a server on another machine: how much of the block is sent, and how much comes back.
	Size, ReplySize uint32
}

// SendArgs are those of OpSend.
type SendArgs struct {
	Target
	Block   Addr
	Size    uint64
	Confirm uint64 // for a server on another machine: 1 to wait for the result
}

// ExitArgs are those of OpExit.
type ExitArgs struct {
	Status      int64
	RanHandlers uint64
}

// AssociateArgs are those of OpAssociate.
type AssociateArgs struct {
	Target
	IRQ uint64
}

// BusAddressArgs are those of OpBusAddress.
type BusAddressArgs struct {
	Addr        Addr
	Size, Write uint64
}

// CountArgs are those of OpCount.
type CountArgs struct {
	Server Handle
	Trans  uint64
}

// SelectArgs are those of OpSelect.
type SelectArgs struct {
	Open    uint64
	OpenSet Addr
	Words   uint64
	Flags   uint64 // SelectFlags
	Delay   int64
}

// PeekArgs are those of OpPeek.
type PeekArgs struct{ Trans, After uint64 }

// ReplyArgs are those of OpReply and OpRaise.
type ReplyArgs struct {
	Keep      uint64
	Exception Addr // for OpRaise
}

// HostArgs are those of OpHost.
type HostArgs struct {
	Op   HostOp
	Args [4]uint64
}

// OfferArgs are those of OpOffer.
type OfferArgs struct {
	Offers  Addr
	Count   uint64
	Timeout int64
}

// DormantArgs are those of OpNextDormant.
type DormantArgs struct{ Dormant, BecomeMaster uint64 }

// MasterArgs are those of OpActivateIn.
type MasterArgs struct {
	Owner Handle
	Level uint64
}

// WakeArgs are those of OpWakeSome.
type WakeArgs struct {
	Event        Addr
	Delta, Limit uint64
}

// ThreadArgs are those of OpStartThread.
type ThreadArgs struct {
	Function  Addr
	Argument  uint64
	Alias     Addr
	StackSize uint64
	Priority  int64
	SBC       uint64
}

// TaskValueArgs are those of OpRename, OpSetSlicing and OpAlert.
type TaskValueArgs struct {
	Task  Handle
	Value uint64
}

// PostponeArgs are those of OpPostpone.
type PostponeArgs struct{ Time, Patience int64 }

// MarkArgs are those of OpMark.
type MarkArgs struct {
	Text         Addr
	Size, Stream uint64
}
