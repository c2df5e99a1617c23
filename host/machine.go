package host

import (
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/probe"
)

// A Machine is a rack of SBCs that runs one program. Its methods are for one
// goroutine at a time; to stop Wait from another, cancel its context.
type Machine struct {
	inner   *machine.Machine // nil after Close
	config  machine.Config
	timeout time.Duration
	probe   probe.Probe
	ending  *machine.Ending // nil until Wait has returned
}

var errClosed = errors.New("the machine is closed")

// Boot starts a machine with p on it. The caller must Close the machine.
// The context applies to the start only, not to the run.
func Boot(ctx context.Context, p *Program, o Options) (_ *Machine, err error) {
	if err := cmp.Or(o.Check(), context.Cause(ctx)); err != nil {
		return nil, err
	}
	m := &Machine{config: o.configFor(p), timeout: o.Timeout, probe: probe.From(ctx)}
	m.config.Kernel, m.config.Counted = cmp.Or(m.probe.Kernel, m.config.Kernel), m.probe.CountInstructions
	if m.inner, err = machine.Boot(m.config); err != nil {
		return nil, publicError(err)
	}
	return m, nil
}

// Wait serves the program's input, output and files until it ends, its time is up
// or ctx is done. It then stops the machine for good and delivers the rest of the
// output. Later calls return the same Ending.
func (m *Machine) Wait(ctx context.Context) Ending {
	if m.ending == nil {
		if m.inner == nil {
			return Ending{Kind: Failed, Err: errClosed}
		}
		ctx, cancel := machine.WithTimeout(ctx, m.timeout)
		defer cancel()
		m.ending = new(m.inner.Wait(ctx))
		if m.probe.Ended != nil {
			m.probe.Ended(m.inner.Memory.Tables(), m.inner.Memory.File)
		}
	}
	return publicEnding(*m.ending)
}

// Explain writes the report of a deadlock, fault or time-out, with processes and
// source lines. It writes nothing if the program exited. Call it between Wait and Close.
func (m *Machine) Explain(w io.Writer) {
	if m.inner != nil && m.ending != nil {
		m.inner.Explain(w, *m.ending)
	}
}

// Close ends the machine and frees its memory. Later calls do nothing.
func (m *Machine) Close() {
	if m.inner != nil {
		m.inner.Close()
		m.inner = nil
	}
}
