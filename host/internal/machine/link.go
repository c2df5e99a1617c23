package machine

import (
	"errors"
	"fmt"

	"github.com/concurrent-c/backplane/internal/abi"
)

// ErrOneMachine is the reason for refusing what a run on several machines cannot do.
var ErrOneMachine = errors.New("is only for a run on one machine, on this computer")

// A Link makes a machine one of several.
type Link struct {
	Machine, Machines int
	Layouts           []byte // an abi.LayoutTable, for a C program
	Trace             bool
	Doorbell          func() // is called when an emulated machine rings it, and must not block
}

// Fill prepares the memory that the kernel shares with its node.
func (l *Link) Fill(shared *abi.Link) error {
	if len(l.Layouts) > len(shared.Layouts) {
		return fmt.Errorf("the description of the program's calls takes more than %d MiB", len(shared.Layouts)/abi.MiB)
	}
	copy(shared.Layouts[:], l.Layouts)
	shared.Version, shared.Machine, shared.Machines = abi.LinkVersion, uint64(l.Machine), uint64(l.Machines)
	if l.Trace {
		shared.Tracing = 1
	}
	return nil
}

// IsDistributed reports whether the run is one for package lan.
func (c Config) IsDistributed() bool { return c.Machines > 1 || c.Network.URL != "" }

// Notify interrupts the machine. It never blocks.
func (m *Machine) Notify() { m.qemu.Notify() }
