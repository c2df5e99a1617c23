package host

import "github.com/concurrent-c/backplane/host/internal/machine"

// An EndingKind says how a run ended.
type EndingKind int

// The ways in which a run ends.
const (
	Exited      = EndingKind(machine.Exited)      // the program finished, with Ending.Code
	Deadlocked  = EndingKind(machine.Deadlocked)  // no process could go on
	Faulted     = EndingKind(machine.Faulted)     // a process had an exception or a run-time error
	Panicked    = EndingKind(machine.Panicked)    // the kernel did
	Failed      = EndingKind(machine.Failed)      // the host could not go on, for the reason in Ending.Err
	NotStarted  = EndingKind(machine.NotStarted)  // the machine ended before the program began
	TimedOut    = EndingKind(machine.TimedOut)    // Options.Timeout or the context's deadline passed
	Interrupted = EndingKind(machine.Interrupted) // the context was cancelled
	PipeClosed  = EndingKind(machine.PipeClosed)  // the reader of the output went away
)

// An Ending is how a run ended.
type Ending struct {
	Kind EndingKind
	Code int   // the program's exit status, if it exited; on the unix board, 128 plus the number of a signal that ended it
	Err  error // the reason, for Failed, NotStarted and TimedOut
}

// Status is the exit status that the backplane command has after such a run.
func (e Ending) Status() int { return e.internal().Status() }

// String says how the run ended, in a few words.
func (e Ending) String() string { return e.internal().String() }

func (e Ending) internal() machine.Ending {
	return machine.Ending{Kind: machine.Kind(e.Kind), Code: e.Code, Err: e.Err}
}

func publicEnding(e machine.Ending) Ending {
	return Ending{Kind: EndingKind(e.Kind), Code: e.Code, Err: e.Err}
}
