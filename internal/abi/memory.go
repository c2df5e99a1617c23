package abi

import "unsafe"

// Sizes of the machine.
const (
	MaxSBCs  = 16
	PageSize = 4096

	KiB = 1 << 10
	MiB = 1 << 20
	GiB = 1 << 30
)

// A Bus address is a physical one: what the host sees through the dual port.
type Bus uint64

// RAM is one sparse file; only the pages that are touched cost the host anything.
const (
	RAMBase Bus = 0x8000_0000
	RAMSize     = 12 * GiB
)

// The kernel is linked at KernelBase. Its text is shared. From its data up to
// KernelBase+LocalSize, each SBC sees its own local memory.
const (
	KernelBase Addr = 0x8000_0000
	LocalSize       = 256 * MiB

	localBus Bus = 0x2_8000_0000
)

// LocalBus is the bus address of an SBC's local memory.
func LocalBus(sbc int) Bus { return localBus + Bus(sbc)*LocalSize }

// Global memory. The kernel's parts lie far from the program's and from each
// other, so that a stray index faults before it reaches them.
//
// QEMU's TLB is direct-mapped, so busy pages at round addresses evict each
// other. That is why the tables, and the stacks, start at odd pages.
const (
	ArgsBase      Addr = 0x7800_0000 // argv and the environment
	TablesBase    Addr = 0x10_0000_0000 + tablesSkew
	PageTableBase Addr = 0x14_0000_0000
	BlocksBase    Addr = 0x18_0000_0000 // arguments of asynchronous calls
	MirrorBase    Addr = 0x1c_0000_0000 // one page, mapped MirrorPages times over
	TraceBase     Addr = 0x1e_0000_0000
	DeviceBase    Addr = 0x20_0000_0000 // the kernel's view of bus addresses below RAM

	MirrorPages   = 4096
	ArgsSize      = 4 * MiB
	PageTableSize = 256 * MiB
	BlocksSize    = 256 * MiB

	tablesSkew = 1239 * PageSize

	TablesBus    Bus = 0xc000_0000 + tablesSkew // QEMU puts its device tree just below
	PageTableBus Bus = 0xd000_0000              // begins with one root for each SBC
	ConsoleBus   Bus = 0xc800_0000
	TraceBus     Bus = 0xf000_0000
	ProgramBus   Bus = 0x1_0000_0000
)

// DoorbellBus is the bus address of a 32-bit word for each SBC. Storing 1 interrupts it.
const DoorbellBus = 0x02f0_0000

// A Region is a range of global memory.
type Region struct {
	Name string
	Addr Addr
	Bus  Bus
	Size uint64
}

// Regions lists global memory, except the stacks. The program comes first.
var Regions = [...]Region{
	{"program", ProgramBase, ProgramBus, uint64(ProgramEnd - ProgramBase)},
	{"console", ConsoleBase, ConsoleBus, 4 * MiB},
	{"arguments", ArgsBase, 0xc840_0000, ArgsSize},
	{"kernel tables", TablesBase, TablesBus, 128*MiB - tablesSkew},
	{"page tables", PageTableBase, PageTableBus, PageTableSize},
	{"asynchronous calls", BlocksBase, 0xe000_0000, BlocksSize},
	{"trace", TraceBase, TraceBus, 64 * MiB},
}

// Holds reports whether the size bytes at addr lie in r.
func (r Region) Holds(addr Addr, size uint64) bool {
	offset := uint64(addr - r.Addr)
	return offset <= r.Size && size <= r.Size-offset
}

// Each task slot has a window of addresses with its stack near the top. The
// rest stays unmapped: a gap that no frame can step over.
const (
	StackBase   Addr = 0x1000_0000_0000
	StackWindow      = 4 * GiB

	stackBus   Bus = 0x1_4000_0000
	StackSpace     = uint64(localBus - stackBus) // for all stacks together
)

// ExitSlot is the slot of no task. Its stack is for the exit handlers, which run
// as main while servers may still be using the locals on main's own.
const ExitSlot TaskID = 0

const (
	exitStackBus Bus = RAMBase + LocalSize
	maxExitStack     = 512 * MiB
)

// StackTop is where a slot's stack begins.
func StackTop(id TaskID) Addr {
	return StackBase + Addr(id+1)*StackWindow - Addr(id)*3%4096*PageSize
}

// LocalAddr is where a slot's Local stands. The stack begins below it.
func LocalAddr(id TaskID) Addr { return (StackTop(id) - Addr(unsafe.Sizeof(Local{}))) &^ 63 }

// StackOwner is the slot whose window holds addr, or 0.
func StackOwner(addr Addr) TaskID {
	if slot := (addr - StackBase) / StackWindow; slot < MaxTasks {
		return TaskID(slot)
	}
	return 0
}

// Stack is a slot's stack. It is empty if stack memory does not reach that far.
func (b *Boot) Stack(id TaskID) Region {
	if id == ExitSlot {
		size := min(b.MainStack, maxExitStack)
		return Region{"stack", StackTop(id) - Addr(size), exitStackBus, size}
	}
	offset, size := uint64(0), b.MainStack
	if id != MainTask {
		offset, size = b.MainStack+uint64(id-MainTask-1)*b.TaskStack, b.TaskStack
	}
	if offset+size > StackSpace {
		return Region{}
	}
	return Region{"stack", StackTop(id) - Addr(size), stackBus + Bus(offset), size}
}

// StackOf is the stack that t runs on.
func (b *Boot) StackOf(t *Task) Region {
	if t.ID == MainTask && Addr(t.Context.X[SP])-StackBase <= StackWindow {
		return b.Stack(ExitSlot)
	}
	return b.Stack(t.ID % MaxTasks)
}

// Reaches reports whether a task may read, or write, the size bytes at addr.
// It takes every stack to be mapped.
func (b *Boot) Reaches(addr Addr, size uint64, write bool) bool {
	if addr-StackBase < MaxTasks*StackWindow {
		return b.Stack(StackOwner(addr)).Holds(addr, size)
	}
	within := func(start, end Addr) bool { return Region{Addr: start, Size: uint64(end - start)}.Holds(addr, size) }
	return within(b.DataStart, ProgramEnd) ||
		within(BlocksBase, BlocksBase+BlocksSize) ||
		within(ArgsBase, ArgsBase+ArgsSize) ||
		!write && within(ProgramBase, b.TextEnd)
}
