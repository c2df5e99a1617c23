// Package ending says how a run ended, and with which status and report, on any board.
package ending

import (
	"errors"
	"fmt"
	"io"
	"syscall"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/abi/audit"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

// Exit statuses, besides the program's own.
const (
	StatusDeadlock   = abi.StatusDeadlock
	StatusFault      = abi.StatusFault
	StatusTimeout    = 124
	StatusNotStarted = abi.StatusNotStarted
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

// TimeoutError is the Err of a run that has reached its time limit.
func TimeoutError(limit time.Duration) error {
	return fmt.Errorf("time-out: the program was stopped after %v", limit)
}

// Of reads from the tables whether a run on so many SBCs is over, and how it ended.
func Of(tables *abi.Tables, sbcs uint64) (e Ending, over bool) {
	for sbc := range min(sbcs, abi.MaxSBCs) {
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
	case abi.Stopped:
		return Ending{Kind: Interrupted}, true
	case abi.Faulted, abi.Failed:
		return Ending{Kind: Faulted}, true
	}
	return damaged(errors.New("they do not say how the run ended")), true
}

// Audited fails a run that has exited if the kernel's tables do not add up.
func (e Ending) Audited(tables *abi.Tables) Ending {
	if e.Kind != Exited || tables.Outcome.End.Load() == abi.Quit { // after a Quit, other SBCs may have been changing them
		return e
	}
	if err := audit.Tables(tables); err != nil {
		return damaged(err)
	}
	return e
}

func damaged(err error) Ending {
	return Ending{Kind: Failed, Err: fmt.Errorf("the kernel's tables are damaged, by a stray pointer or a fault of the kernel: %w", err)}
}

// Explain tells the user what went wrong, if anything did. It calls reporter only if it needs a snapshot.
// Only a user at a terminal is told what Ctrl-C has interrupted.
func (e Ending) Explain(w io.Writer, atTerminal bool, reporter func() report.Reporter) {
	if e.Err != nil {
		fmt.Fprintln(w, "backplane:", e.Err)
	}
	switch e.Kind {
	case Deadlocked:
		reporter().Deadlock(w)
	case Faulted:
		reporter().Fault(w)
	case Panicked:
		reporter().Panic(w)
	case TimedOut:
		reporter().Processes(w)
	case Interrupted:
		if atTerminal {
			reporter().Interrupted(w)
		}
	}
}
