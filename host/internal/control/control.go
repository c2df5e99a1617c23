// Package control stops, continues and steps a live machine.
//
// A stopped machine is held: each SBC waits in the kernel between two tasks, so
// the tables are consistent and every task's registers are in its Context. QEMU is
// paused as well, which stops the clock. A Go program is only paused; see golang.go.
package control

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/expect"
	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/host/internal/load"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/qemu"
)

// Kind says why the machine stopped.
type Kind int

// The kinds.
const (
	Stopped      Kind = iota // on request, or at the start
	AtBreakpoint             // Task has reached Breakpoint
	AtWatchpoint             // Task has made Write, to the memory of Breakpoint
	Stepped                  // Task has made its step, or has finished
	Ended                    // by Ending; only a deadlock can be continued from
)

// An Event is a stop. All that the program printed before it has been delivered.
type Event struct {
	Kind       Kind
	Task       abi.TaskID // 0 if no task caused it
	Breakpoint int
	Ending     machine.Ending

	At           *debuginfo.Frame // the line of a Write, or the one that Next has come to; else Task's backtrace says where it is
	Write        *Write
	Return       *Return // after Finish
	BadCondition error   // the breakpoint's condition could not be evaluated

	how holdKind
}

// Errors that depend on the machine's state.
var (
	ErrEnded   = errors.New("the program has ended")
	ErrRunning = errors.New("the program is running: stop it first")
)

// EndedBy is ErrEnded with the way in which the program ended.
func EndedBy(e machine.Ending) error { return fmt.Errorf("%w: %v", ErrEnded, e) }

// Target is a machine under control. Its methods may be called from several goroutines.
type Target struct {
	machine *machine.Machine
	program *load.Program
	tables  *abi.Tables
	notices io.Writer
	life    context.Context // ends with Close
	close   context.CancelFunc
	input   *expect.Input // the program's, if it is one of those

	// A stop waits for a slow reader of the output until patience ends, with End or Close.
	patience context.Context
	hurry    context.CancelFunc

	// mu guards the rest. While a run is active, only its goroutine uses the fields after run.
	mu          sync.Mutex
	run         *run // the latest
	stub        *qemu.Stub
	info        *debuginfo.Info
	over        bool        // QEMU has gone
	switchState core.Symbol // once kernelCaller has looked it up
	hold        uint32      // the number of the latest hold

	breakpoints []Breakpoint
	lastID      int
	inserted    map[abi.Addr]bool       // what QEMU has been told
	watching    []qemu.Range            // likewise
	lateWrites  []Event                 // made while the machine was being held, and yet to be reported
	reported    map[abi.Handle]abi.Addr // for each task, the pc at which the user has seen it
	paused
	goProgram
}

// Start loads a program, and stops before its first instruction. The caller must Close the target.
func Start(c machine.Config) (*Target, error) {
	booted, stub, err := machine.BootPaused(c)
	if err != nil {
		return nil, err
	}
	t := &Target{
		machine: booted, program: c.Program, tables: booted.Memory.Tables(), stub: stub, notices: cmp.Or(c.Stderr, io.Discard),
		info: debuginfo.New(c.Program.ELF), reported: map[abi.Handle]abi.Addr{},
	}
	if t.program.Go {
		t.allGoroutines, _, _ = t.info.Symbol("runtime.allgs")
		t.goroutines = map[abi.TaskID]*snapshot.Goroutine{}
	}
	t.life, t.close = context.WithCancel(context.Background())
	t.patience, t.hurry = context.WithCancel(t.life)
	t.input, _ = c.Stdin.(*expect.Input)
	t.tables.Debug.Attached = true
	event := t.holdMachine(Event{Kind: Stopped})
	if t.setRun(finished(event)); event.Kind == Ended {
		t.Close()
		return nil, errors.Join(errors.New("the machine did not start"), event.Ending.Err)
	}
	return t, nil
}

// Close ends the machine and frees its memory. It may be called again.
func (t *Target) Close() {
	t.close()
	t.mu.Lock()
	defer t.mu.Unlock()
	if <-t.run.done; t.tables != nil {
		t.machine.Close()
		t.tables, t.over = nil, true
	}
}

