package control

import (
	"iter"
	"maps"
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// A goroutine that is no task may meet a breakpoint too. It is then given a pid above
// those of the tasks, and until it ends it can be inspected and stepped as they can.

// lastGoroutinePID is the highest number that a snapshot does not take for another machine's.
const lastGoroutinePID = 1<<16 - 1

// A goroutine is the runtime's record of one, its g, in an SBC's local memory.
type goroutine struct {
	sbc int
	g   abi.Addr
}

func (t *Target) field(g goroutine, offset abi.Addr) uint64 {
	word, _ := t.Memory().Words(g.sbc)(g.g + offset)
	return word
}

// number returns the one that Go's traces show, or 0 if the goroutine has ended or is one of the runtime's system stacks.
func (t *Target) number(g goroutine) uint64 {
	const dead = 6
	if uint32(t.field(g, t.info.GoOffset("runtime.g", "atomicstatus"))) == dead {
		return 0
	}
	return t.field(g, t.info.GoOffset("runtime.g", "goid"))
}

// goroutinesOn yields all that an SBC has made, the oldest first.
func (t *Target) goroutinesOn(sbc int) iter.Seq[goroutine] {
	return func(yield func(goroutine) bool) {
		read := t.Memory().Words(sbc)
		array, _ := read(t.allGoroutines)
		length, _ := read(t.allGoroutines + 8)
		for i := range length {
			g, ok := read(abi.Addr(array + 8*i))
			if !ok || !yield(goroutine{sbc, abi.Addr(g)}) {
				return
			}
		}
	}
}

// mainGoroutine returns the one that runs main.main. Its g is 0 until the runtime has made it.
func (t *Target) mainGoroutine() goroutine {
	for g := range t.goroutinesOn(0) {
		return g
	}
	return goroutine{}
}

func goroutineOf(task *abi.Task) goroutine {
	return goroutine{int(task.SBC % abi.MaxSBCs), abi.Addr(task.Context.X[abi.GoRoutine])}
}

// taskOn returns the pid of a goroutine, or 0 if it has none.
func (t *Target) taskOn(sbc int, g uint64) abi.TaskID {
	wanted := goroutine{sbc, abi.Addr(g)}
	if g == 0 {
		return 0
	}
	if wanted == t.mainGoroutine() && t.tables.Used == 0 {
		return abi.MainTask
	}
	for id := range min(t.tables.Used, abi.MaxTasks-1) {
		if task := &t.tables.Tasks[id+1]; task.State.Active() && goroutineOf(task) == wanted {
			return id + 1
		}
	}
	for id, other := range t.goroutines {
		if id != abi.MainTask && goroutineOf(&other.Task) == wanted && !t.hasEnded(other) {
			return id
		}
	}
	return 0
}

// adopt returns the pid of the goroutine that a paused hart is running, and gives it one if it has none.
func (t *Target) adopt(sbc int) abi.TaskID {
	g := t.hartContext(sbc, false).X[abi.GoRoutine]
	if id := t.taskOn(sbc, g); id != 0 {
		return id
	}
	if t.lastPID = max(t.lastPID+1, abi.MaxTasks); t.lastPID > lastGoroutinePID {
		t.lastPID = abi.MaxTasks
	}
	t.addGoroutine(t.lastPID, goroutine{sbc, abi.Addr(g)}).Number = t.number(goroutine{sbc, abi.Addr(g)})
	return t.lastPID
}

func (t *Target) addGoroutine(id abi.TaskID, g goroutine) *snapshot.Goroutine {
	added := &snapshot.Goroutine{Task: abi.Task{ID: id, State: abi.Ready}}
	added.Task.SBC, added.Task.Context.X[abi.GoRoutine] = uint8(g.sbc), uint64(g.g)
	t.goroutines[id] = added
	return added
}

// goroutineWithPID returns nil for a task. Main is a mere goroutine while the packages are initialized.
func (t *Target) goroutineWithPID(id abi.TaskID) *snapshot.Goroutine {
	if id == abi.MainTask && t.tables.Used != 0 {
		return nil
	}
	return t.goroutines[id]
}

func (t *Target) hasEnded(g *snapshot.Goroutine) bool {
	return t.number(goroutineOf(&g.Task)) != g.Number
}

// updateGoroutines forgets those that have ended or become tasks, and a system stack that its hart has left.
func (t *Target) updateGoroutines() {
	delete(t.goroutines, abi.MainTask)
	maps.DeleteFunc(t.goroutines, func(id abi.TaskID, other *snapshot.Goroutine) bool {
		g := goroutineOf(&other.Task)
		return t.taskOn(g.sbc, uint64(g.g)) != id || other.Number == 0 && t.harts[g.sbc].X[abi.GoRoutine] != uint64(g.g)
	})
	if t.tables.Used == 0 {
		t.addGoroutine(abi.MainTask, t.mainGoroutine())
	}
}

// listGoroutines returns copies of those that have pids, by pid. The machine is stopped.
func (t *Target) listGoroutines() (list []snapshot.Goroutine) {
	for _, id := range slices.Sorted(maps.Keys(t.goroutines)) {
		if !t.over {
			list = append(list, *t.goroutines[id])
		}
	}
	return list
}
