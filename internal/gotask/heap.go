package gotask

import (
	"fmt"
	"math/bits"
	"sync/atomic"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A block of the global heap has a size that is a power of two, which it keeps
// for good. It follows a header that gives its class.
const (
	minBlock   = 64
	classes    = 25
	headerSize = 16
	pageSize   = 4096 // new memory is given out in whole pages
)

// heap stands at abi.GoHeapBase.
type heap struct {
	arenas   [abi.MaxSBCs]arena
	arrivals [abi.MaxTasks]arrival

	used atomic.Uint64 // bytes from firstBlock on

	initialLock spinLock // taken before an arena's
	initial     abi.Addr // see AllocShared
}

type header struct {
	class uint8
	arena uint8 // to which it goes back
	state blockState
	size  uint32   // that was asked for
	next  abi.Addr // among the free, or the initial
}

type blockState uint8

const (
	blockFree blockState = iota
	blockLive
	blockInitial // never to be freed, for that would break the list
)

const firstBlock = abi.GoHeapBase + abi.Addr(unsafe.Sizeof(heap{})+pageSize-1)&^(pageSize-1)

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

// roomOf is the size of a class's blocks, with the header.
func roomOf(class uint8) uint64 { return minBlock << class }

// Alloc returns a block whose contents are left over.
func Alloc(size uint64) (Block, error) {
	b, _, err := alloc(size)
	return b, err
}

// alloc also reports whether the block has never been used, and so is zeroed.
func alloc(size uint64) (b Block, fresh bool, err error) {
	if size <= abi.GoHeapSize {
		class := uint8(bits.Len64((size + headerSize - 1) / minBlock))
		if addr, fresh := theHeap().take(uint8(cpu().ID()), class); addr != 0 {
			headerOf(addr).size = uint32(size)
			return Block{addr, roomOf(class) - headerSize}, fresh, nil
		}
	}
	return Block{}, false, fmt.Errorf("%w for %d more bytes of global memory", ErrNoRoom, size)
}

// Free gives b back, if it is a block, and makes it the zero Block.
func (b *Block) Free() {
	if b.Addr != 0 {
		Free(b.Addr)
		*b = Block{}
	}
}

// Free gives the block at addr back, and reports whether it was in use. It takes the lock of the block's arena.
func Free(addr abi.Addr) bool {
	head := headerOf(addr)
	a := &theHeap().arenas[head.arena%abi.MaxSBCs]
	a.lock()
	live := head.state == blockLive
	if live {
		a.push(addr)
		a.inUse--
	}
	a.unlock()
	return live
}

// InUse counts the blocks that have not been freed. It takes each arena's lock in turn.
func InUse() (count int64) {
	for i := range abi.MaxSBCs {
		a := &theHeap().arenas[i]
		a.lock()
		count += a.inUse
		a.unlock()
	}
	return count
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
	if !initializing {
		return allocZeroed(size)
	}
	h := theHeap()
	h.initialLock.lock()
	defer h.initialLock.unlock()
	link := &h.initial
	if lastInitial != 0 {
		link = &headerOf(lastInitial).next
	}
	if *link == 0 {
		b, err := allocZeroed(size)
		if err != nil {
			return Block{}, err
		}
		*link, headerOf(b.Addr).state = b.Addr, blockInitial
	}
	lastInitial = *link
	b := Block{lastInitial, roomOf(headerOf(lastInitial).class) - headerSize}
	if b.Size < size {
		return Block{}, fmt.Errorf("%w: the SBCs' packages did not all allocate the same global values", ErrNoRoom)
	}
	return b, nil
}

func allocZeroed(size uint64) (Block, error) {
	b, fresh, err := alloc(size)
	if err == nil && !fresh {
		clear(b.Bytes()[:size])
	}
	return b, err
}

// cString copies text to the global heap, for good.
func cString(text string) (abi.Addr, error) {
	b, err := Alloc(uint64(len(text)) + 1)
	if err == nil {
		b.Bytes()[copy(b.Bytes(), text)] = 0
	}
	return b.Addr, err
}