// Memory returns the dual port, which is good until Close.
func (t *Target) Memory() *dualport.Memory { return t.machine.Memory }

// Program returns what was loaded.
func (t *Target) Program() *load.Program { return t.program }

// Explain says what went wrong, if anything did, as backplane run would.
func (t *Target) Explain(w io.Writer, e machine.Ending) { t.machine.Explain(w, e) }

// Kill aborts a process and its descendants, as c_abort does. One that is in a
// rendezvous or inside the C library is only marked, and ends when it comes out.
func (t *Target) Kill(id abi.TaskID) error {
	return t.whileStopped(func() error {
		task, err := t.liveTask(id)
		if err != nil {
			return err
		}
		if t.goroutineWithPID(id) != nil {
			return fmt.Errorf("process %d is a goroutine, and only a task can be aborted", id)
		}
		t.forceHold()
		before := t.run.event
		t.tables.Debug.Victim = task.Handle
		t.tables.Outcome.End.CompareAndSwap(abi.Deadlocked, abi.Running)
		if t.program.Go {
			err = t.abortGoTask()
		}
		event := t.holdMachine(Event{Kind: Stopped})
		// The task that caused the last stop has not moved, and that stop may not have been reported yet.
		if event.Kind == Stopped && before.Task != 0 && !t.program.Go && t.tables.Tasks[before.Task].State.Active() {
			event = before
		}
		t.setRun(finished(event))
		if t.input != nil && t.lockstep() && !inspect.AwaitsInput(t.Memory()) {
			t.input.CancelRead() // no SBC gets a turn until the host has answered the read
		}
		return errors.Join(err, event.Ending.Err)
	})
}

// Context returns a task's registers. To get those of a running one, it stops the machine for a moment.
// A Go task's stack pointer is in its window, and one that has yet to begin is at the start of its function.
func (t *Target) Context(id abi.TaskID) (c abi.Context) {
	t.whileStopped(func() error {
		if t.tables == nil {
			return nil
		}
		if c = *t.inWindow(id, *t.heldContext(id)); t.program.Go && goroutineOf(t.task(id)).g == 0 {
			c.X[abi.PC] = uint64(t.entry(id))
		}
		return nil
	})
	return c
}

// SetContext changes the registers of a task that is ready to run.
func (t *Target) SetContext(id abi.TaskID, c abi.Context) error {
	return t.whileStopped(func() error {
		task, err := t.liveTask(id)
		if err != nil {
			return err
		}
		if t.program.Go {
			return errors.New("the registers of a Go task cannot be changed")
		}
		if task.State != abi.Ready {
			return fmt.Errorf("process %d is blocked, and its registers are the kernel's", id)
		}
		t.forceHold()
		task.Context.X, task.Context.F, task.Context.Trapped = c.X, c.F, 1
		return nil
	})
}

// Read returns a copy of the memory that a process sees at an address, and whether it all exists.
// It stops a running machine for a moment.
func (t *Target) Read(id abi.TaskID, addr abi.Addr, size uint64) (data []byte, ok bool) {
	t.whileStopped(func() error {
		sbc, addr := t.resolve(t.sbcOf(id), addr)
		if text := t.Memory().KernelText(); t.program.Go && text.Holds(addr, size) {
			data, ok = t.Memory().Bus(text.Bus+memmap.Bus(addr-text.Addr), size), true
		} else {
			data, ok = t.bytes(sbc, addr, size)
		}
		data = slices.Clone(data)
		return nil
	})
	return data, ok
}

// Write changes the memory that a process sees. Unlike a store through the dual port, it may change a C program's code that has already run.
func (t *Target) Write(id abi.TaskID, addr abi.Addr, data []byte) error {
	return t.whileStopped(func() error {
		if t.over {
			return ErrEnded
		}
		sbc, addr := t.resolve(t.sbcOf(id), addr)
		place, ok := t.bytes(sbc, addr, uint64(len(data)))
		if !ok {
			return fmt.Errorf("there is no memory at %#x", addr)
		}
		if addr >= abi.ProgramBase && addr < t.Memory().Boot.TextEnd {
			t.stub.Write(uint64(memmap.ProgramBus)+uint64(addr-abi.ProgramBase), data)
			return t.stub.Err()
		}
		copy(place, data)
		return nil
	})
}
