package tasks

import (
	"errors"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask/flat"
)

// ErrNoMaster means that the master given to [DependentOf] has ended.
var ErrNoMaster = errors.New("the master has ended")

// A Master names one of Ada's masters, as an access type does. It is a plain value,
// which may be passed to other tasks, and is good until that master has ended. The
// zero Master is the library, whose dependents last until the program ends.
type Master struct {
	task  abi.Handle
	level flat.Local
}

// InnermostMaster names the master that t is in: its innermost [Task.Master], or
// its own body if it was [Dormant]. Outside any, it names the library.
func (t *Task) InnermostMaster() Master {
	if level := t.inner().Masters(); level != 0 {
		return Master{t.inner().Handle(), flat.Local(level)}
	}
	return Master{}
}

// DependentOf makes a process an Ada task that depends on m, and not on its creator.
// It is activated at once, alone: [Create] waits until it has called [Task.Activated]
// or ended, and may fail with [ErrActivation] or [ErrNoMaster].
// [Spawn] panics if it is given this option.
func DependentOf(m Master) Option { return Option{dormant: true, master: m, named: true} }

// activateIn hands the dormant process that t has just created to m, and activates it.
func (t *Task) activateIn(m Master) error {
	switch result, _, _ := t.inner().Call(abi.OpActivateIn, uint64(m.task), uint64(m.level)); abi.Error(result) {
	case 0:
		return nil
	case abi.ErrActivation:
		return ErrActivation
	default:
		return ErrNoMaster
	}
}
