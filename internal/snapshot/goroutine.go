package snapshot

import (
	"fmt"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Goroutine is one that is no task, and that a debugger shows as a process.
type Goroutine struct {
	Number uint64   // as Go's own traces give it; 0 for one of the runtime's system stacks
	Task   abi.Task // in no table; its ID is the pid, and its SBC and Context are as a Go task's
}

// Process describes g.
func (g *Goroutine) Process(m Machine) Process {
	p := Process{
		PID: PID(g.Task.ID), Type: fmt.Sprint("goroutine ", g.Number), SBC: int(g.Task.SBC),
		Wait: waits("goroutine", "is a goroutine, and no task"), Registers: registers(m.Context(&g.Task)),
	}
	if p.WaitsFor = []PID{}; g.Task.ID == abi.MainTask {
		p.Type, p.Activity = "main", "has yet to become a task"
	} else if g.Number == 0 {
		p.Type = "Go's runtime"
	}
	p.Frames, p.MoreFrames = newDecoder(m).backtrace(&g.Task)
	return p
}
