package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// A program may run on several machines. Their kernels exchange messages through the rings
// of an abi.Link, and the nodes deliver those between any two once, and in order.
//
// A kernel call about a task of another machine is sent there (remote.go), and a proxy makes
// it again (proxy.go). So the rules are the same at any distance, and only the machine of
// the task concerned ever decides. Everything here, and in those files, needs every lock.

// network is what each SBC knows of the machines. It never changes.
type network struct {
	link     *abi.Link // nil if the program has only this machine
	machine  uint8
	firstSBC uint64 // programs number the SBCs through all machines
	allSBCs  uint64
	heap     Heap
}

// Heap is the global heap of a Go program, in which values that do not fit a call's block are passed.
type Heap interface {
	// Alloc returns 0 if there is no room.
	Alloc(size uint64) abi.Addr
	Bytes(abi.Addr) []byte
	Free(abi.Addr)
}

// UseHeap comes before a Go program's first task.
func (k *Kernel) UseHeap(heap Heap) { k.heap = heap }

// SBCs returns this SBC's number among those of all machines, and how many there are.
func (k *Kernel) SBCs() (id, count int) { return int(k.firstSBC) + int(k.id), int(k.allSBCs) }

func (k *Kernel) initNetwork() {
	k.allSBCs = k.tables.Boot.SBCs
	if k.link = k.cpu.Link(); k.link != nil {
		k.machine = uint8(k.link.Machine)
		k.firstSBC, k.allSBCs = k.link.Machine*k.allSBCs, k.link.Machines*k.allSBCs
	}
}

// joinNetwork is SBC 0's start. Only the first machine runs main. It may release the locks.
func (k *Kernel) joinNetwork() {
	k.relockEverySBC()
	net := &k.tables.Network
	net.Machine, net.Machines = k.machine, uint8(k.link.Machines)
	net.Open = k.machine == 0 || k.tables.Boot.Go
	if k.machine == 0 {
		k.startProgram()
	} else {
		main, _ := k.allocTask(0)
		main.State = abi.Dead
	}
	k.takeMessages()
}

// describeMachine answers OpMachine.
func (k *Kernel) describeMachine(t *abi.Task) {
	results := t.Context.Results()
	if *results = (abi.Results{Second: 1}); k.link != nil {
		*results = abi.Results{First: int64(k.machine), Second: k.link.Machines, Third: uint64(addressOf(&k.link.Layouts[0]))}
	}
}

// openMachine is main's word that it has run the constructors. It takes every lock.
func (k *Kernel) openMachine(t *abi.Task) {
	if k.link != nil && k.lockAlso(k.everySBC()) {
		answer(t, ok)
		k.tables.Network.Open = true
		k.takeMessages()
	}
}

// mayTransmit reports whether a task's message can go now, without passing another's.
func (k *Kernel) mayTransmit() bool { return k.tables.Network.Unsent == 0 && k.link.Out.HasRoom() }

// awaitLink has t, which is on no list, wait for its turn.
func (k *Kernel) awaitLink(t *abi.Task) {
	t.State = abi.AwaitingLink
	k.insert(&k.tables.Network.Unsent, t)
}

// transmitUnsent goes on with the tasks that have waited for room.
func (k *Kernel) transmitUnsent() {
	for net := &k.tables.Network; net.Unsent != 0 && k.link.Out.HasRoom(); {
		t := k.task(net.Unsent)
		k.remove(&net.Unsent, t)
		switch {
		case t.IsProxy:
			k.transmitAnswer(t)
		case k.transmitRequest(t):
			t.State = abi.AwaitingMachine
		default:
			k.ready(t)
		}
	}
}

// transmit sends a message with a payload in two parts. If it has any, there is room in the ring.
// One with none uses the ring's reserve if need be, and the run fails if even that is full.
func (k *Kernel) transmit(m abi.Message, payload, more []byte) {
	net, ring := &k.tables.Network, &k.link.Out
	m.Epoch, m.Size = net.Epoch, uint32(len(payload)+len(more))
	if ring.Used()+m.Length() > uint64(len(ring.Data)) {
		k.failMachine(k.task(0), abi.FailArgs{Error: abi.ErrLinkFull})
	}
	k.traceTransmit(&m)
	head := ring.Head.Load()
	ring.Put(ring.Put(ring.Put(head, m.Bytes()), payload), more)
	ring.Head.Store(head + m.Length())
	if m.Kind.Counted() {
		net.Sent++
	}
	if ring.ReaderWaits.Load() != 0 && ring.ReaderWaits.Swap(0) != 0 {
		k.pendingIPIs |= theHost
	}
}

// takeMessages acts on those that have come. It needs the locks of all SBCs, in use or not,
// so that no kernel call of a proxy has to begin again.
func (k *Kernel) takeMessages() {
	net, ring := &k.tables.Network, &k.link.In
	tail := ring.Tail.Load()
	for head := ring.Head.Load(); tail < head; {
		var m abi.Message
		payload := ring.Get(tail, m.Bytes())
		if m.Kind == abi.MessageRequest && !net.Open {
			k.construct()
			break
		}
		k.traceReceive(&m)
		k.takeMessage(&m, payload)
		k.traceReceived(&m)
		tail += m.Length()
	}
	if ring.Consume(tail) {
		k.pendingIPIs |= theHost
	}
	k.transmitUnsent()
}

// construct has main run the constructors. A program that never uses this machine is spared their effects.
func (k *Kernel) construct() {
	if net := &k.tables.Network; !net.Constructing {
		net.Constructing, net.Frozen = true, false // a MessageResume may be waiting behind the request
		k.startProgram()
	}
}

// takeMessage is given the count at which the payload stands in the ring.
func (k *Kernel) takeMessage(m *abi.Message, payload uint64) {
	net := &k.tables.Network
	if m.Kind.Counted() || m.Kind == abi.MessageResume {
		k.enterEpoch(m.Epoch)
	}
	if m.Kind.Counted() {
		net.Received++
		net.Frozen = false
	}
	switch m.Kind {
	case abi.MessageRequest:
		k.takeRequest(m, payload)
	case abi.MessageAnswer:
		k.takeAnswer(m, payload)
	case abi.MessageCancel:
		k.takeCancel(m)
	case abi.MessageCancelled:
		k.takeCancelled(m.Task)
	case abi.MessageDoubt:
		k.doubt(m.Task)
	case abi.MessageProbe:
		k.takeProbe(*abi.MessageArgs[abi.ProbeArgs](m))
	case abi.MessageCensus:
		k.takeCensus(*abi.MessageArgs[abi.Census](m))
	case abi.MessageResume:
		k.resume(m.Args[0] != 0)
	case abi.MessageExit:
		k.followExit(int64(m.Args[0]))
	case abi.MessageHalt:
		k.halt(abi.Stopped, k.task(0))
	}
}

// failMachine ends the run for an error that no task can be told of. It may release the locks first.
func (k *Kernel) failMachine(t *abi.Task, args abi.FailArgs) {
	k.relockEverySBC()
	k.fail(t, args)
}
