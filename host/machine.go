package host

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/lan"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/probe"
)

// A Machine is a rack of SBCs that runs one program, or several racks if Options.Machines says so.
// Its methods may be called while it runs, and from several goroutines.
//
// Once the program has ended, a method that would change the machine returns [ErrEnded]. Its variables,
// processes, core, trace and unread output can still be read. After Close, only the output can.
//
// On the unix board and on several machines, Console, Wait, Explain and Close work, and so does
// WriteTrace once a run on several machines has ended. The rest return [errors.ErrUnsupported].
type Machine struct {
	config          machine.Config
	inner           machine.Booted
	target          *control.Target // nil unless the machine is under control
	uncontrolled    error           // why it is not
	console, serial *Stream

	life   *relay        // ends the run
	done   chan struct{} // closed when the run has ended
	ending machine.Ending

	// mu is held while the machine's memory is used, and never during a wait for the program.
	mu     sync.Mutex
	info   *debuginfo.Info // nil until it is needed
	closed bool
}

// Boot starts a machine with p on it, and serves the program's input, output and files in
// the background. The caller must Close the machine. The context applies to the start only.
func Boot(ctx context.Context, p *Program, o Options) (*Machine, error) {
	if err := cmp.Or(o.Check(), context.Cause(ctx)); err != nil {
		return nil, err
	}
	m := &Machine{uncontrolled: o.whyUncontrolled(p), life: newRelay(), done: make(chan struct{})}
	if o.Stopped && m.uncontrolled != nil {
		return nil, &OptionError{Option: "Stopped", Err: m.uncontrolled}
	}
	m.connect(&o)
	if err := m.start(ctx, p, o); err != nil {
		m.endStreams(err)
		return nil, publicError(err)
	}
	go func() {
		m.ending = m.inner.Wait(m.life)
		close(m.done)
		m.endStreams(control.EndedBy(m.ending))
	}()
	return m, nil
}

// whyUncontrolled returns nil if a run of p can be under control.
func (o Options) whyUncontrolled(p *Program) error {
	switch {
	case o.config().IsDistributed():
		return machine.ErrOneMachine
	case p.native != nil:
		return native.ErrOnlyVirt
	case o.Batch:
		return errBatch
	}
	return nil
}

func (m *Machine) start(ctx context.Context, p *Program, o Options) (err error) {
	switch m.config = o.configFor(p); {
	case o.TraceFile != "" && (p.native == nil || m.config.IsDistributed()):
		err = &OptionError{Option: "TraceFile", Err: errors.New("is only for one machine of the unix board; any other run takes Trace")}
	case m.config.IsDistributed():
		if p.native != nil {
			m.config = o.nativeConfigFor(p).Config
		}
		m.inner, err = lan.Start(ctx, m.config, p.native, o.Timeout)
	case p.native != nil:
		m.inner, err = native.Start(p.native, o.nativeConfigFor(p))
	case o.Batch:
		virt := batch{timeout: o.Timeout, probe: probe.From(ctx)}
		m.config.Kernel, m.config.Counted = cmp.Or(virt.probe.Kernel, m.config.Kernel), virt.probe.CountInstructions
		virt.Machine, err = machine.Boot(m.config)
		m.inner = virt
	default:
		if m.target, err = control.Start(m.config); err == nil && !o.Stopped {
			m.target.Continue() // a new target has not ended
		}
		m.inner = controlled{m.target, o.Timeout}
	}
	return err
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

// Wait waits until the program ends or deadlocks, its time is up or ctx is done. It then stops
// the machine for good and delivers the rest of the output. Later calls return the same Ending.
//
// It does not end the program's input, and does not continue a machine that is stopped.
func (m *Machine) Wait(ctx context.Context) Ending {
	defer context.AfterFunc(ctx, func() { m.life.end(ctx) })()
	if m.target != nil {
		if event, err := m.target.WaitForEnd(ctx); err == nil {
			m.target.End(event.Ending)
		}
	}
	<-m.done
	return publicEnding(m.ending)
}

// over returns the ending of a run that has ended for good.
func (m *Machine) over() (ending machine.Ending, over bool) {
	if m.target != nil && m.target.Over() {
		<-m.done // which follows at once
	}
	select {
	case <-m.done:
		return m.ending, true
	default:
		return ending, false
	}
}

// Explain writes the report of a deadlock, fault or time-out, with processes and source lines.
// It writes nothing if the program has exited or has not ended, or after Close.
// On one machine of the unix board the program has already written that report to Options.Stderr.
func (m *Machine) Explain(w io.Writer) {
	m.mu.Lock()
	defer m.mu.Unlock()
	ending, over := m.over()
	if !over && m.target != nil {
		event, _ := m.target.Latest()
		ending, over = event.Ending, event.Kind == control.Ended
	}
	if over && !m.closed {
		m.inner.Explain(w, ending)
	}
}

// Close ends the machine and frees its memory. Calls that wait for it return. Later calls do nothing.
func (m *Machine) Close() {
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	m.life.end(cancelled)
	<-m.done
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.closed {
		m.closed = true
		m.inner.Close()
	}
}
