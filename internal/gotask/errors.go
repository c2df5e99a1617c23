package gotask

import (
	"errors"
	"fmt"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Errors that packages tasks, locks and smp return.
var (
	ErrTimeout     = errors.New("the time limit ran out")
	ErrNoRoom      = errors.New("the machine has no room")
	ErrPriority    = fmt.Errorf("a priority must be from %d to %d", abi.MinPriority, abi.MaxPriority)
	ErrGone        = errors.New("the process has finished or been aborted")
	ErrAborted     = errors.New("the task was aborted")
	ErrJoined      = errors.New("the task is not there to be joined")
	ErrNothingOpen = errors.New("a select has no open alternative")
	ErrOwnerDied   = errors.New("the lock's holder ended without releasing it")
	ErrNotHolder   = errors.New("the task does not hold the lock")
	ErrNoChannel   = errors.New("the channel was not made by NewChan")
	ErrClosure     = errors.New("a closure belongs to one SBC")
)

var kernelErrors = map[abi.Error]error{
	abi.ErrTimeout: ErrTimeout, abi.ErrOwnerDied: ErrOwnerDied, abi.ErrPriority: ErrPriority, abi.ErrNotHolder: ErrNotHolder,
	abi.ErrNoSuchTask: ErrJoined, abi.ErrNoServer: ErrGone, abi.ErrServerEnded: ErrGone, abi.ErrNothingOpen: ErrNothingOpen,
	abi.ErrOneMachine: errors.New("a process on another machine cannot be Dormant, nor lie within a master"),
	abi.ErrNoProxy:    fmt.Errorf("%w for another task", ErrNoRoom),
	abi.ErrTooLarge:   fmt.Errorf("%w for a value of over %d MiB to go to another machine", ErrNoRoom, abi.MaxPayload/abi.MiB),
	abi.ErrChannel:    ErrNoChannel,
	abi.ErrOffers:     fmt.Errorf("%w for these offers", ErrNoRoom),
	abi.ErrNoTasks:    fmt.Errorf("%w for another task", ErrNoRoom),
	abi.ErrNoStacks:   fmt.Errorf("%w for another task", ErrNoRoom),
	abi.ErrNoRoom:     fmt.Errorf("%w for this asynchronous call", ErrNoRoom),
}

// Error returns the error that a kernel call's first result stands for, if any.
func Error(result int64) error {
	if result >= 0 {
		return nil
	}
	return lookUpError(abi.Error(result))
}

func lookUpError(err abi.Error) error {
	if known := kernelErrors[err]; known != nil {
		return known
	}
	return fmt.Errorf("the kernel refused the call with error %d", err)
}
