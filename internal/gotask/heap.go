package gotask

import (
	"fmt"
	"math/bits"
	"sync/atomic"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// The global heap has a free list for each power of two. A block keeps its size
// for good, and follows a header that gives its class.
const (
	minBlock   = 64
	classes    = 25
	headerSize = 16
	heapSpins  = 2000
)

// heap stands at abi.GoHeapBase.
type heap struct {
	lock    atomic.Uint32
	used    uint64
	inUse   int64
	free    [classes]abi.Addr
	initial abi.Addr // see AllocShared

	arrivals [abi.MaxTasks]atomic.Uint64 // see arrivesSecond; the lock does not guard them
}

type header struct {
	class uint32
	live  uint32
	next  abi.Addr // among the free, or the initial
}

const firstBlock = abi.GoHeapBase + abi.Addr(unsafe.Sizeof(heap{})+minBlock-1)&^(minBlock-1)

func theHeap() *heap { return (*heap)(At(abi.GoHeapBase)) }

// A Block is memory in the global heap. The zero Block is none.
type Block struct {
	Addr abi.Addr
	Size uint64 // may be more than was asked for
}

// At returns the memory at an address that the kernel or the heap gave.
func At(addr abi.Addr) unsafe.Pointer { return cpu().At(addr) }

// AddrOf returns the address of memory in the global heap, or 0 for any other.
func AddrOf(p unsafe.Pointer) abi.Addr {
	if offset := uint64(uintptr(p) - uintptr(At(abi.GoHeapBase))); offset < abi.GoHeapSize {
		return abi.GoHeapBase + abi.Addr(offset)
	}
	return 0
}

// Bytes returns b's memory.
func (b Block) Bytes() []byte { return unsafe.Slice((*byte)(At(b.Addr)), b.Size) }

func headerOf(addr abi.Addr) *header { return (*header)(At(addr - headerSize)) }

// lockHeap spins, for no holder is ever switched out.
func lockHeap() *heap {
	h := theHeap()
	for spins := 0; h.lock.Load() != 0 || !h.lock.CompareAndSwap(0, 1); spins++ {
		if spins > heapSpins {
			pause()
		}
	}
	return h
}

func (h *heap) unlock() { h.lock.Store(0) }

// Alloc returns a block whose contents are left over.
func Alloc(size uint64) (Block, error) {
	h := lockHeap()
	b, _ := h.alloc(size)
	h.unlock()
	return b, b.check(size)
}

func (b Block) check(size uint64) error {
	if b.Addr == 0 {
		return fmt.Errorf("%w for %d more bytes of global memory", ErrNoRoom, size)
	}
	return nil
}

// alloc also reports whether the block has never been used, and so is zeroed.
func (h *heap) alloc(size uint64) (b Block, fresh bool) {
	if size > abi.GoHeapSize {
		return Block{}, false
	}
	class := bits.Len64((size + headerSize - 1) / minBlock)
	room := uint64(minBlock) << class
	addr := h.free[class]
	if fresh = addr == 0; !fresh {
		h.free[class] = headerOf(addr).next
	} else if start := firstBlock + abi.Addr(h.used); uint64(start-abi.GoHeapBase)+room <= abi.GoHeapSize {
		addr, h.used = start+headerSize, h.used+room
	} else {
		return Block{}, false
	}
	*headerOf(addr) = header{class: uint32(class), live: 1}
	h.inUse++
	return Block{addr, room - headerSize}, fresh
}

// Free gives b back, if it is a block, and makes it the zero Block.
func (b *Block) Free() {
	if b.Addr != 0 {
		Free(b.Addr)
		*b = Block{}
	}
}

// Free gives the block at addr back, and reports whether it was in use.
func Free(addr abi.Addr) bool {
	h, head := lockHeap(), headerOf(addr)
	defer h.unlock()
	if head.live != 1 {
		return false
	}
	head.live, head.next, h.free[head.class] = 0, h.free[head.class], addr
	h.inUse--
	return true
}

// InUse counts the blocks that have not been freed.
func InUse() int64 {
	h := lockHeap()
	defer h.unlock()
	return h.inUse
}

// Reserve makes b at least size bytes long. Its contents are lost.
func (b *Block) Reserve(size uint64) (err error) {
	if b.Size < size {
		b.Free()
		*b, err = Alloc(size)
	}
	return err
}

// lastInitial is the latest block that this SBC got while it was being initialized.
var lastInitial abi.Addr

// AllocShared returns a zeroed block for a program's own use. Every SBC
// initializes the same packages in the same order, and their nth such calls get
// one block between them, so that a package variable can name a global value.
func AllocShared(size uint64) (Block, error) {
	h := lockHeap()
	defer h.unlock()
	link := &h.initial
	if lastInitial != 0 {
		link = &headerOf(lastInitial).next
	}
	if initializing && *link != 0 {
		lastInitial = *link
		b := Block{lastInitial, minBlock<<headerOf(lastInitial).class - headerSize}
		if b.Size < size {
			return Block{}, fmt.Errorf("%w: the SBCs' packages did not all allocate the same global values", ErrNoRoom)
		}
		return b, nil
	}
	b, fresh := h.alloc(size)
	if b.Addr != 0 && !fresh {
		clear(b.Bytes()[:size])
	}
	if b.Addr != 0 && initializing {
		*link, lastInitial = b.Addr, b.Addr
		headerOf(b.Addr).live = 2 // never to be freed, for that would break the list
	}
	return b, b.check(size)
}

// cString copies text to the global heap, for good.
func cString(text string) (abi.Addr, error) {
	b, err := Alloc(uint64(len(text)) + 1)
	if err == nil {
		b.Bytes()[copy(b.Bytes(), text)] = 0
	}
	return b.Addr, err
}
