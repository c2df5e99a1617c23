package host

import (
	"context"
	"errors"
	"io"
	"reflect"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/expect"
)

// A Stream is the test's end of the console or of the serial line. It keeps the last
// 16 MiB that the program has sent, until Expect or Read takes them.
type Stream struct {
	machine *Machine
	line    *expect.Line

	// Why the test cannot use that direction, if it cannot.
	noInput, noOutput error
}

// Console returns the program's standard input, and its standard output and error together.
//
// On the unix board the C library buffers standard output, so a program must call fflush before it awaits an answer.
func (m *Machine) Console() *Stream { return m.console }

// Serial returns the far end of the serial line. It cannot be used
// if the options give the line another far end, or if Options.Seeded is set.
func (m *Machine) Serial() *Stream { return m.serial }

// connect makes the streams, and gives the program their other ends in o.
func (m *Machine) connect(o *Options) {
	m.console, m.serial = &Stream{machine: m, line: expect.NewLine()}, &Stream{machine: m, line: expect.NewLine()}
	if m.uncontrolled != nil {
		m.serial.refuse(unsupported("the serial line", m.uncontrolled))
	} else if err := control.CheckFarEnd(o.config()); err != nil {
		m.serial.refuse(err)
	} else {
		o.Serial = m.serial.line
	}
	if o.Batch {
		m.console.refuse(unsupported("the console", errBatch))
		return
	}
	if o.Stdin == nil {
		o.Stdin = m.console.line.Input
	} else {
		m.console.noInput = errors.New("the program's input comes from Options.Stdin")
	}
	stdout, stderr := orDiscard(o.Stdout), orDiscard(o.Stderr)
	o.Stdout, o.Stderr = io.MultiWriter(stdout, m.console.line), io.MultiWriter(stderr, m.console.line)
	if reflect.ValueOf(stdout).Comparable() && stdout == stderr { // the unix board then keeps their order
		o.Stderr = o.Stdout
	}
}

func (s *Stream) refuse(why error) { s.noInput, s.noOutput = why, why }

func (m *Machine) endStreams(cause error) {
	m.console.line.End(cause)
	m.serial.line.End(cause)
}

// Send queues text for the program, exactly as it is, and returns at once.
func (s *Stream) Send(text string) error {
	_, err := s.Write([]byte(text))
	return err
}

// Write is Send for bytes.
func (s *Stream) Write(p []byte) (int, error) {
	if s.noInput != nil {
		return 0, s.noInput
	}
	if ending, over := s.machine.over(); over {
		return 0, control.EndedBy(ending)
	}
	return s.line.Input.Write(p)
}

// CloseInput ends the program's input after what has been sent. On the console, the program then reads the end of the file.
func (s *Stream) CloseInput() { s.line.Input.Close() }

// Expect waits until the unread output matches a regular expression, and takes it up to the
// end of the match. It returns the match, and then its groups. In the pattern, ^ and $ match at
// the ends of each line, and $ and .* wait until their line is complete.
//
// If ctx is done first, or the program ends or deadlocks, Expect takes nothing, and its error quotes what
// came instead. The error wraps the context's cause or [ErrEnded]. A machine that runs goes on running.
func (s *Stream) Expect(ctx context.Context, pattern string) ([]string, error) {
	if s.noOutput != nil {
		return nil, s.noOutput
	}
	compiled, err := expect.Compile(pattern)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if target := s.machine.target; target != nil {
		go func() {
			if event, err := target.WaitForEnd(ctx); err == nil && !target.Over() { // else the stream is about to end
				cancel(control.EndedBy(event.Ending))
			}
		}()
	}
	return s.line.Output.Expect(ctx, compiled)
}

// Read takes unread output, and waits if there is none. Once the run has ended, it returns [io.EOF] after the last byte.
func (s *Stream) Read(p []byte) (int, error) {
	if s.noOutput != nil {
		return 0, s.noOutput
	}
	return s.line.Output.Read(p)
}
