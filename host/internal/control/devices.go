package control

import (
	"errors"

	"github.com/concurrent-c/backplane/host/internal/machine"
)

// CheckFarEnd says why whoever drives a machine cannot give it a serial line, and be that line's far end.
func CheckFarEnd(c machine.Config) error {
	switch {
	case c.Serial != nil || c.SerialFile != "" || c.SerialInput != "":
		return errors.New("the serial line has been given another far end")
	case c.Seeded:
		return errors.New("a run with a seed has a serial line only if it is given one, since a device may change its schedule")
	}
	return nil
}

// Raise raises an interrupt, whether the machine runs or is stopped.
func (t *Target) Raise(irq int) error {
	return t.unlessOver(func() error { return t.machine.Raise(irq) })
}

// StallDisk makes the disk keep its requests waiting, or lets it serve them again.
func (t *Target) StallDisk(stalled bool) error {
	return t.unlessOver(func() error { return t.machine.StallDisk(stalled) })
}

// FailDisk makes the disk answer every request with an error, or work again.
func (t *Target) FailDisk(failing bool) error {
	return t.unlessOver(func() error { return t.machine.FailDisk(failing) })
}

// unlessOver calls f with t.mu held, so that Close cannot come meanwhile.
func (t *Target) unlessOver(f func() error) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.run.active() && t.over {
		return ErrEnded
	}
	return f()
}
