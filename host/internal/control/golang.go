package control

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Go task enters the kernel only at its calls, so a Go program cannot be held.
// It is paused wherever it is, if possible at a moment when the tables are whole.

const (
	pausePatience = 100 // tries at finding the kernel lock free
	switchSteps   = 200 // more than the instructions of any switch
	killPatience  = 5 * time.Second
)

// ErrGo refuses what needs a task's registers to be the kernel's to give.
var ErrGo = errors.New("a Go program cannot be stepped, or debugged with gdb: use the monitor's break, bt and print")

// paused is what the host keeps of a paused Go program, or of one in lockstep at a breakpoint.
type paused struct {
	lent     map[abi.TaskID]abi.Context // the true contexts of tasks that show their processors' registers
	standing []int                      // the SBC whose arrival at a breakpoint has been reported
}

// goArrival names the task that has brought an SBC to a breakpoint, if any has.
func (t *Target) goArrival(sbc int, pc abi.Addr) Event {
	t.standing = []int{sbc}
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

// lend shows those who read the tables where the running tasks are.
func (t *Target) lend() {
	t.lent = map[abi.TaskID]abi.Context{}
	for sbc := range int(t.Memory().Boot.SBCs) {
		t.finishSwitch(sbc)
		registers := t.stub.Registers(sbc, false)
		if id := t.taskOn(sbc, registers[abi.GoRoutine]); id != 0 {
			t.lent[id] = t.tables.Tasks[id].Context
			SetRegisters(&t.tables.Tasks[id].Context, t.stub.Registers(sbc, true))
		}
	}
}

// switches change the stack, the goroutine or the pc behind the back of the unwinding tables. None waits or takes a lock.
var switches = []string{"vector", "gogo", "runtime.gogo", "runtime.mcall", "runtime.systemstack", "runtime.morestack", "runtime.save_g"}

// finishSwitch steps an SBC out of those, so that its registers belong together.
func (t *Target) finishSwitch(sbc int) {
	for range switchSteps {
		pc := abi.Addr(t.stub.PC(sbc))
		if function, _, _ := strings.Cut(t.info.Name(pc), "+"); !slices.Contains(switches, function) || t.planted[pc] {
			return
		}
		t.stub.Step(sbc)
	}
}

// unpause undoes lend, and takes an SBC off its breakpoint.
func (t *Target) unpause() {
	for id, c := range t.lent {
		t.tables.Tasks[id].Context = c
	}
	for _, sbc := range t.standing {
		if t.lockstep() {
			t.pass(sbc)
		} else {
			t.stub.Step(sbc)
		}
	}
	t.paused = paused{}
}

// pauseWhole runs the paused machine in short bursts until no SBC is in the kernel.
func (t *Target) pauseWhole() {
	for range pausePatience {
		end := t.tables.Outcome.End.Load()
		if held, _ := t.tables.Locks(); held == 0 || end != abi.Running && end != abi.Deadlocked || t.stub.Err() != nil {
			return
		}
		t.burst()
	}
}

func (t *Target) burst() {
	t.stub.Run()
	time.Sleep(holdPoll)
	t.stub.Pause()
}

// goKill runs the machine until some SBC enters the kernel, and takes up Debug.Victim.
func (t *Target) goKill() (err error) {
	t.hold++
	t.command(t.hold, true)
	t.stub.Pause()
	for limit := time.Now().Add(killPatience); t.tables.Debug.Victim != 0 && t.stub.Err() == nil; t.burst() {
		if time.Now().After(limit) {
			t.tables.Debug.Victim = 0
			return errors.New("no SBC has entered the kernel, so nothing was aborted")
		}
	}
	return nil
}
