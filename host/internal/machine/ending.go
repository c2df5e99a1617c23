package machine

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"syscall"

	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/host/internal/serve"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/abi/audit"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

// Exit statuses, besides the program's own.
const (
	StatusDeadlock   = abi.StatusDeadlock
	StatusFault      = abi.StatusFault
	StatusTimeout    = 124
	StatusNotStarted = 125
	StatusSignal     = 128 // plus the signal's number, as a shell would have it
)

// Kind says how a run ended.
type Kind int

// The kinds. Package host publishes their values, so a new one goes at the end.
const (
	Exited Kind = iota
	Deadlocked
	Faulted // by an exception or a run-time error
	Panicked
	Failed // by Err, on the host's side
	NotStarted
	TimedOut
	Interrupted
	PipeClosed
)

// Ending is how a run ended.
type Ending struct {
	Kind Kind
	Code int // the program's, if it exited
	Err  error
}

// Status is the command's exit status after such a run.
func (e Ending) Status() int {
	switch e.Kind {
	case Exited:
		return e.Code
	case Deadlocked:
		return StatusDeadlock
	case NotStarted:
		return StatusNotStarted
	case TimedOut:
		return StatusTimeout
	case Interrupted:
		return StatusSignal + int(syscall.SIGINT)
	case PipeClosed:
		return StatusSignal + int(syscall.SIGPIPE)
	}
	return StatusFault
}

func failed(err error) Ending {
	if errors.Is(err, syscall.EPIPE) {
		return Ending{Kind: PipeClosed}
	}
	return Ending{Kind: Failed, Err: err}
}

// Outcome reads from the tables whether the run is over, and how it ended.
func (m *Machine) Outcome() (ending Ending, over bool) {
	tables := m.Memory.Tables()
	for sbc := range m.Memory.Boot.SBCs {
		if tables.Logs[sbc].Panicked.Load() != 0 {
			return Ending{Kind: Panicked}, true
		}
	}
	switch tables.Outcome.End.Load() {
	case abi.Running:
		return Ending{}, false
	case abi.Exited, abi.Quit:
		return Ending{Kind: Exited, Code: int(uint8(tables.Outcome.Status))}, true
	case abi.Deadlocked:
		return Ending{Kind: Deadlocked}, true
	case abi.Faulted, abi.Failed:
		return Ending{Kind: Faulted}, true
	}
	return failed(serve.ErrDamaged), true
}

// audited fails a run after which the kernel's tables do not add up.
func (m *Machine) audited(ending Ending) Ending {
	tables := m.Memory.Tables()
	if tables.Outcome.End.Load() == abi.Quit {
		return ending // other SBCs may have been changing them
	}
	if err := audit.Tables(tables); err != nil {
		return failed(fmt.Errorf("the kernel's tables are damaged, by a stray pointer or a fault of the kernel: %w", err))
	}
	return ending
}

// deadlockHidesPanic reports whether a deadlock has kept a Go task's panic from ending the program.
func (m *Machine) deadlockHidesPanic() bool {
	return m.program.Go && inspect.End(m.Memory, debuginfo.New(m.program.ELF)).Kind == snapshot.Failure
}

// Explain tells the user what went wrong, if anything did. It follows Wait.
func (m *Machine) Explain(w io.Writer, e Ending) {
	out := bufio.NewWriter(w)
	defer out.Flush()
	reporter := func() report.Reporter { return inspect.Report(m.Memory, debuginfo.New(m.program.ELF)) }
	if e.Err != nil {
		fmt.Fprintln(out, "backplane:", e.Err)
	}
	switch e.Kind {
	case Deadlocked:
		reporter().Deadlock(out)
	case Faulted:
		reporter().Fault(out)
	case Panicked:
		reporter().Panic(out)
	case TimedOut:
		reporter().Processes(out)
	case Failed:
		if errors.Is(e.Err, errSilent) {
			reporter().Processes(out)
		}
	}
}

// String says how a run ended, in a few words.
func (e Ending) String() string {
	switch e.Kind {
	case Exited:
		return fmt.Sprint("exit status ", e.Code)
	case Deadlocked:
		return "deadlock"
	case Faulted:
		return "fault or run-time error"
	case Panicked:
		return "kernel panic"
	case TimedOut:
		return "time-out"
	case Interrupted:
		return "interrupted"
	case PipeClosed:
		return "output closed"
	}
	return fmt.Sprint(e.Err)
}
