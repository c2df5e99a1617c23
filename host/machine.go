package host

import (
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"github.com/concurrent-c/backplane/host/internal/lan"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/internal/probe"
)

// A Machine is a rack of SBCs that runs one program, or several racks if Options.Machines says so. Its methods are for one
// goroutine at a time; to stop Wait from another, cancel its context.
type Machine struct {
	inner  machine.Booted // nil after Close
	config machine.Config
	ending *machine.Ending // nil until Wait has returned
}

// emulated is a machine of the virt board.
type emulated struct {
	*machine.Machine
	timeout time.Duration
	probe   probe.Probe
}

func (m emulated) Wait(ctx context.Context) machine.Ending {
	ctx, cancel := machine.WithTimeout(ctx, m.timeout)
	defer cancel()
	ending := m.Machine.Wait(ctx)
	if m.probe.Ended != nil {
		m.probe.Ended(m.Memory.Tables(), m.Memory.File)
	}
	return ending
}

var errClosed = errors.New("the machine is closed")

// Boot starts a machine with p on it. The caller must Close the machine.
// The context applies to the start only, not to the run.
func Boot(ctx context.Context, p *Program, o Options) (_ *Machine, err error) {
	if err := cmp.Or(o.Check(), context.Cause(ctx)); err != nil {
		return nil, err
	}
	m := &Machine{config: o.configFor(p)}
	switch {
	case o.TraceFile != "" && (p.native == nil || m.config.IsDistributed()):
		err = &OptionError{Option: "TraceFile", Err: errors.New("is only for one machine of the unix board; any other run takes Trace")}
	case m.config.IsDistributed():
		if p.native != nil {
			m.config = o.nativeConfigFor(p).Config
		}
		m.inner, err = lan.Start(ctx, m.config, p.native, o.Timeout)
	case p.native != nil:
		m.inner, err = native.Start(p.native, o.nativeConfigFor(p))
	default:
		virt := emulated{timeout: o.Timeout, probe: probe.From(ctx)}
		m.config.Kernel, m.config.Counted = cmp.Or(virt.probe.Kernel, m.config.Kernel), virt.probe.CountInstructions
		virt.Machine, err = machine.Boot(m.config)
		m.inner = virt
	}
	if err != nil {
		return nil, publicError(err)
	}
	return m, nil
}

// Exec replaces this process with p, which keeps its id, its signals and its standard
// streams; those of o are not used. It returns only an error. That is [errors.ErrUnsupported]
// if p needs Boot: on the virt board, on several machines, and for a Go program with a time limit.
func Exec(ctx context.Context, p *Program, o Options) error {
	if err := cmp.Or(o.Check(), context.Cause(ctx)); err != nil {
		return err
	}
	if p.native == nil || o.config().IsDistributed() {
		return errors.ErrUnsupported
	}
	return publicError(native.Exec(p.native, o.nativeConfigFor(p)))
}

// Wait serves the program's input, output and files until it ends, its time is up
// or ctx is done. It then stops the machine for good and delivers the rest of the
// output. Later calls return the same Ending.
func (m *Machine) Wait(ctx context.Context) Ending {
	if m.ending == nil {
		if m.inner == nil {
			return Ending{Kind: Failed, Err: errClosed}
		}
		m.ending = new(m.inner.Wait(ctx))
	}
	return publicEnding(*m.ending)
}

// Explain writes the report of a deadlock, fault or time-out, with processes and
// source lines. It writes nothing if the program exited. Call it between Wait and Close.
// On one machine of the unix board the program has already written that report to Options.Stderr.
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
