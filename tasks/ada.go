package tasks

import (
	"errors"
	"slices"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
)

var (
	// ErrActivation means that a [Dormant] process returned before it called [Task.Activated].
	ErrActivation = errors.New("a process failed during its activation")
	// ErrRaised means that the call was accepted, and the body given to [Trans.Try] failed.
	ErrRaised = errors.New("the accept failed")
)

// Master runs body as one of Ada's masters. The processes that t creates in it
// are its dependents, and Master returns body's error once they have gone.
//
// After body has ended, by a panic too, the dependents are ended as soon as each
// of them and of their descendants has finished, or waits at a [Terminate] with
// no call queued. The rest of the program goes on. Masters nest.
// If t is aborted so are they, and it unwinds no further until they have gone.
//
// A panic that has waited a second for the dependents is printed, though it may
// yet be recovered. If the wait ends in a deadlock, the panic is the program's end.
func (t *Task) Master(body func() error) error {
	level, _, _ := t.inner().Call(abi.OpEnterMaster)
	defer func() {
		if value := recover(); value != nil {
			defer panic(value) // even if t is aborted during the wait
			t.leavePanicking(value, func() { t.leaveMaster(level) })
		} else {
			t.leaveMaster(level)
		}
	}()
	return body()
}

func (t *Task) leaveMaster(level int64) {
	leave := func() { t.inner().Call(abi.OpLeaveMaster, uint64(level)) }
	defer func() {
		if t.inner().Aborted() { // that may have cut the wait short; if not, the kernel refuses this one
			leave()
		}
	}()
	leave()
}

// Dormant makes a process an Ada task. It can be called at once, but runs only
// from its creator's [Task.Activate], or never if the master ends first. Its own
// body is a master, and so is that of a creator that is in no other.
// [Spawn] panics if it is given this option.
func Dormant() Option { return Option{dormant: true} }

// Activate starts the [Dormant] processes of t's innermost master, and waits until
// each has called [Task.Activated] or ended. If any returned without calling it,
// the error is [ErrActivation], and the others run on.
func (t *Task) Activate() error {
	if result, _, _ := t.inner().Call(abi.OpActivate); result < 0 {
		return ErrActivation
	}
	return nil
}

// Activated tells t's creator that t is set up. It does nothing if that is not waiting.
func (t *Task) Activated() { t.inner().Call(abi.OpActivated) }

// Callable reports whether p has neither finished nor been aborted.
func (p Process) Callable(t *Task) bool {
	result, _, _ := t.inner().Call(abi.OpCallable, uint64(p.handle))
	return result == 0
}

// Try is [Trans.Case] with a body that may fail. Its error reaches both sides:
// the select returns it, and the call returns a copy.
//
// An error cannot leave its SBC, so the copy holds only texts. For errors.Is it
// matches [ErrRaised], and any error with the text of the original or of one that that wraps.
func (tr Trans[A, R]) Try(body func(arg A) (R, error)) Case {
	return Case{acceptor: fallible[A, R]{}, port: tr.port, body: funcValue(body)}
}

type fallible[A, R any] struct{ typed[A, R] }

func (f fallible[A, R]) serve(t *gotask.Task, c *Case, block *abi.GoBlock) error {
	result, err := asFunc[func(A) (R, error)](c.body)(argumentIn[A](c, block))
	switch {
	case block.Async:
	case err != nil:
		spill(block, textsOf(err))
		block.Done = false
	case c.port.plainResult:
		*(*R)(payload(block)), block.Done = result, true
	default:
		spill(block, result)
	}
	return err
}

// raised is the text of an accept's error, and then those of all that it wraps.
type raised []string

func textsOf(err error) raised {
	texts := raised{err.Error()}
	var wrapped []error
	switch e := err.(type) {
	case *raised:
		return *e
	case interface{ Unwrap() error }:
		wrapped = []error{e.Unwrap()}
	case interface{ Unwrap() []error }:
		wrapped = e.Unwrap()
	}
	for _, inner := range wrapped {
		if inner != nil {
			texts = append(texts, textsOf(inner)...)
		}
	}
	return texts
}

func (r *raised) Error() string { return (*r)[0] }

func (r *raised) Is(target error) bool {
	return target == ErrRaised || slices.Contains(*r, target.Error())
}

// whyUndone returns the error of a call that was completed without a result.
func whyUndone(block *abi.GoBlock) error {
	if block.Spill == 0 { // its server was aborted in mid-accept
		return ErrGone
	}
	var texts raised
	gotask.Fetch(codecOf[raised](), unsafe.Pointer(&texts), block.Spill)
	block.Spill = 0
	return &texts
}
