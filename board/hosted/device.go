package hosted

import (
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/internal/abi"
)

// HostIRQ is the interrupt by which the host says that it has answered.
const HostIRQ = 10

// controller is the interrupt controller, with a bit for each interrupt.
type controller struct {
	mu                       sync.Mutex
	pending, routed, claimed uint64
	waiting                  atomic.Bool // there is one to claim
}

func (d *controller) claimable() uint64 {
	return d.pending & (d.routed | 1<<HostIRQ) &^ d.claimed
}

func (m *Machine) changeDevices(change func(*controller)) {
	d := &m.devices
	d.mu.Lock()
	defer d.mu.Unlock()
	change(d)
	d.waiting.Store(d.claimable() != 0)
	notify(m.cpus[0].signal)
}

// Raise is a device's interrupt, or the host's.
func (m *Machine) Raise(irq int) { m.changeDevices(func(d *controller) { d.pending |= 1 << irq }) }

func (c *CPU) Route(irq int, on bool) {
	c.machine.changeDevices(func(d *controller) {
		if d.routed &^= 1 << irq; on {
			d.routed |= 1 << irq
		}
	})
}

func (c *CPU) Claim() (irq int) {
	c.machine.virtual.step()
	c.machine.changeDevices(func(d *controller) {
		if d.claimable() != 0 {
			irq = bits.TrailingZeros64(d.claimable())
			d.pending &^= 1 << irq
			d.claimed |= 1 << irq
		}
	})
	c.machine.virtual.tell(func(d Director) { d.Claim(irq) })
	if irq == HostIRQ {
		c.Complete(irq)
		return board.HostAnswered
	}
	return irq
}

func (c *CPU) Complete(irq int) {
	c.machine.changeDevices(func(d *controller) { d.claimed &^= 1 << irq })
}

func (*CPU) CanRoute(irq int) bool { return irq != HostIRQ }

// BusAddress is 0: no device reaches memory.
func (*CPU) BusAddress(abi.Addr, uint64, bool) uint64 { return 0 }
