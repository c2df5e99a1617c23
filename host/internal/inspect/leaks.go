package inspect

import (
	"cmp"
	"encoding/binary"
	"slices"
	"sort"
	"unsafe"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// A block is one that is in use in a checked program's heap.
type block struct {
	start abi.Addr
	abi.BlockHeader
	reached bool
}

// A leakSearch marks the blocks that a program can still reach. Any four aligned bytes count as a
// pointer if they hold an address within a block: the heap lies below 4 GiB, and old programs keep pointers in ints.
type leakSearch struct {
	mem     *dualport.Memory
	blocks  []block         // by address
	pending []dualport.Span // reached, and not yet searched
	// For each task that has finished but whose locals others may use: the address from which its stack has been reached.
	finished map[abi.TaskID]abi.Addr
}

// Leaks sums the leaked blocks by where they were allocated.
func (m machine) Leaks() (leaks []snapshot.Leak) {
	if !m.ListsLeaks {
		return nil
	}
	byStack := map[uint32]int{}
	for _, b := range leakedBlocks(m.Memory) {
		i, seen := byStack[b.AllocatedAt]
		if !seen {
			i, byStack[b.AllocatedAt] = len(leaks), len(leaks)
			leaks = append(leaks, snapshot.Leak{Frames: storedStack(m.Memory, b.AllocatedAt), Task: b.AllocatedBy})
		}
		leak := &leaks[i]
		leak.Blocks, leak.Bytes, leak.OtherTasks = leak.Blocks+1, leak.Bytes+uint64(b.Size), leak.OtherTasks || b.AllocatedBy != leak.Task
	}
	return leaks
}

// readChecker reads from the checker's memory, which the host has not mapped. What cannot be read stays zero.
func readChecker(mem *dualport.Memory, addr, size abi.Addr) []byte {
	data := make([]byte, size)
	mem.File.ReadAt(data, int64(memmap.CheckRegion.Bus-memmap.RAMBase)+int64(addr-abi.CheckBase))
	return data
}

func storedStack(mem *dualport.Memory, index uint32) (frames [abi.FindingFrames]abi.Addr) {
	if index == 0 {
		return frames
	}
	words := readChecker(mem, abi.StoredStacks+4*(abi.Addr(index)+1), 4*(1+abi.FindingFrames))
	for i := range min(binary.LittleEndian.Uint32(words), abi.FindingFrames) {
		frames[i] = abi.Addr(binary.LittleEndian.Uint32(words[4*(i+1):]))
	}
	return frames
}

// leakedBlocks returns the blocks that nothing points to but other such blocks.
func leakedBlocks(mem *dualport.Memory) []block {
	s := &leakSearch{mem: mem, finished: map[abi.TaskID]abi.Addr{}}
	s.surveyProgram()
	s.reachTasks()
	s.reachAsyncCalls()
	for len(s.pending) != 0 {
		span := s.pending[len(s.pending)-1]
		s.pending = s.pending[:len(s.pending)-1]
		s.search(span)
	}
	return slices.DeleteFunc(s.blocks, func(b block) bool { return b.reached })
}

// surveyProgram lists the blocks in use, and reaches all other memory that is in use: the globals, and
// what the program has from sbrk. It passes over pages of zeros, which hold no header and no pointer.
func (s *leakSearch) surveyProgram() {
	const headerSize = abi.Addr(unsafe.Sizeof(abi.BlockHeader{}))
	data := dualport.Part(memmap.Regions[0], s.mem.Boot.DataStart, abi.ProgramEnd)
	var blockEnd abi.Addr // of the latest block
	for bus := range s.mem.Pages(data.Bus, data.Size) {
		page := data.Addr + abi.Addr(bus-data.Bus)
		for i, shadow := range readChecker(s.mem, abi.HeapShadow+(page-abi.ProgramBase)/abi.Granule, abi.PageSize/abi.Granule) {
			granule := page + abi.Addr(i)*abi.Granule
			b := block{start: granule + abi.Granule}
			if shadow == 0 && granule >= blockEnd {
				s.reachBetween(granule, granule+abi.Granule)
			} else if shadow == abi.ShadowHeader {
				if _, err := binary.Decode(s.mem.From(b.start-headerSize), binary.LittleEndian, &b.BlockHeader); err == nil && b.FreedBy == 0 {
					s.blocks, blockEnd = append(s.blocks, b), b.start+abi.Addr(b.Size)
				}
			}
		}
	}
}

// reachBetween adds a range to those that are to be searched. One in the program's memory joins the last if it follows that.
func (s *leakSearch) reachBetween(from, to abi.Addr) {
	if last := len(s.pending) - 1; last >= 0 && s.pending[last].Addr+abi.Addr(s.pending[last].Size) == from && from < to && to <= abi.ProgramEnd {
		s.pending[last].Size += uint64(to - from)
	} else if from < to {
		s.pending = append(s.pending, dualport.Span{Addr: from, Size: uint64(to - from)})
	}
}

// reachTasks reaches each task's stack and registers, and what the kernel keeps for it.
func (s *leakSearch) reachTasks() {
	tables := s.mem.Tables()
	for id := abi.MainTask; id <= min(tables.Used, abi.MaxTasks-1); id++ {
		t := &tables.Tasks[id]
		if t.State == abi.Completed || id == abi.MainTask && tables.Ending {
			s.finished[id] = memmap.StackTop(id)
		}
		if id == abi.MainTask { // its thread-local variables last as long as the program
			s.reachBetween(memmap.LocalAddr(id)-abi.Addr(s.mem.ThreadLocalSize), memmap.StackTop(id))
		}
		if t.State.Active() {
			s.reachActive(t, tables.SBCs[t.SBC%abi.MaxSBCs].Current == id && tables.Outcome.Task != id)
		} else if t.Joinable {
			s.follow(uint64(t.Result))
		}
	}
}

// reachActive is reachTasks for one that has not finished. If it was running at the end, its saved registers are out of date.
func (s *leakSearch) reachActive(t *abi.Task, wasRunning bool) {
	tables := s.mem.Tables()
	stack := memmap.StackOf(&s.mem.Boot, tables, t)
	from := abi.Addr(t.Context.X[abi.SP])
	if wasRunning || !stack.Holds(from, 1) {
		from = stack.Addr + abi.Addr(s.mem.Untouched(stack))
	}
	s.reachBetween(from&^7, stack.Addr+abi.Addr(stack.Size))
	for i, value := range t.Context.X {
		if t.Context.Trapped != 0 || wasRunning || i == abi.SP || i == abi.S0 || abi.A0 <= i && i <= abi.A5 {
			s.follow(value)
		}
	}
	if t.State == abi.Offering {
		for id, n := t.Offers, 0; id != 0 && id <= abi.MaxOffers && n < abi.MaxOffers; id, n = tables.Offers[id].Sibling, n+1 {
			s.follow(tables.Offers[id].Value)
		}
	}
	for id, n := t.Accepted, uint32(0); id < abi.MaxCalls && n < min(t.Depth, abi.MaxCalls); id, n = tables.Calls[id].Next, n+1 {
		s.reachCall(id)
	}
}

// reachAsyncCalls reaches the arguments of the asynchronous calls that wait to be accepted.
func (s *leakSearch) reachAsyncCalls() {
	tables := s.mem.Tables()
	for n := range min(abi.CallID(tables.AsyncCalls), abi.MaxCalls-abi.FirstAsyncCall) {
		if id := abi.FirstAsyncCall + n; tables.Calls[id].Server != 0 {
			s.reachCall(id)
		}
	}
}

// reachCall reaches an asynchronous call's arguments. Any other's are on its caller's stack.
func (s *leakSearch) reachCall(id abi.CallID) {
	if c := &s.mem.Tables().Calls[id]; id.IsAsync() {
		s.reachBetween(c.Block, c.Block+abi.MinBlock<<(c.Class%abi.BlockClasses))
	}
}

func (s *leakSearch) search(span dualport.Span) {
	data, _ := s.mem.Bytes(span.Addr, span.Size)
	for i := int(-span.Addr % 4); i+4 <= len(data); i += 4 {
		s.follow(uint64(binary.LittleEndian.Uint32(data[i:])))
		if i+8 <= len(data) && binary.LittleEndian.Uint32(data[i+4:]) != 0 {
			s.follow(binary.LittleEndian.Uint64(data[i:]))
		}
	}
}

// follow reaches whatever a value points into: a block, or the stack of a finished task from there up.
func (s *leakSearch) follow(value uint64) {
	addr := abi.Addr(value)
	if addr >= abi.ProgramEnd {
		id := memmap.StackOwner(addr)
		if reached, ok := s.finished[id]; ok && addr < reached && s.mem.From(addr) != nil {
			s.finished[id] = addr
			s.reachBetween(addr, reached)
		}
		return
	}
	if len(s.blocks) == 0 || addr < s.blocks[0].start {
		return
	}
	b := &s.blocks[sort.Search(len(s.blocks), func(i int) bool { return s.blocks[i].start > addr })-1]
	if !b.reached && addr-b.start < abi.Addr(cmp.Or(b.Size, 1)) {
		b.reached = true
		s.reachBetween(b.start, b.start+abi.Addr(b.Size))
	}
}
