package kernel

import (
	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Everything here but busAddress needs every lock.

// interruptBlocks is the room for the interrupts' calls, at the start of the board's CallBlocks.
const interruptBlocks = abi.MaxInterrupts * abi.MinBlock

// serveDevices takes every lock, and turns each pending device interrupt into a call. It
// stays masked until that call is completed, by when the server has seen to the device.
func (k *Kernel) serveDevices() {
	k.relockAll()
	for irq := k.cpu.Claim(); irq != 0; irq = k.cpu.Claim() {
		if irq == board.HostAnswered {
			if k.takeAnswers(); k.link != nil {
				k.relockEverySBC()
				k.takeMessages()
			}
			continue
		}
		a := &k.tables.Interrupts[irq]
		if a.Server == 0 {
			k.endInterrupt(irq)
			continue
		}
		a.Pending = true
		id := abi.InterruptCall + abi.CallID(irq)
		c := k.call(id)
		c.Trans, c.Block = a.Trans, k.cpu.CallBlocks()+abi.Addr(irq)*abi.MinBlock
		*(*[abi.MinBlock]byte)(k.cpu.At(c.Block)) = [abi.MinBlock]byte{}
		k.traceSend(k.task(a.Server), id)
		k.deliver(k.task(a.Server), id)
	}
}

// endInterrupt lets an interrupt come again, if it still has a server.
func (k *Kernel) endInterrupt(irq int) {
	k.traceReply(abi.InterruptCall + abi.CallID(irq))
	a := &k.tables.Interrupts[irq]
	a.Pending = false
	k.cpu.Complete(irq)
	if a.Server == 0 {
		k.cpu.Route(irq, false)
	}
}

// associate takes every lock, and directs an interrupt to a transaction.
func (k *Kernel) associate(t *abi.Task, args abi.AssociateArgs) {
	if !k.lockAll() {
		return
	}
	switch s := k.lockServer(t, args.Target); {
	case s == nil:
	case args.IRQ == 0 || args.IRQ >= abi.MaxInterrupts || !k.cpu.CanRoute(int(args.IRQ)):
		answer(t, abi.ErrInterrupt)
	default:
		a := &k.tables.Interrupts[args.IRQ]
		a.Server, a.Trans, s.HandlesIRQ = s.ID, uint32(args.Trans), true
		k.cpu.Route(int(args.IRQ), true)
	}
}

// dissociate takes away the interrupts of a process that has finished. Each is
// switched off when it next comes.
func (k *Kernel) dissociate(s *abi.Task) {
	s.HandlesIRQ = false
	for irq := range k.tables.Interrupts {
		if a := &k.tables.Interrupts[irq]; a.Server == s.ID {
			a.Server = 0
		}
	}
}

// awaitsInterrupt reports whether a device could wake some process.
func (k *Kernel) awaitsInterrupt() bool {
	for irq := range k.tables.Interrupts {
		if a := &k.tables.Interrupts[irq]; a.Server != 0 && !a.Pending && k.expects(k.task(a.Server), a.Trans) {
			return true
		}
	}
	return false
}

// busAddress answers with the address by which a device reaches some memory.
func (k *Kernel) busAddress(t *abi.Task, args abi.BusAddressArgs) {
	if bus := k.cpu.BusAddress(args.Addr, args.Size, args.Write != 0); bus != 0 {
		t.Context.Results().First = int64(bus)
	} else {
		answer(t, abi.ErrAddress)
	}
}
