package abi

import (
	"slices"
	"time"
	"unsafe"
)

// A ProgramMemory gives the bytes at one of the program's addresses, if they exist.
type ProgramMemory interface {
	Readable(addr Addr, size uint64) ([]byte, bool)
}

// A CycleSearch finds a cycle of waits that neither a time limit nor a task outside it can end, short of
// an abort. It is ready when zeroed. It allocates nothing, and it trusts no index, so the tables may be changing.
type CycleSearch struct {
	round         uint32
	entered, left [MaxTasks]uint32 // the latest round in which the search did so
	reachedFrom   [MaxTasks]TaskID
	ignored       [MaxTasks]Handle // these count as waiting for nobody
	stack         [(MaxHolders + 3) * MaxTasks]TaskID
	depth         int
}

// From returns a cycle that a task is in or waits for, or nil. Each member waits for the next,
// and the last for the first. The next search overwrites it.
func (s *CycleSearch) From(tables *Tables, memory ProgramMemory, id TaskID) []TaskID {
	s.round++
	return s.follow(tables, memory, id)
}

// Any is From for every task.
func (s *CycleSearch) Any(tables *Tables, memory ProgramMemory) []TaskID {
	s.round++
	for id := MainTask; id <= min(tables.Used, MaxTasks-1); id++ {
		if cycle := s.follow(tables, memory, id); cycle != nil {
			return cycle
		}
	}
	return nil
}

// follow searches depth first. A task that has been entered and not left is on the current path.
func (s *CycleSearch) follow(tables *Tables, memory ProgramMemory, start TaskID) []TaskID {
	s.depth = 0
	for s.push(start); s.depth != 0; {
		id, below := s.stack[s.depth-1], s.depth
		if s.entered[id] == s.round {
			s.left[id] = s.round
			s.depth--
			continue
		}
		s.entered[id] = s.round
		if t := &tables.Tasks[id]; t.Timer == 0 && t.Handle != s.ignored[id] {
			s.pushBlockers(tables, memory, t)
		}
		for _, next := range s.stack[below:s.depth] {
			if s.entered[next] != s.round {
				s.reachedFrom[next] = id
			} else if s.left[next] != s.round {
				return s.path(next, id)
			}
		}
	}
	return nil
}

func (s *CycleSearch) push(id TaskID) {
	if id != 0 && id < MaxTasks && s.depth < len(s.stack) {
		s.stack[s.depth] = id
		s.depth++
	}
}

// path lists the current path from first to last, in the place of the stack.
func (s *CycleSearch) path(first, last TaskID) []TaskID {
	for s.depth = 0; last != first; last = s.reachedFrom[last] {
		s.push(last)
	}
	s.push(first)
	slices.Reverse(s.stack[:s.depth])
	return s.stack[:s.depth]
}

// pushBlockers pushes each task that must act before t can go on. A wait that any task could end has none.
func (s *CycleSearch) pushBlockers(tables *Tables, memory ProgramMemory, t *Task) {
	switch t.State {
	case Calling, Rendezvous, Joining:
		s.push(t.Peer)
	case AwaitingLock:
		s.push(tables.Queues[t.Queue%MaxQueues].Holder)
	case Dormant:
		s.push(t.Parent)
	case AwaitingChildren, Completed, LeavingMaster:
		for id, n := t.FirstChild, 0; id != 0 && n < MaxTasks; id, n = tables.Tasks[id%MaxTasks].NextSibling, n+1 {
			if t.State != LeavingMaster || tables.Tasks[id%MaxTasks].Level >= t.Ada.Masters {
				s.push(id)
			}
		}
	case Activating:
		for id := MainTask; id <= min(tables.Used, MaxTasks-1); id++ {
			if tables.Tasks[id].Ada.Activator == t.Handle {
				s.push(id)
			}
		}
	case AwaitingEvent, Offering:
		for _, h := range blockersInWhy(memory, t) {
			if other := &tables.Tasks[h.ID()]; other.Handle == h && other.State.Active() {
				s.push(h.ID())
			}
		}
	}
}

// blockersInWhy returns the tasks that t's library says it waits for; see Why. The rest are 0.
func blockersInWhy(memory ProgramMemory, t *Task) (blockers [MaxHolders]Handle) {
	local := overlay[Local](memory, t.Local)
	if local == nil || local.Why.Text == 0 {
		return blockers
	}
	why := local.Why
	count := holdersNamed(memory, why.Text)
	if count == 0 {
		blockers[0] = why.Peer
	}
	for i := range count {
		if word := overlay[Handle](memory, why.Object+8*Addr(i)); word != nil {
			blockers[i] = *word &^ Contended
		}
	}
	return blockers
}

// holdersNamed returns 1 if a Why's text has {holder}, MaxHolders if it has {holders}, or else 0.
func holdersNamed(memory ProgramMemory, text Addr) int {
	const mark, longestText = "{holder", 256
	matched := 0
	for i := range Addr(longestText) {
		switch c := overlay[byte](memory, text+i); {
		case c == nil || *c == 0:
			return 0
		case matched == len(mark) && *c == 's':
			return MaxHolders
		case matched == len(mark):
			return 1
		case *c == mark[matched]:
			matched++
		default:
			matched = 0
		}
	}
	return 0
}

// overlay returns the value at an address, or nil.
func overlay[T any](memory ProgramMemory, addr Addr) *T {
	var value T
	if bytes, ok := memory.Readable(addr, uint64(unsafe.Sizeof(value))); ok && uintptr(addr)%unsafe.Alignof(value) == 0 {
		return (*T)(unsafe.Pointer(&bytes[0]))
	}
	return nil
}

// CycleWatchPeriod is the time between the calls of a CycleWatch's Look.
const CycleWatchPeriod = 100 * time.Millisecond

// A CycleWatch searches the tables of a running machine, with no lock. It may see each wait at
// a different moment, or a kernel call half done. So it believes only in a cycle that it sees every time.
type CycleWatch struct {
	search    CycleSearch
	suspect   Handle // the first member of the latest cycle
	sightings int
}

// Look returns a cycle once it is sure of it, and each cycle only once.
func (w *CycleWatch) Look(tables *Tables, memory ProgramMemory) []TaskID {
	const enough = 5
	cycle := w.search.Any(tables, memory)
	if cycle == nil {
		w.suspect = 0
		return nil
	}
	if first := tables.Tasks[cycle[0]].Handle; first != w.suspect {
		w.suspect, w.sightings = first, 0
	}
	if tables.SBCs[tables.Tasks[cycle[0]].SBC%MaxSBCs].Lock.Load() != 0 { // the host may have stopped its kernel in mid-call
		return nil
	}
	if w.sightings++; w.sightings < enough {
		return nil
	}
	for _, id := range cycle {
		w.search.ignored[id] = tables.Tasks[id].Handle
	}
	return cycle
}
