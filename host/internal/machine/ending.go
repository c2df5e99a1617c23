package machine

import (
	"bufio"
	"errors"
	"io"
	"syscall"

	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/host/internal/serve"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/ending"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

// How a run ended is the same on every board.
type (
	Ending = ending.Ending
	Kind   = ending.Kind
)

// The kinds of Ending, and the exit statuses besides the program's own.
const (
	Exited      = ending.Exited
	Deadlocked  = ending.Deadlocked
	Faulted     = ending.Faulted
	Panicked    = ending.Panicked
	Failed      = ending.Failed
	NotStarted  = ending.NotStarted
	TimedOut    = ending.TimedOut
	Interrupted = ending.Interrupted
	PipeClosed  = ending.PipeClosed

	StatusDeadlock   = ending.StatusDeadlock
	StatusFault      = ending.StatusFault
	StatusTimeout    = ending.StatusTimeout
	StatusNotStarted = ending.StatusNotStarted
	StatusSignal     = ending.StatusSignal
)

// FailedBy is the ending of a run that the host could not go on with.
func FailedBy(err error) Ending {
	if errors.Is(err, syscall.EPIPE) {
		return Ending{Kind: PipeClosed}
	}
	return Ending{Kind: Failed, Err: err}
}

// Outcome reads from the tables whether the run is over, and how it ended.
func (m *Machine) Outcome() (e Ending, over bool) {
	if e, over = ending.Of(m.Memory.Tables(), m.Memory.Boot.SBCs); e.Kind == Failed {
		e.Err = serve.ErrDamaged
	}
	return e, over
}

// deadlockHidesPanic reports whether a deadlock has kept a Go task's panic from ending the program.
func (m *Machine) deadlockHidesPanic() bool {
	return m.program.Go && inspect.End(m.Memory, debuginfo.New(m.program.ELF)).Kind == snapshot.Failure
}

// hasLeaked reports whether a program that has exited was to be searched for leaks, and has some.
func (m *Machine) hasLeaked() bool {
	return m.Memory.ListsLeaks && inspect.End(m.Memory, debuginfo.New(m.program.ELF)).Kind == snapshot.Failure
}

// Explain tells the user what went wrong, if anything did. It follows Wait.
func (m *Machine) Explain(w io.Writer, e Ending) {
	out := bufio.NewWriter(w)
	defer out.Flush()
	reporter := func() report.Reporter { return inspect.Report(m.Memory, debuginfo.New(m.program.ELF)) }
	e.Explain(out, m.terminal != nil, reporter)
	if e.Kind == Failed && errors.Is(e.Err, errSilent) {
		reporter().Processes(out)
	}
}
