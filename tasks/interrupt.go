package tasks

import (
	"errors"
	"fmt"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
)

// Associate makes each of a device's interrupts a call of tr, until its process ends.
// The interrupt is masked until that call is completed, so the accept's body is the
// place to silence the device. Waiting for an interrupt is no deadlock.
//
// Only the emulated SBCs have interrupts. Elsewhere the error is [errors.ErrUnsupported].
func Associate(t *Task, irq int, tr Trans[None, None]) error {
	if !gotask.HasInterrupts {
		return fmt.Errorf("%w: interrupts are only on the virt board; use 'backplane run' or 'backplane test'", errors.ErrUnsupported)
	}
	if tr.port.server != 0 && gotask.IsElsewhere(tr.port.server) {
		return errors.New("an interrupt cannot go to a process of another machine")
	}
	result, _, _ := t.inner().Call(abi.OpAssociate, uint64(tr.port.server), tr.port.typ, uint64(tr.port.number), uint64(irq))
	if abi.Error(result) == abi.ErrInterrupt {
		return fmt.Errorf("%d is not an interrupt that a program may take", irq)
	}
	return gotask.Error(result)
}
