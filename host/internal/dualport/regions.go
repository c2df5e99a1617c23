package dualport

import (
	"bytes"
	"encoding/binary"
	"iter"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Part is the part of r between two of its addresses.
func Part(r memmap.Region, from, to abi.Addr) memmap.Region {
	return memmap.Region{Addr: from, Bus: r.Bus + memmap.Bus(from-r.Addr), Size: uint64(to - from)}
}

// KernelText is the part of the kernel that all SBCs share.
func (m *Memory) KernelText() memmap.Region {
	return Part(memmap.Region{Addr: memmap.KernelBase, Bus: memmap.RAMBase}, memmap.KernelBase, m.KernelData)
}

// Local is an SBC's local memory.
func (m *Memory) Local(sbc int) memmap.Region {
	return Part(memmap.Region{Addr: memmap.KernelBase, Bus: memmap.LocalBus(sbc)}, m.KernelData, memmap.KernelBase+memmap.LocalSize)
}

// ReadAt copies from a bus address. Unlike a read through Bus, it leaves an
// untouched page untouched.
func (m *Memory) ReadAt(p []byte, bus int64) (int, error) {
	return m.File.ReadAt(p, bus-int64(memmap.RAMBase))
}

// Pages yields each page in a page-aligned range of the bus that is not all zeros.
func (m *Memory) Pages(from memmap.Bus, size uint64) iter.Seq2[memmap.Bus, []byte] {
	return func(yield func(memmap.Bus, []byte) bool) {
		var zeros [abi.PageSize]byte
		for bus, page := range m.touched(from, size) {
			if !bytes.Equal(page, zeros[:]) && !yield(bus, page) {
				return
			}
		}
	}
}

// touched yields each page in such a range that has ever been used.
func (m *Memory) touched(from memmap.Bus, size uint64) iter.Seq2[memmap.Bus, []byte] {
	return func(yield func(memmap.Bus, []byte) bool) {
		for bus := from; ; bus += abi.PageSize {
			offset, err := unix.Seek(int(m.File.Fd()), int64(bus-memmap.RAMBase), unix.SEEK_DATA)
			if bus = memmap.RAMBase + memmap.Bus(offset); err != nil || uint64(bus-from) >= size || !yield(bus, m.Bus(bus, abi.PageSize)) {
				return
			}
		}
	}
}

// Untouched counts the zeros with which r begins.
func (m *Memory) Untouched(r memmap.Region) uint64 {
	for bus, page := range m.Pages(r.Bus, r.Size) {
		return uint64(bus-r.Bus) + uint64(len(page)-len(bytes.TrimLeft(page, "\x00")))
	}
	return r.Size
}

// Words returns a reader of eight bytes at an address as an SBC sees it.
func (m *Memory) Words(sbc int) func(abi.Addr) (uint64, bool) {
	local := m.Local(sbc % abi.MaxSBCs)
	return func(addr abi.Addr) (uint64, bool) {
		if local.Holds(addr, 8) {
			return binary.LittleEndian.Uint64(m.Bus(local.Bus+memmap.Bus(addr-local.Addr), 8)), true
		}
		return Read[uint64](m, addr)
	}
}

// Shared is the board's own state.
func (m *Memory) Shared() *memmap.Shared { return Overlay[memmap.Shared](m, memmap.SharedBus) }
