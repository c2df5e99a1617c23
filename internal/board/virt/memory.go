//go:build tamago

package virt

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/board/paging"
)

// At returns memory that is known to exist.
func (*CPU) At(addr abi.Addr) unsafe.Pointer { return at(addr) }

// Readable returns a task's bytes, if they exist.
func (*CPU) Readable(addr abi.Addr, size uint64) ([]byte, bool) {
	if size == 0 {
		return nil, true
	}
	if !reaches(addr, size, false) {
		return nil, false
	}
	return unsafe.Slice((*byte)(at(addr)), size), true
}

// Writable returns a task's structure, or nil unless it is writable and aligned.
func (*CPU) Writable(addr abi.Addr, size uintptr) unsafe.Pointer {
	if addr%abi.Addr(min(size, 8)) != 0 || !reaches(addr, uint64(size), true) {
		return nil
	}
	return at(addr)
}

func reaches(addr abi.Addr, size uint64, write bool) bool {
	return abi.StackOwner(addr) <= tables().Used && tables().Boot.Reaches(addr, size, write)
}

// MapStack makes a stack exist for every SBC. It only makes invalid entries valid,
// so no hart is interrupted: one that has cached an invalid entry flushes it when it faults there.
func (*CPU) MapStack(stack abi.Region) {
	pool := paging.Pool{
		Tables: (*[abi.PageTableSize / abi.PageSize]paging.Table)(at(abi.PageTableBase)),
		Next:   &tables().NextPageTable,
	}
	pool.Map(int(hart), stack, paging.Data|paging.Code) // a pointer to a nested function points at code on the stack
}

// growTLB makes QEMU enlarge this hart's TLB, which it doubles at a flush that
// finds it nearly full. Left alone it has as few as 64 entries, too few to keep
// the pages of even one rendezvous apart. No later flush shrinks it again.
func growTLB() {
	for pages := abi.Addr(64); pages <= abi.MirrorPages; pages *= 2 {
		touchAndFlush(abi.MirrorBase, abi.MirrorBase+pages*abi.PageSize)
	}
}

func touchAndFlush(from, to abi.Addr)
