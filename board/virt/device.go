//go:build tamago

package virt

import (
	"sync/atomic"

	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Bus addresses of the virt machine's devices.
const (
	// The interrupt controller, with its registers for hart 0's supervisor mode.
	plicPriority = 0x0c00_0000
	plicPending  = 0x0c00_1000
	plicEnable   = 0x0c00_2080
	plicClaim    = 0x0c20_1004

	// The board's own UART carries no data: a byte either way is a doorbell.
	doorbell = memmap.DeviceBase + 0x1000_0000
)

// A 16550 UART's registers, and bits of them.
const (
	uartData        = 0
	uartEnable      = 1
	uartFIFOControl = 2
	uartLineControl = 3
	uartStatus      = 5

	uartReceive = 1 // in uartEnable and uartStatus
	uartEmpty   = 2 // in uartEnable: interrupt when there is nothing to send
)

// These reach a device's register. Being assembly, none is merged or dropped.

// Load8 reads a register of one byte.
func Load8(addr abi.Addr) uint8

// Load32 reads a register of four bytes.
func Load32(addr abi.Addr) uint32

// Store8 writes a register of one byte.
func Store8(addr abi.Addr, value uint8)

// Store32 writes a register of four bytes.
func Store32(addr abi.Addr, value uint32)

// Fence orders all accesses to memory and devices before it against all after it.
func Fence()

func initDevices() {
	SBC.Route(memmap.DoorbellIRQ, true)
	Store8(doorbell+uartEnable, uartReceive)
	if tables().Boot.Serial {
		initSerial()
	}
}

// SendIPI interrupts an SBC.
func (c *CPU) SendIPI(sbc int) {
	if c.Turns != nil {
		atomic.OrUint32(&c.Rung, 1<<sbc) // in a Go program the turn may end at any instruction
		atomic.OrUint32(&c.Awake, 1<<sbc)
		return
	}
	raiseIPI(sbc)
}

func raiseIPI(sbc int) { Store32(memmap.DeviceBase+memmap.IPIBus+4*abi.Addr(sbc), 1) }

// InterruptHost interrupts the host.
func (c *CPU) InterruptHost() {
	Store8(doorbell+uartData, 0)
	if host := &tables().Host; c.Turns != nil && host.Asked.Load() != host.Heard {
		c.turnEnd, state.interrupted = 0, 1 // no task runs until the host has answered
	}
}

// CanRoute reports whether a program may have an interrupt.
func (*CPU) CanRoute(irq int) bool { return irq != memmap.DoorbellIRQ }

// Route sends a device's interrupt to SBC 0, or nowhere.
func (c *CPU) Route(irq int, on bool) {
	if c.Turns != nil {
		c.Devices = true
	}
	word, bit := memmap.DeviceBase+plicEnable+4*abi.Addr(irq/32), uint32(1)<<(irq%32)
	enabled := Load32(word) &^ bit
	if on {
		enabled |= bit
	}
	Store32(word, enabled)
	raised := &shared().Raised
	if raised.Routed &^= 1 << irq; on {
		raised.Routed |= 1 << irq
	}
	announceRaised()
	// Last, because this is the store at which QEMU looks for what is already pending.
	Store32(memmap.DeviceBase+plicPriority+4*abi.Addr(irq), 1)
}

func devicePending() bool {
	for word := abi.Addr(0); word < abi.MaxInterrupts/8; word += 4 {
		if Load32(memmap.DeviceBase+plicPending+word)&Load32(memmap.DeviceBase+plicEnable+word) != 0 {
			return true
		}
	}
	return false
}

// Claim returns board.HostAnswered, or a pending interrupt that stays masked until Complete, or 0.
func (*CPU) Claim() int {
	raised := &shared().Raised
	irq := int(Load32(memmap.DeviceBase + plicClaim))
	for ; raised.Claimed>>irq&1 != 0; irq = int(Load32(memmap.DeviceBase + plicClaim)) {
		raised.Add(irq) // it comes from the device while the host's is being served, and waits its turn
	}
	if irq == memmap.DoorbellIRQ {
		silenceDoorbell()
		return board.HostAnswered
	}
	if irq == 0 {
		if irq = raised.Next(); irq == 0 {
			return 0
		}
		raised.Counts[irq].Add(-1)
	}
	raised.Claimed |= 1 << irq
	return irq
}

func silenceDoorbell() {
	if shared().Raised.Ever.Load() {
		Store8(doorbell+uartEnable, uartReceive)
	}
	for Load8(doorbell+uartStatus)&uartReceive != 0 {
		Load8(doorbell + uartData)
	}
	Store32(memmap.DeviceBase+plicClaim, memmap.DoorbellIRQ)
}

// Complete lets a claimed interrupt come again.
func (*CPU) Complete(irq int) {
	Store32(memmap.DeviceBase+plicClaim, uint32(irq))
	shared().Raised.Claimed &^= 1 << irq
	announceRaised()
}

// announceRaised has the doorbell's UART interrupt, if an interrupt that the host
// raised earlier can now be claimed. Software cannot make one pending in the controller.
func announceRaised() {
	if shared().Raised.Next() != 0 {
		Store8(doorbell+uartEnable, uartReceive|uartEmpty)
	}
}

// BusAddress is the address by which a device reaches addr, or 0.
func (*CPU) BusAddress(addr abi.Addr, size uint64, write bool) uint64 {
	if size != 0 && !reaches(addr, size, write) {
		return 0
	}
	return uint64(memmap.BusOf(&tables().Boot, tables(), addr))
}
