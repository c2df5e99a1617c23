package memmap

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Each task slot has a window of addresses with its stack near the top. The
// rest stays unmapped: a gap that no frame can step over.
const (
	StackBase   abi.Addr = 0x1000_0000_0000
	StackWindow          = 4 * abi.GiB

	stackBus   Bus = 0x1_4000_0000
	StackSpace     = uint64(localBus - stackBus) // for all stacks together
)

// ExitSlot is the slot of no task. Its stack is for the exit handlers, which run
// as main while servers may still be using the locals on main's own.
const ExitSlot abi.TaskID = 0

const (
	exitStackBus Bus = RAMBase + LocalSize
	maxExitStack     = 512 * abi.MiB
)

// StackTop is where a slot's stack begins.
func StackTop(id abi.TaskID) abi.Addr {
	return StackBase + abi.Addr(id+1)*StackWindow - abi.Addr(id)*3%4096*abi.PageSize
}

// LocalAddr is where a slot's Local stands. The stack begins below it.
func LocalAddr(id abi.TaskID) abi.Addr {
	return (StackTop(id) - abi.Addr(unsafe.Sizeof(abi.Local{}))) &^ 63
}

// StackOwner is the slot whose window holds addr, or 0.
func StackOwner(addr abi.Addr) abi.TaskID {
	if slot := (addr - StackBase) / StackWindow; slot < abi.MaxTasks {
		return abi.TaskID(slot)
	}
	return 0
}

// The usual stacks fill stack memory from its start, each at a place that follows
// from its slot. Those whose size a thread has chosen fill it from its end.

// PlaceStack finds room for the stack of a new slot, and reports whether there is any. sized counts the bytes in SizedStacks.
func PlaceStack(tables *abi.Tables, id abi.TaskID, sized *uint64) bool {
	usual, stack := usualStack(&tables.Boot, id), &tables.Tasks[id].Stack
	size := uint64(stack.Pages) * abi.PageSize
	if usual.Size == 0 || uint64(usual.Bus-stackBus)+usual.Size+size+*sized > StackSpace {
		return false
	}
	*sized += size
	stack.Place = uint32((StackSpace - *sized) / abi.PageSize)
	return true
}

// Stack is a slot's stack. It is empty if stack memory does not reach that far. The tables are not trusted.
func Stack(b *abi.Boot, tables *abi.Tables, id abi.TaskID) Region {
	stack := tables.Tasks[id%abi.MaxTasks].Stack
	offset, size := uint64(stack.Place)*abi.PageSize, uint64(stack.Pages)*abi.PageSize
	if id <= abi.MainTask || size == 0 || size > abi.LargestStack || offset+size > StackSpace {
		return usualStack(b, id)
	}
	return Region{"stack", StackTop(id) - abi.Addr(size), stackBus + Bus(offset), size}
}

func usualStack(b *abi.Boot, id abi.TaskID) Region {
	if id == ExitSlot {
		size := min(b.MainStack, maxExitStack)
		return Region{"stack", StackTop(id) - abi.Addr(size), exitStackBus, size}
	}
	offset, size := uint64(0), b.MainStack
	if id != abi.MainTask {
		offset, size = b.MainStack+uint64(id-abi.MainTask-1)*b.TaskStack, b.TaskStack
	}
	if offset+size > StackSpace {
		return Region{}
	}
	return Region{"stack", StackTop(id) - abi.Addr(size), stackBus + Bus(offset), size}
}

// StackOf is the stack that t runs on.
func StackOf(b *abi.Boot, tables *abi.Tables, t *abi.Task) Region {
	if t.ID == abi.MainTask && abi.Addr(t.Context.X[abi.SP])-StackBase <= StackWindow {
		return usualStack(b, ExitSlot)
	}
	return Stack(b, tables, t.ID%abi.MaxTasks)
}

// Reaches reports whether a task may read, or write, the size bytes at addr.
// It takes every stack to be mapped.
func Reaches(b *abi.Boot, tables *abi.Tables, addr abi.Addr, size uint64, write bool) bool {
	if addr-StackBase < abi.MaxTasks*StackWindow {
		return Stack(b, tables, StackOwner(addr)).Holds(addr, size)
	}
	within := func(start, end abi.Addr) bool {
		return Region{Addr: start, Size: uint64(end - start)}.Holds(addr, size)
	}
	return within(b.DataStart, abi.ProgramEnd) ||
		within(BlocksBase, BlocksBase+abi.BlocksSize) ||
		within(ArgsBase, ArgsBase+ArgsSize) ||
		!write && within(abi.ProgramBase, b.TextEnd)
}
