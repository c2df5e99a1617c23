package kernel

import (
	"math/bits"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// send makes an asynchronous call, on the kernel's own copy of its block. It takes the server's lock.
func (k *Kernel) send(t *abi.Task, args *abi.SendArgs) {
	s := k.lockServer(t, args.Target)
	if s == nil {
		return
	}
	block, readable := k.cpu.Readable(args.Block, args.Size)
	if !readable {
		answer(t, abi.ErrAddress)
		return
	}
	id := k.allocAsync(k.sbc(s.SBC), args.Size)
	if id == 0 {
		answer(t, abi.ErrNoRoom)
		return
	}
	c := k.call(id)
	c.Trans = uint32(args.Trans)
	copyBlock(k.cpu.At(c.Block), block)
	answer(t, ok)
	k.traceSend(s, id)
	k.deliver(s, id)
}

// copyBlock copies a few bytes itself, since a call of memmove would cost more than the work.
func copyBlock(to unsafe.Pointer, from []byte) {
	source := unsafe.Pointer(unsafe.SliceData(from))
	if len(from) > abi.MinBlock || (uintptr(source)|uintptr(len(from)))%4 != 0 {
		copy(unsafe.Slice((*byte)(to), len(from)), from)
		return
	}
	for i := 0; i < len(from); i += 4 {
		*(*uint32)(unsafe.Add(to, i)) = *(*uint32)(unsafe.Add(source, i))
	}
}

// allocAsync returns a call with a block of at least size bytes from the server's SBC, where it will
// be freed. If that has none, it takes every lock. It returns 0 if there is no room, or a lock is wanted.
// A call keeps its block for good, and serves again for calls of the same class.
func (k *Kernel) allocAsync(home *abi.SBC, size uint64) abi.CallID {
	class := bits.Len64((max(size, 1) - 1) / abi.MinBlock)
	if class >= abi.BlockClasses {
		return 0
	}
	if home.FreeCalls[class] == 0 && !(k.lockAll() && k.refillCalls(home, uint8(class))) {
		return 0
	}
	id := home.FreeCalls[class]
	home.FreeCalls[class] = k.call(id).Next
	return id
}

// Until the blocks take this many bytes, an SBC gets a new one even if another has some to
// spare. So SBCs do not keep taking each other's, and little of the room lies idle.
const plentifulBlocks = abi.BlocksSize / 64

// refillCalls gives an SBC a new call, or another SBC's free ones.
func (k *Kernel) refillCalls(home *abi.SBC, class uint8) bool {
	tables := k.tables
	for rest := tables.InUse; rest != 0 && tables.BlockBytes >= plentifulBlocks; rest &= rest - 1 {
		if other := k.sbc(first(rest)); other.FreeCalls[class] != 0 {
			other.FreeCalls[class], home.FreeCalls[class] = 0, other.FreeCalls[class]
			return true
		}
	}
	id := abi.FirstAsyncCall + abi.CallID(tables.AsyncCalls)
	offset, room := interruptBlocks+tables.BlockBytes, uint64(abi.MinBlock)<<class
	if id == abi.MaxCalls || offset+room > abi.BlocksSize {
		return false
	}
	tables.AsyncCalls++
	tables.BlockBytes += room
	c := k.call(id)
	c.Class, c.Block = class, k.cpu.CallBlocks()+abi.Addr(offset)
	k.freeAsync(home, id)
	return true
}

func (k *Kernel) freeAsync(home *abi.SBC, id abi.CallID) {
	c := k.call(id)
	c.Next, home.FreeCalls[c.Class] = home.FreeCalls[c.Class], id
}
