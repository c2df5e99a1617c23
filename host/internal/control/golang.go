package control

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/util/rsp"
)

// An interrupt does not take a Go task into the kernel, so a Go program cannot be held.
// It is paused wherever it is, if possible at a moment when the tables are consistent.

const (
	maxPauseTries = 100 // tries at finding every SBC's lock free
	switchSteps   = 400 // more than the instructions of any switch
	abortTimeout  = 5 * time.Second
)

// goProgram is what the host keeps of a Go program.
type goProgram struct {
	allGoroutines abi.Addr                           // the runtime's slice of them
	goroutines    map[abi.TaskID]*snapshot.Goroutine // those that have pids, and are no tasks
	lastPID       abi.TaskID                         // of those
	harts         [abi.MaxSBCs]abi.Context           // the registers at the latest stop
}

// paused is what the host keeps of a paused Go program, or of one in lockstep at a breakpoint or a watchpoint.
type paused struct {
	savedContexts map[abi.TaskID]abi.Context // the contexts that publishRegisters or simulateHold overwrote
	atBreakpoint  []int                      // the SBCs whose arrival at their next instructions has been reported
}

// arrive notes that a hart's arrival at its next instruction is reported by an event.
func (t *Target) arrive(sbc int, event Event) Event {
	if t.program.Go {
		t.atBreakpoint, event.Task = append(t.atBreakpoint, sbc), t.adopt(sbc)
	}
	return event
}

// readHarts fetches the registers of every hart.
func (t *Target) readHarts() {
	for sbc := range int(t.Memory().Boot.SBCs) {
		if !t.lockstep() && !slices.Contains(t.atBreakpoint, sbc) {
			t.finishSwitch(sbc)
		}
		t.harts[sbc] = *t.hartContext(sbc, true)
	}
}

// publishRegisters copies each hart's registers into the Context of its running task, for backtraces.
func (t *Target) publishRegisters() {
	t.restoreContexts()
	t.Memory().Refresh()
	t.updateGoroutines()
	t.savedContexts = map[abi.TaskID]abi.Context{}
	for sbc, c := range t.harts[:t.Memory().Boot.SBCs] {
		if id := t.taskOn(sbc, c.X[abi.GoRoutine]); id != 0 {
			t.savedContexts[id], t.task(id).Context = t.task(id).Context, c
		}
	}
}

// restoreContexts must come before any hart moves.
func (t *Target) restoreContexts() {
	for id, c := range t.savedContexts {
		t.task(id).Context = c
	}
	t.savedContexts = nil
}

// switches change the stack, the goroutine or the pc in ways that the unwinding tables do not describe. None waits or takes a lock.
var switches = []string{
	"vector", "goVector", "gogo", "runtime.gogo", "runtime.mcall", "runtime.bareSwitch", "runtime.systemstack",
	"runtime.morestack", "runtime.morestack_noctxt", "runtime.save_g", debuginfo.GoPreemptFunction,
}

func (t *Target) inSwitch(pc abi.Addr) bool {
	function, _, _ := strings.Cut(t.info.Name(pc), "+")
	return slices.Contains(switches, function)
}

// finishSwitch steps an SBC out of those, so that its registers belong together.
func (t *Target) finishSwitch(sbc int) {
	for range switchSteps {
		if pc := abi.Addr(t.stub.PC(sbc)); !t.inSwitch(pc) || t.inserted[pc] {
			return
		}
		t.stepHart(sbc)
	}
}

// leaveBreakpoints has each hart whose arrival has been reported run that instruction, so that it does not stop there again.
// It returns early if one of them writes watched memory.
func (t *Target) leaveBreakpoints() (event Event, report bool) {
	t.restoreContexts()
	for len(t.atBreakpoint) != 0 && !report {
		event, report = t.leaveBreakpoint(t.atBreakpoint[0])
	}
	return event, report
}

func (t *Target) leaveBreakpoint(sbc int) (event Event, report bool) {
	t.atBreakpoint = slices.DeleteFunc(t.atBreakpoint, func(other int) bool { return other == sbc })
	registers := t.stub.Registers(sbc, false)
	if pc := abi.Addr(registers[rsp.PC]); t.instructionAt(pc) == waitForInterrupt { // a step of it might never end
		if t.lockstep() {
			t.correctClock(sbc, false)
		}
		return event, false
	}
	return t.pass(sbc, t.storeAt(sbc, registers, t.watchedRanges()))
}

// waitForInterrupt is the instruction wfi.
const waitForInterrupt = 0x10500073

// pauseOutsideKernel runs the paused machine in short bursts until no SBC is in the kernel. It returns event, unless
// there is then another stop to report. A machine that has stopped at a certain instruction stays as it is.
func (t *Target) pauseOutsideKernel(event Event, g goal) Event {
	for range maxPauseTries {
		end := t.tables.Outcome.End.Load()
		if len(t.atBreakpoint) != 0 || event.Kind == AtWatchpoint || end != abi.Running && end != abi.Deadlocked || t.stub.Err() != nil {
			break
		}
		t.Memory().Refresh()
		// In lockstep finishSwitch would upset the clock.
		if held, _ := t.tables.Locks(); held == 0 && !(t.lockstep() && t.inSwitch(abi.Addr(t.stub.PC(t.turnHolder())))) {
			break
		}
		t.stub.Run()
		time.Sleep(holdPoll)
		event = t.pauseFor(event, g)
	}
	return event
}

func (t *Target) runBriefly() {
	t.stub.Run()
	time.Sleep(holdPoll)
	t.stub.Pause()
}

// abortGoTask runs the machine until some SBC enters the kernel, and takes up Debug.Victim.
// No breakpoint or watchpoint stops it meanwhile, since one could keep every SBC from getting there.
func (t *Target) abortGoTask() error {
	for len(t.atBreakpoint) != 0 {
		if event, report := t.leaveBreakpoints(); report {
			t.lateWrites = append(t.lateWrites, event)
		}
	}
	t.stub.SetBreakpoints(nil, without(t.inserted, nil))
	t.inserted = nil
	t.setWatchpoints(nil)
	t.hold++
	t.setHoldAndRun(t.hold, true)
	t.stub.Pause()
	defer t.pauseOutsideKernel(Event{}, goal{})
	for limit := time.Now().Add(abortTimeout); t.tables.Debug.Victim != 0 && t.stub.Err() == nil; t.runBriefly() {
		if time.Now().After(limit) {
			t.tables.Debug.Victim = 0
			return errors.New("no SBC has entered the kernel, so nothing was aborted")
		}
	}
	return nil
}
