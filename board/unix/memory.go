package unix

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Linux maps nothing of a process outside these bounds, unless it is asked to.
const (
	lowest  abi.Addr = 64 * abi.KiB
	highest abi.Addr = 1 << 47
)

func at(addr abi.Addr) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&addr)) }

// mayExist refuses what can be refused without a system call. For the rest there is HaltOnFault.
func mayExist(addr abi.Addr, size uint64) bool {
	return addr >= lowest && addr < highest && size <= uint64(highest-addr)
}

func mayWrite(addr abi.Addr, size uint64) bool {
	return mayExist(addr, size) && addr >= machine.DataStart
}

// At returns memory that is known to exist.
func (*CPU) At(addr abi.Addr) unsafe.Pointer { return at(addr) }

// Readable returns a task's bytes, if they may exist.
func (*CPU) Readable(addr abi.Addr, size uint64) ([]byte, bool) {
	if size == 0 {
		return nil, true
	}
	if !mayExist(addr, size) {
		return nil, false
	}
	return unsafe.Slice((*byte)(at(addr)), size), true
}

// Writable returns a task's structure, or nil unless it is aligned and may be writable.
func (*CPU) Writable(addr abi.Addr, size uintptr) unsafe.Pointer {
	if addr%abi.Addr(min(size, 8)) != 0 || !mayWrite(addr, uint64(size)) {
		return nil
	}
	return at(addr)
}

// IsGlobalWord is Writable for four bytes.
func (*CPU) IsGlobalWord(addr abi.Addr) bool { return addr%4 == 0 && mayWrite(addr, 4) }

// NewStack gives a slot its stack and its thread pointer.
func (*CPU) NewStack(id abi.TaskID) abi.Addr {
	local := call(machine.NewStack, uint64(id))
	tables.Tasks[id].Context.X[abi.TP] = uint64(machine.ThreadPointers[id])
	return abi.Addr(local)
}

// ExitStack is where the stack of the exit handlers begins.
func (*CPU) ExitStack() abi.Addr { return machine.Stacks[0].High }

// CallBlocks is the room for the arguments of asynchronous calls.
func (*CPU) CallBlocks() abi.Addr { return machine.Blocks }

// Trace is the ring buffer of events.
func (*CPU) Trace() *abi.Trace { return (*abi.Trace)(at(machine.Trace)) }

// Code begins where the linker puts an executable that is not position-independent.
func (*CPU) Code() (start, end abi.Addr) { return 4 * abi.MiB, machine.DataStart }

// SaveFloatStatus does nothing: no task of this board moves.
func (*CPU) SaveFloatStatus() {}
