package control

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Go task enters the kernel only at its calls, so a Go program cannot be held.
// It is paused wherever it is, if possible at a moment when the tables are consistent.

const (
	maxPauseTries = 100 // tries at finding every SBC's lock free
	switchSteps   = 200 // more than the instructions of any switch
	abortTimeout  = 5 * time.Second
)

// ErrGo refuses the operations that need the kernel to have saved a task's registers.
var ErrGo = errors.New("a Go program cannot be stepped, or debugged with gdb: use the monitor's break, bt and print")

var (
	errGoWatch     = errors.New("a Go program cannot have watchpoints: use break, and print")
	errGoCondition = errors.New("a breakpoint in a Go program cannot have a condition")
)

// paused is what the host keeps of a paused Go program, or of one in lockstep at a breakpoint or a watchpoint.
type paused struct {
	savedContexts map[abi.TaskID]abi.Context // the contexts that publishRegisters or simulateHold overwrote
	atBreakpoint  []int                      // the SBC whose arrival at a breakpoint has been reported
}

// goBreakpointEvent names the task that has brought an SBC to a breakpoint, if any has.
func (t *Target) goBreakpointEvent(sbc int, pc abi.Addr) Event {
	t.atBreakpoint = []int{sbc}
	return Event{Kind: AtBreakpoint, Task: t.taskOn(sbc, t.stub.Registers(sbc, false)[abi.GoRoutine]), Breakpoint: t.breakpointAt(pc)}
}

// taskOn returns the task of a goroutine, or 0.
func (t *Target) taskOn(sbc int, g uint64) abi.TaskID {
	for id := range min(t.tables.Used, abi.MaxTasks-1) {
		if task := &t.tables.Tasks[id+1]; g != 0 && task.State.Active() && int(task.SBC) == sbc && task.Context.X[abi.GoRoutine] == g {
			return id + 1
		}
	}
	return 0
}

// publishRegisters copies each hart's registers into the Context of its running task, for backtraces.
func (t *Target) publishRegisters() {
	t.savedContexts = map[abi.TaskID]abi.Context{}
	for sbc := range int(t.Memory().Boot.SBCs) {
		t.finishSwitch(sbc)
		registers := t.stub.Registers(sbc, false)
		if id := t.taskOn(sbc, registers[abi.GoRoutine]); id != 0 {
			t.savedContexts[id] = t.tables.Tasks[id].Context
			SetRegisters(&t.tables.Tasks[id].Context, t.stub.Registers(sbc, true))
		}
	}
}

// switches change the stack, the goroutine or the pc in ways that the unwinding tables do not describe. None waits or takes a lock.
var switches = []string{"vector", "gogo", "runtime.gogo", "runtime.mcall", "runtime.bareSwitch", "runtime.systemstack", "runtime.morestack", "runtime.save_g"}

// finishSwitch steps an SBC out of those, so that its registers belong together.
func (t *Target) finishSwitch(sbc int) {
	for range switchSteps {
		pc := abi.Addr(t.stub.PC(sbc))
		if function, _, _ := strings.Cut(t.info.Name(pc), "+"); !slices.Contains(switches, function) || t.inserted[pc] {
			return
		}
		t.stub.Step(sbc)
	}
}

// unpause restores the saved contexts, and takes an SBC off its breakpoint.
func (t *Target) unpause() {
	for id, c := range t.savedContexts {
		t.tables.Tasks[id].Context = c
	}
	for _, sbc := range t.atBreakpoint {
		if t.lockstep() {
			// With watchpoints it is left to meet the breakpoint again, so that checkStop sees what it stores.
			t.correctClock(sbc, len(t.watching) == 0)
		} else {
			t.stub.Step(sbc)
		}
	}
	t.paused = paused{}
}

// pauseOutsideKernel runs the paused machine in short bursts until no SBC is in the kernel.
func (t *Target) pauseOutsideKernel() {
	for range maxPauseTries {
		end := t.tables.Outcome.End.Load()
		if held, _ := t.tables.Locks(); held == 0 || end != abi.Running && end != abi.Deadlocked || t.stub.Err() != nil {
			return
		}
		t.runBriefly()
	}
}

func (t *Target) runBriefly() {
	t.stub.Run()
	time.Sleep(holdPoll)
	t.stub.Pause()
}

// abortGoTask runs the machine until some SBC enters the kernel, and takes up Debug.Victim.
func (t *Target) abortGoTask() (err error) {
	t.hold++
	t.setHoldAndRun(t.hold, true)
	t.stub.Pause()
	for limit := time.Now().Add(abortTimeout); t.tables.Debug.Victim != 0 && t.stub.Err() == nil; t.runBriefly() {
		if time.Now().After(limit) {
			t.tables.Debug.Victim = 0
			return errors.New("no SBC has entered the kernel, so nothing was aborted")
		}
	}
	return nil
}
