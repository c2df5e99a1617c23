// Package paging builds RISC-V Sv48 page tables. The loader uses it for the
// tables that the SBCs boot with, and the kernel for each new stack.
package paging

import (
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Access is what may be done with a page.
type Access uint64

// The accessed and dirty bits are set from the start, so the hart never writes a table.
const (
	valid Access = 1
	Code  Access = valid | 1<<1 | 1<<3 | 1<<6
	Data  Access = valid | 1<<1 | 1<<2 | 1<<6 | 1<<7

	levels = 4
)

// Mode is satp's mode field for Sv48.
const Mode = 9

// A Table is one page of entries.
type Table [512]uint64

// Pool is the memory at memmap.PageTableBus. Its first tables are the SBCs' roots.
type Pool struct {
	Tables *[memmap.PageTableSize / abi.PageSize]Table
	Next   *memmap.Bus // the first table that is unused
}

// FirstFree is where Pool.Next starts.
const FirstFree = memmap.PageTableBus + abi.MaxSBCs*abi.PageSize

// Map adds a region to an SBC's tables, in the largest pages that fit.
func (p Pool) Map(sbc int, r memmap.Region, access Access) {
	for done := uint64(0); done < r.Size; {
		addr, bus := uint64(r.Addr)+done, uint64(r.Bus)+done
		level := 2
		for level > 0 && ((addr|bus)%span(level) != 0 || r.Size-done < span(level)) {
			level--
		}
		*p.entry(sbc, addr, level) = bus>>2 | uint64(access)
		done += span(level)
	}
}

// Share gives the first sbcs SBCs the same tables for a range that fills whole
// entries of the root. What is later mapped there for one is mapped for all.
func (p Pool) Share(sbcs int, addr abi.Addr, size uint64) {
	for at := uint64(addr); at < uint64(addr)+size; at += span(levels - 1) {
		table := p.newTable()
		for sbc := range sbcs {
			*p.entry(sbc, at, levels-1) = table
		}
	}
}

// span is how much one entry at a level maps.
func span(level int) uint64 { return abi.PageSize << (9 * level) }

// entry returns the entry for addr at a level, and makes the tables above it.
func (p Pool) entry(sbc int, addr uint64, level int) *uint64 {
	table := &p.Tables[sbc]
	for at := levels - 1; ; at-- {
		entry := &table[addr/span(at)%512]
		if at == level {
			return entry
		}
		if *entry == 0 {
			*entry = p.newTable()
		}
		table = &p.Tables[(memmap.Bus(*entry>>10<<12)-memmap.PageTableBus)/abi.PageSize]
	}
}

// newTable returns an entry that points at an empty table.
func (p Pool) newTable() uint64 {
	bus := *p.Next
	*p.Next += abi.PageSize
	return uint64(bus)>>2 | uint64(valid)
}
