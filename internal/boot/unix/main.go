//go:build unixboard

// Unix is the kernel as an object that is linked into every executable of the unix board.
package main

import "C"

import (
	"unsafe"

	"github.com/concurrent-c/backplane/board/unix"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot/ending"
	"github.com/concurrent-c/backplane/kernel"
)

// The C run-time calls the functions whose names begin with "entry" directly, by Go's register
// convention and without Go's runtime; see package unix. The toolchain
// gives entryRun the global name __bp_go_Run, and so on.

var kernels [abi.MaxSBCs]kernel.Kernel

func entryBoot(m *abi.UnixMachine) { unix.Boot(m) }

func entryRun(sbc int) {
	kernels[sbc].Init(unix.SBC(sbc))
	kernels[sbc].Run()
}

func entryHaltOnFault(sbc int) { unix.SBC(sbc).HaltOnFault() }

func entryInterruptAll() { unix.InterruptAll() }

// entryStatus is the exit status of a run that cannot be reported on.
func entryStatus() int {
	switch outcome := unix.Outcome(); outcome.End.Load() {
	case abi.Exited:
		return int(outcome.Status)
	case abi.Running:
		return ending.StatusTimeout
	case abi.Deadlocked:
		return ending.StatusDeadlock
	}
	return ending.StatusFault
}

// entryNextRequest returns the first argument of the next request, or 0.
// It stores the request's task and number at id.
func entryNextRequest(id *[2]uint32) uint64 {
	r := unix.NextRequest()
	if r == nil {
		return 0
	}
	id[0], id[1] = uint32(r.Task), r.Number
	return r.Args[0]
}

func entryAnswer(task abi.TaskID, number uint32, value int64) { unix.Answer(task, number, value) }

func entryAbandoned(task abi.TaskID, number uint32) int64 {
	if unix.Abandoned(task, number) {
		return 1
	}
	return 0
}

func entryIdle(unanswered uint32) int64 {
	if unix.SBC(0).Tables().Idle(unanswered) {
		return 1
	}
	return 0
}

var cycleWatch abi.CycleWatch

// entryLookForCycle returns the length of a new cycle of waits, or 0. It stores up to room of its members.
func entryLookForCycle(members *abi.TaskID, room int) int {
	cycle := cycleWatch.Look(unix.SBC(0).Tables(), unix.SBC(0))
	copy(unsafe.Slice(members, room), cycle)
	return len(cycle)
}

// entries keeps the linker from dropping them.
var entries []any

func main() {
	entries = []any{entryBoot, entryRun, entryHaltOnFault, entryInterruptAll, entryStatus, entryNextRequest, entryAnswer, entryAbandoned, entryIdle, entryLookForCycle}
}

// __bp_go_report is called as C is, after the runtime has been started. It returns the exit status.
//
//export __bp_go_report
func __bp_go_report(now C.long) C.int {
	main()
	return C.int(report(unix.Collect(int64(now))))
}
