package kernel

import (
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Under Boot.Checked a cycle of waits ends the run, though other tasks could go on. A cycle can
// form only when one of its members stops running, so the search begins at each task that does.

// abortGrace is how long a program that can abort tasks has to break a cycle by that.
const abortGrace = int64(time.Second)

// watchCycles follows each entry of t to the kernel. It takes every lock, and may release them first.
func (k *Kernel) watchCycles(t *abi.Task) {
	k.relockAll()
	cycles := &k.tables.Cycles
	if t.State != abi.Ready {
		switch cycle := cycles.Search.From(k.tables, k.cpu, t.ID); {
		case cycle == nil || cycle[0] != t.ID:
		case k.tables.Boot.MayAbort:
			cycles.GraceEnd = k.after(abortGrace)
		default:
			k.reportCycle(t.ID)
		}
	}
	if cycles.GraceEnd != 0 && k.cpu.Now() >= cycles.GraceEnd {
		k.endGrace()
	}
}

// endGrace reports a cycle that no abort has broken. Every lock is held, and may be released meanwhile.
func (k *Kernel) endGrace() {
	cycles := &k.tables.Cycles
	cycles.GraceEnd = 0
	if cycle := cycles.Search.Any(k.tables, k.cpu); cycle != nil {
		k.reportCycle(cycle[0])
	}
}

func (k *Kernel) reportCycle(member abi.TaskID) {
	k.traceSwitch(nil) // so that a trace has the wait that closed the cycle
	k.deadlock(k.task(member))
}

// cycleStopsExit keeps an exit from hiding a cycle. The locks of all SBCs are held. If a debugger
// is yet to stop the machine for one, it leaves t at the gate to call again, and reports true.
func (k *Kernel) cycleStopsExit(t *abi.Task, status int64) bool {
	if k.tables.Cycles.GraceEnd != 0 {
		k.endGrace()
	}
	if k.tables.Outcome.End.Load() != abi.Deadlocked {
		return false
	}
	k.repeatCall(t, uint64(status))
	return true
}
