package control

import (
	"fmt"
	"iter"

	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// This file finds a stopped process and its registers, in a C program or a Go one.

// A process is a task for as long as it lives, which its slot alone does not say.
type process struct {
	id     abi.TaskID // 0 for none
	handle abi.Handle
}

// task returns the task in a slot, or the one that stands for a goroutine.
func (t *Target) task(id abi.TaskID) *abi.Task {
	switch g := t.goroutineWithPID(id); {
	case g != nil:
		return &g.Task
	case id >= abi.MaxTasks:
		return new(abi.Task)
	}
	return &t.tables.Tasks[id]
}

// isGoMain reports whether id is a Go program's main. The kernel ends that task and
// makes another whenever tasks.Run returns, but to the user it is one process.
func (t *Target) isGoMain(id abi.TaskID) bool { return t.program.Go && id == abi.MainTask }

func (t *Target) process(id abi.TaskID) process {
	if t.isGoMain(id) {
		return process{id: id}
	}
	return process{id, t.task(id).Handle}
}

// runningOn returns the process whose code a paused hart is running.
func (t *Target) runningOn(sbc int) process {
	if t.program.Go {
		t.Memory().Refresh()
		return t.process(t.taskOn(sbc, t.hartContext(sbc, false).X[abi.GoRoutine]))
	}
	return t.process(t.tables.SBCs[sbc%abi.MaxSBCs].Current % abi.MaxTasks)
}

// hasFinished may be called while the machine runs.
func (t *Target) hasFinished(p process) bool {
	if t.isGoMain(p.id) {
		return false
	}
	if g := t.goroutineWithPID(p.id); g != nil {
		return t.hasEnded(g)
	}
	task := t.task(p.id)
	return task.Handle != p.handle || !task.State.Active()
}

// liveTask returns the task of a pid, unless it is gone or the program has ended.
func (t *Target) liveTask(id abi.TaskID) (*abi.Task, error) {
	if t.over {
		return nil, ErrEnded
	}
	if task := t.task(id); id != 0 && (task.State.Active() || task.State == abi.Completed) {
		return task, nil
	}
	return nil, fmt.Errorf("there is no process %d", id)
}

// Alive reports whether a process of the stopped machine has yet to finish. It takes t.mu.
func (t *Target) Alive(id abi.TaskID) (alive bool) {
	t.whileStopped(func() error {
		alive = id != 0 && t.tables != nil && t.task(id).State.Active()
		return nil
	})
	return alive
}

// SBC returns the one that a process is on. It takes t.mu.
func (t *Target) SBC(id abi.TaskID) (sbc int) {
	t.whileStopped(func() error {
		sbc = t.sbcOf(id)
		return nil
	})
	return sbc
}

func (t *Target) sbcOf(id abi.TaskID) int { return int(uint64(t.task(id).SBC) % t.Memory().Boot.SBCs) }

// heldContext returns a task's registers while the machine is held.
func (t *Target) heldContext(id abi.TaskID) *abi.Context {
	if t.program.Go {
		return inspect.GoContext(t.Memory(), t.info, t.task(id))
	}
	return &t.task(id).Context
}

func (t *Target) pc(id abi.TaskID) abi.Addr { return abi.Addr(t.heldContext(id).X[abi.PC]) }

// calls yields the calls that a held task is in, innermost first. Those of a Go task have their addresses in its window.
func (t *Target) calls(id abi.TaskID) iter.Seq[debuginfo.Call] {
	if t.program.Go {
		return t.goCalls(id)
	}
	return t.info.Calls(t.heldContext(id), t.word)
}

// bytes returns writable memory at an address as an SBC sees it, and whether it all exists.
func (t *Target) bytes(sbc int, addr abi.Addr, size uint64) ([]byte, bool) {
	if local := t.Memory().Local(sbc); t.isLocal(addr, size) {
		return t.Memory().Bus(local.Bus, local.Size)[addr-local.Addr:][:size], true
	}
	return t.Memory().Bytes(addr, size)
}

// isLocal reports whether some bytes are a Go program's of which each SBC has its own.
func (t *Target) isLocal(addr abi.Addr, size uint64) bool {
	return t.program.Go && t.Memory().Local(0).Holds(addr, size)
}
