package memmap

import (
	"sync/atomic"

	"github.com/concurrent-c/backplane/internal/abi"
)

// DoorbellIRQ belongs to the board's own UART, which is the doorbell.
const DoorbellIRQ = 10

// SerialSlot is the PCI slot of the serial line's UART. It decides abi.SerialIRQ.
const SerialSlot = 1

// The registers that a program can reach. Each has the same address on the bus.
var (
	RTC    = Region{"clock", abi.RTCBase, Bus(abi.RTCBase), 0x20}
	Disk   = Region{"disk", abi.DiskBase, Bus(abi.DiskBase), 0x200}
	Serial = Region{"serial line", abi.SerialBase, Bus(abi.SerialBase), 8}
)

// Devices returns the registers that are mapped, and then an empty Region if there is no serial
// line. The disk's always are, because virtio has a way to say that its slot is empty.
func Devices(b *abi.Boot) [3]Region {
	if b.Serial {
		return [...]Region{RTC, Disk, Serial}
	}
	return [...]Region{RTC, Disk, {}}
}

// A Go program with a disk has this memory for TamaGo's package dma, which
// needs addresses of 32 bits that are the same on the bus.
const (
	DMABase abi.Addr = 0xb000_0000
	DMASize          = 16 * abi.MiB
)

// BusOf returns the bus address of an address in global memory or among the registers, or 0.
func BusOf(b *abi.Boot, tables *abi.Tables, addr abi.Addr) Bus {
	stack, devices := [...]Region{Stack(b, tables, StackOwner(addr))}, Devices(b)
	for _, regions := range [...][]Region{stack[:], Regions[:], devices[:]} {
		for _, r := range regions {
			if r.Holds(addr, 1) {
				return r.Bus + Bus(addr-r.Addr)
			}
		}
	}
	return 0
}

// Raised holds the interrupts that the host raises, which the interrupt controller knows nothing of.
// The host counts one and rings the doorbell.
type Raised struct {
	Ever   atomic.Bool
	Counts [abi.MaxInterrupts]atomic.Int32 // not yet claimed

	// A bit for each interrupt. Every lock guards them.
	Routed  uint64
	Claimed uint64 // from the host or the controller, and not yet completed
}

// Add counts one interrupt.
func (r *Raised) Add(irq int) {
	r.Ever.Store(true)
	r.Counts[irq].Add(1)
}

// Next returns an interrupt that could be claimed, or 0. Every lock is held.
func (r *Raised) Next() int {
	if r.Ever.Load() {
		for irq := range r.Counts {
			if (r.Routed&^r.Claimed)>>irq&1 != 0 && r.Counts[irq].Load() > 0 {
				return irq
			}
		}
	}
	return 0
}
