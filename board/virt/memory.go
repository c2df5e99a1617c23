//go:build tamago

package virt

import (
	"unsafe"

	"github.com/concurrent-c/backplane/board/paging"
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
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

// IsGlobalWord reports whether four bytes are aligned, and among the program's globals or in its heap.
func (*CPU) IsGlobalWord(addr abi.Addr) bool {
	return addr%4 == 0 && addr >= dataStart && addr < abi.ProgramEnd
}

// These come from abi.Boot, which is slower to reach.
var (
	dataStart     abi.Addr
	smallestStack uint64
)

func initMemory() {
	boot := &tables().Boot
	dataStart, smallestStack = boot.DataStart, min(boot.MainStack, boot.TaskStack, abi.LeastStack)
	growTLB()
}

// reaches is memmap.Reaches for the stacks that exist. It tries the likeliest places first.
func reaches(addr abi.Addr, size uint64, write bool) bool {
	if addr < abi.ProgramEnd {
		if addr >= dataStart && size <= uint64(abi.ProgramEnd-addr) {
			return true
		}
	} else if id := memmap.StackOwner(addr); id > tables().Used {
		return false
	} else if depth := uint64(memmap.StackTop(id) - addr); id != 0 && depth <= smallestStack && size <= depth {
		return true
	}
	return memmap.Reaches(&tables().Boot, tables(), addr, size, write)
}

// NewStack makes a slot's stack exist for every SBC. It only makes invalid entries valid,
// so no hart is interrupted: one that has cached an invalid entry flushes it when it faults there.
func (*CPU) NewStack(id abi.TaskID) abi.Addr {
	if !memmap.PlaceStack(tables(), id, &shared().SizedStacks) {
		return 0
	}
	stack := memmap.Stack(&tables().Boot, tables(), id)
	pool := paging.Pool{
		Tables: (*[memmap.PageTableSize / abi.PageSize]paging.Table)(at(memmap.PageTableBase)),
		Next:   &shared().NextPageTable,
	}
	pool.Map(int(hart), stack, paging.Data|paging.Code) // a pointer to a nested function points at code on the stack
	return memmap.LocalAddr(id)
}

// ExitStack is where the stack of the exit handlers begins.
func (*CPU) ExitStack() abi.Addr { return memmap.StackTop(memmap.ExitSlot) }

// CallBlocks is the room for the arguments of asynchronous calls.
func (*CPU) CallBlocks() abi.Addr { return memmap.BlocksBase }

// Trace is the ring buffer of events.
func (*CPU) Trace() *abi.Trace { return (*abi.Trace)(at(memmap.TraceBase)) }

// Code is the program's text. That of a Go program is one with the kernel's.
func (*CPU) Code() (start, end abi.Addr) {
	if tables().Boot.Go {
		return memmap.KernelBase, abi.Addr(state.textEnd)
	}
	return abi.ProgramBase, tables().Boot.TextEnd
}

// Link is what the kernel shares with its node, or nil.
func (*CPU) Link() *abi.Link {
	if !tables().Boot.Linked {
		return nil
	}
	return (*abi.Link)(at(memmap.LinkBase))
}

// growTLB makes QEMU enlarge this hart's TLB, which it doubles at a flush that
// finds it nearly full. Left alone it has as few as 64 entries, too few to keep
// the pages of even one rendezvous apart. No later flush shrinks it again.
func growTLB() {
	for pages := abi.Addr(64); pages <= memmap.MirrorPages; pages *= 2 {
		touchAndFlush(memmap.MirrorBase, memmap.MirrorBase+pages*abi.PageSize)
	}
}

func touchAndFlush(from, to abi.Addr)
