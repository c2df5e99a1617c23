//go:build tamago

package virt

import (
	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Bus addresses of the virt machine's devices.
const (
	clintBase = 0x0200_0000

	// The interrupt controller, with its registers for hart 0's supervisor mode.
	plicPriority = 0x0c00_0000
	plicPending  = 0x0c00_1000
	plicEnable   = 0x0c00_2080
	plicClaim    = 0x0c20_1004

	// The serial line carries no data: a byte either way is a doorbell.
	uartData    = 0x1000_0000
	uartEnable  = uartData + 1
	uartStatus  = uartData + 5
	uartReceive = 1 // in both of those
)

// hostIRQ is the serial line's.
const hostIRQ = 10

// These reach a device's register. Being assembly, none is merged or dropped.
func load8(addr abi.Addr) uint8
func load32(addr abi.Addr) uint32
func store8(addr abi.Addr, value uint8)
func store32(addr abi.Addr, value uint32)

func initDevices() {
	SBC.Route(hostIRQ, true)
	store8(memmap.DeviceBase+uartEnable, uartReceive)
}

// SendIPI interrupts an SBC.
func (c *CPU) SendIPI(sbc int) {
	if c.Turns != nil {
		c.Awake |= 1 << sbc
		return
	}
	raiseIPI(sbc)
}

func raiseIPI(sbc int) { store32(memmap.DeviceBase+memmap.IPIBus+4*abi.Addr(sbc), 1) }

// InterruptHost interrupts the host.
func (c *CPU) InterruptHost() {
	store8(memmap.DeviceBase+uartData, 0)
	if host := &tables().Host; c.Turns != nil && host.Asked.Load() != host.Heard {
		c.turnEnd, state.interrupted = 0, 1 // no task runs until the host has answered
	}
}

// CanRoute reports whether a program may have an interrupt.
func (*CPU) CanRoute(irq int) bool { return irq != hostIRQ }

// Route sends a device's interrupt to SBC 0, or nowhere.
func (c *CPU) Route(irq int, on bool) {
	if c.Turns != nil {
		c.Devices = true
	}
	word, bit := memmap.DeviceBase+plicEnable+4*abi.Addr(irq/32), uint32(1)<<(irq%32)
	enabled := load32(word) &^ bit
	if on {
		enabled |= bit
	}
	store32(word, enabled)
	// Last, because this is the store at which QEMU looks for what is already pending.
	store32(memmap.DeviceBase+plicPriority+4*abi.Addr(irq), 1)
}

func devicePending() bool {
	for word := abi.Addr(0); word < abi.MaxInterrupts/8; word += 4 {
		if load32(memmap.DeviceBase+plicPending+word)&load32(memmap.DeviceBase+plicEnable+word) != 0 {
			return true
		}
	}
	return false
}

// Claim returns board.HostAnswered, or a pending interrupt that stays masked until Complete, or 0.
func (c *CPU) Claim() int {
	irq := int(load32(memmap.DeviceBase + plicClaim))
	if irq != hostIRQ {
		return irq
	}
	for load8(memmap.DeviceBase+uartStatus)&uartReceive != 0 {
		load8(memmap.DeviceBase + uartData)
	}
	c.Complete(hostIRQ)
	return board.HostAnswered
}

// Complete lets a claimed interrupt come again.
func (*CPU) Complete(irq int) { store32(memmap.DeviceBase+plicClaim, uint32(irq)) }
