package gotask

import (
	"sync/atomic"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// An arena is one SBC's part of the global heap. A block goes back to the arena of the
// SBC that allocated it, so SBCs that free their own blocks write no line in common.
// Nobody holds the locks of two arenas.
type arena struct {
	arenaFields
	_ [abi.LineSize - unsafe.Sizeof(arenaFields{})%abi.LineSize]byte
}

type arenaFields struct {
	spinLock
	inUse int64
	free  [classes]freeList
}

type freeList struct {
	first abi.Addr
	bytes uint64
}

// keptBytes is how much of each class an arena keeps for itself while there is new memory for the others.
const keptBytes = 256 * abi.KiB

// push adds a block to a's free ones. The lock is held.
func (a *arena) push(addr abi.Addr) {
	head := headerOf(addr)
	list := &a.free[head.class]
	head.state, head.next, list.first = blockFree, list.first, addr
	list.bytes += roomOf(head.class)
}

// pop removes a free block of a class, or returns 0 if there are no more than keep bytes of them. The lock is held.
func (a *arena) pop(class uint8, keep uint64) abi.Addr {
	list := &a.free[class]
	if list.bytes <= keep {
		return 0
	}
	addr := list.first
	list.first = headerOf(addr).next
	list.bytes -= roomOf(class)
	return addr
}

// take returns a block for an SBC, or 0, and whether it has never been used. It takes the lock of the SBC's arena.
func (h *heap) take(sbc, class uint8) (addr abi.Addr, fresh bool) {
	a := &h.arenas[sbc%abi.MaxSBCs]
	a.lock()
	if addr = a.pop(class, 0); addr == 0 {
		a.unlock()
		if addr, fresh = h.findElsewhere(a, class); addr == 0 {
			return 0, false
		}
		a.lock()
	}
	*headerOf(addr) = header{class: class, arena: sbc, state: blockLive}
	a.inUse++
	a.unlock()
	return addr, fresh
}

// findElsewhere is for an arena that has no free block of a class. Memory never
// changes its class, so what others have to spare comes before new memory.
func (h *heap) findElsewhere(a *arena, class uint8) (addr abi.Addr, fresh bool) {
	if addr = h.steal(class, keptBytes); addr != 0 {
		return addr, false
	}
	if addr = h.carve(a, class); addr != 0 {
		return addr, true
	}
	return h.steal(class, 0), false
}

// steal is pop from any arena. It takes their locks in turn.
func (h *heap) steal(class uint8, keep uint64) (addr abi.Addr) {
	count := int(cpu().Tables().Boot.SBCs)
	for i := 0; i < count && addr == 0; i++ {
		a := &h.arenas[i]
		a.lock()
		addr = a.pop(class, keep)
		a.unlock()
	}
	return addr
}

// carve returns a block of new memory, or 0. It takes a's lock to give it the rest of the page.
func (h *heap) carve(a *arena, class uint8) abi.Addr {
	room := roomOf(class)
	size := max(room, pageSize)
	first := h.extend(size)
	if first == 0 {
		return 0
	}
	first += headerSize
	a.lock()
	for offset := size - room; offset != 0; offset -= room {
		addr := first + abi.Addr(offset)
		headerOf(addr).class = class
		a.push(addr)
	}
	a.unlock()
	return first
}

// extend returns the address of size bytes that have never been used, or 0.
func (h *heap) extend(size uint64) abi.Addr {
	for {
		used := h.used.Load()
		if uint64(firstBlock-abi.GoHeapBase)+used+size > abi.GoHeapSize {
			return 0
		}
		if h.used.CompareAndSwap(used, used+size) {
			return firstBlock + abi.Addr(used)
		}
	}
}

// A spinLock suits the heap because no holder is ever preempted.
type spinLock struct{ held atomic.Uint32 }

// heapSpins bounds the wait for a holder that may have lost its core on the host.
const heapSpins = 2000

func (l *spinLock) lock() {
	if holdPreemption(); l.held.Swap(1) != 0 {
		l.lockContended()
	}
}

func (l *spinLock) lockContended() {
	for spins := 0; l.held.Load() != 0 || l.held.Swap(1) != 0; spins++ {
		if spins > heapSpins {
			pause()
		}
	}
}

func (l *spinLock) unlock() {
	l.held.Store(0)
	allowPreemption()
}
