// Package memmap is what the virt board and the host must agree on: the memory map
// of QEMU's virt machine as Backplane uses it, and the board's own shared state.
package memmap

import "github.com/concurrent-c/backplane/internal/abi"

// A Bus address is a physical one: what the host sees through the dual port.
type Bus uint64

// RAM is one sparse file; only the pages that are touched cost the host anything.
const (
	RAMBase Bus = 0x8000_0000
	RAMSize     = 12 * abi.GiB
)

// The kernel is linked at KernelBase. Its text is shared. From its data up to
// KernelBase+LocalSize, each SBC sees its own local memory.
const (
	KernelBase abi.Addr = 0x8000_0000
	LocalSize           = 256 * abi.MiB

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
	ArgsBase      abi.Addr = 0x7800_0000 // argv and the environment
	TablesBase    abi.Addr = 0x10_0000_0000 + tablesSkew
	PageTableBase abi.Addr = 0x14_0000_0000
	BlocksBase    abi.Addr = 0x18_0000_0000 // arguments of asynchronous calls
	MirrorBase    abi.Addr = 0x1c_0000_0000 // one page, mapped MirrorPages times over
	TraceBase     abi.Addr = 0x1e_0000_0000
	LinkBase      abi.Addr = 0x1f_0000_0000 // only on one of several machines
	DeviceBase    abi.Addr = 0x20_0000_0000 // the kernel's view of bus addresses below RAM

	MirrorPages   = 4096
	ArgsSize      = 4 * abi.MiB
	PageTableSize = 256 * abi.MiB

	tablesSkew = 1239 * abi.PageSize

	TablesBus    Bus = 0xc000_0000 + tablesSkew // QEMU puts its device tree just below
	PageTableBus Bus = 0xd000_0000              // begins with one root for each SBC
	ConsoleBus   Bus = 0xc800_0000
	TraceBus     Bus = 0xf000_0000
	LinkBus      Bus = 0xf600_0000
	ProgramBus   Bus = 0x1_0000_0000
)

// IPIBus is the bus address of a 32-bit word for each SBC. Storing 1 interrupts it.
const IPIBus = 0x02f0_0000

// Shared is the board's own state in global memory.
type Shared struct {
	NextPageTable Bus    // the first that is unused; every lock guards it
	SizedStacks   uint64 // the bytes given to them; every lock guards it
	Raised        Raised
	Turns         Turns // last, so that it can grow
}

// Shared lies in the console's region, behind the Console.
const (
	SharedBase = abi.ConsoleBase + sharedOffset
	SharedBus  = ConsoleBus + sharedOffset

	sharedOffset = 2*abi.MiB + 512*abi.KiB
)

// A Region is a range of global memory.
type Region struct {
	Name string
	Addr abi.Addr
	Bus  Bus
	Size uint64
}

// Regions lists global memory, except the stacks. The program comes first.
var Regions = [...]Region{
	{"program", abi.ProgramBase, ProgramBus, uint64(abi.ProgramEnd - abi.ProgramBase)},
	{"console", abi.ConsoleBase, ConsoleBus, 4 * abi.MiB},
	{"arguments", ArgsBase, 0xc840_0000, ArgsSize},
	{"kernel tables", TablesBase, TablesBus, 128*abi.MiB - tablesSkew},
	{"page tables", PageTableBase, PageTableBus, PageTableSize},
	{"asynchronous calls", BlocksBase, 0xe000_0000, abi.BlocksSize},
	{"trace", TraceBase, TraceBus, 96 * abi.MiB},
}

// LinkRegion holds the abi.Link.
var LinkRegion = Region{"link", LinkBase, LinkBus, 72 * abi.MiB}

// CheckRegion is the checker's memory. It follows RAM, and QEMU is given it only for a checked program.
var CheckRegion = Region{"checker", abi.CheckBase, RAMBase + RAMSize, abi.CheckSize}

// Holds reports whether the size bytes at addr lie in r.
func (r Region) Holds(addr abi.Addr, size uint64) bool {
	offset := uint64(addr - r.Addr)
	return offset <= r.Size && size <= r.Size-offset
}
