package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/concurrent-c/backplane/host/internal/expect"
)

const (
	// idlePeriod is how often a program that owes some output is asked whether it only waits for input.
	idlePeriod = 20 * time.Millisecond
	// A program may print its last only at the end of its input. If it cannot be
	// asked, and nothing is left to send, it gets that end once it has waited this long.
	endOfInputTime = 2 * time.Second
	// maxAfterInput stops a program that pays no heed to the end of its input, and prompts for ever.
	maxAfterInput = 8 << 20
)

var (
	errWaiting = errors.New("the program is waiting for input")
	errEnded   = errors.New("the program has ended")
	errTimeUp  = errors.New("the time is up")
)

// A step is a send or an expect directive.
type step struct {
	place  string // its file and line
	serial bool   // it is about the serial line, and not the standard streams
	send   string
	expect *regexp.Regexp // nil for a send
}

// A channel is the test's end of the standard streams, or of the serial line.
type channel struct {
	*expect.Input
	output  expect.Output
	printed atomic.Int64
	arrived chan struct{}
}

// Write takes the program's output.
func (c *channel) Write(data []byte) (int, error) {
	n, err := c.output.Write(data)
	c.printed.Add(int64(n))
	select {
	case c.arrived <- struct{}{}:
	default:
	}
	return n, err
}

// A dialogue carries out a test's steps during one boot.
type dialogue struct {
	standard, serial channel
	stop             func() // ends the run

	mu        sync.Mutex // guards the rest
	steps     []step     // those that are left
	idle      func() bool
	sent      strings.Builder // all of standard input so far
	ended     bool            // standard input has
	starved   error           // the failure, unless the end of the input brings the output after all
	starvedAt int64           // the bytes printed by then
	failure   error
	stopped   bool // the failure is what has ended the run
	finished  bool

	// In lockstep.
	deliver func()
	read    int  // of sent
	wasIdle bool // at the last read, since which nothing has been sent
	retried bool // the program has been told to ask again, which plain input would not have done
}

func newDialogue(t *Test, stop func()) *dialogue {
	d := &dialogue{steps: t.steps, stop: stop}
	arrived := make(chan struct{}, 1)
	d.standard.Input, d.standard.arrived = expect.NewInput(), arrived
	d.serial.Input, d.serial.arrived = expect.NewInput(), arrived
	d.send(step{send: t.stdin})
	return d
}

func (d *dialogue) channelOf(s step) *channel {
	if s.serial {
		return &d.serial
	}
	return &d.standard
}

// The caller of the next seven methods holds mu.

func (d *dialogue) send(s step) {
	io.WriteString(d.channelOf(s).Input, s.send)
	if !s.serial {
		d.sent.WriteString(s.send)
	}
}

func (d *dialogue) endInput() {
	d.ended = true
	d.standard.Close()
}

// onlyListens reports whether all the steps that are left await standard output.
func (d *dialogue) onlyListens() bool {
	return !slices.ContainsFunc(d.steps, func(s step) bool { return s.serial || s.expect == nil })
}

// try matches the next step, an expect, with the output so far. If that fails, cause says why no more is awaited.
func (d *dialogue) try(cause error) error {
	ctx, cancel := context.WithCancelCause(context.Background())
	cancel(cause)
	s := d.steps[0]
	_, err := d.channelOf(s).output.Expect(ctx, s.expect)
	if err == nil {
		return nil
	}
	if s.serial {
		return fmt.Errorf("%s: on the serial line, %w", s.place, err)
	}
	if m, ok := errors.AsType[*expect.Mismatch](err); ok && cause != errEnded && cause != io.ErrNoProgress && s.expect.MatchString(m.Got) {
		return fmt.Errorf("%s: %w ($ and .* wait for the end of their line, and this has none)", s.place, err)
	}
	return fmt.Errorf("%s: %w", s.place, err)
}

// advance takes every step that it can without waiting, and reports whether it took any.
func (d *dialogue) advance() (moved bool) {
	for ; len(d.steps) != 0 && d.failure == nil; d.steps, d.starved, moved = d.steps[1:], nil, true {
		if s := d.steps[0]; s.expect == nil {
			d.send(s)
		} else if d.try(io.ErrNoProgress) != nil {
			break
		}
	}
	if len(d.steps) == 0 {
		d.endInput()
	} else if d.starved != nil && d.failure == nil && d.standard.printed.Load()-d.starvedAt > maxAfterInput {
		d.fail(d.starved)
	}
	return moved
}

// stall is called when the program can do nothing but wait for input, and its output does not match.
func (d *dialogue) stall() {
	if err := d.try(errWaiting); d.onlyListens() {
		d.starved, d.starvedAt = err, d.standard.printed.Load()
		d.endInput()
	} else {
		d.fail(err)
	}
}

// fail ends the run.
func (d *dialogue) fail(err error) {
	d.failure, d.stopped = err, true
	d.stop()
}

// begin starts the dialogue, and finish is to be called when the run has ended and all its output has been delivered.
//
// idle reports whether the program can do nothing but wait for input, and is nil if that cannot be known.
// deliver hands over all output so far. In lockstep the steps are taken only as the program reads,
// unless idle is nil: then it has devices, which keep the host's time.
func (d *dialogue) begin(lockstep bool, idle func() bool, deliver func()) (finish func(timedOut bool)) {
	if d == nil {
		return func(bool) {}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.idle, d.deliver = idle, deliver
	d.advance()
	var following sync.WaitGroup
	done := make(chan struct{})
	if !lockstep || idle == nil {
		following.Go(func() { d.follow(done) })
	}
	return func(timedOut bool) {
		close(done)
		following.Wait()
		d.finish(timedOut)
	}
}

// follow takes the steps as the output comes, until done is closed. It takes and releases mu.
func (d *dialogue) follow(done <-chan struct{}) {
	var waited time.Duration // for input, since the last step
	for look := time.Tick(idlePeriod); ; {
		stalled := false
		select {
		case <-done:
			return
		case <-d.standard.arrived:
		case <-look:
			if !d.standard.Wanted() && !d.hasRetried() {
				continue
			} else if waited += idlePeriod; d.idle != nil { // only this goroutine sends, so the input stays wanted
				if stalled = d.idle(); !stalled {
					continue
				}
				d.deliver()
			}
		}
		d.mu.Lock()
		switch {
		case d.advance():
			waited = 0
		case d.ended, d.failure != nil:
		case stalled:
			d.stall()
		case d.idle == nil && waited >= endOfInputTime && d.onlyListens():
			d.endInput()
		}
		d.mu.Unlock()
	}
}

// hasRetried takes and releases mu.
func (d *dialogue) hasRetried() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.retried
}

// finish judges what is left of the dialogue. It takes and releases mu.
func (d *dialogue) finish(timedOut bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	cause := errEnded
	if timedOut {
		cause = errTimeUp
	} else {
		d.standard.output.End(cause) // only now is its last line known to be whole
		d.serial.output.End(cause)
	}
	if d.advance(); len(d.steps) != 0 && d.failure == nil {
		if d.failure = d.starved; d.failure == nil {
			d.failure = d.try(cause)
		}
	}
	d.finished = true
	d.endInput()
	d.serial.Close()
}

// lockstepInput is standard input under a seed. The machine stands still during a read, so what
// a read gives depends on the seed alone. It must not wait, for no other process could run meanwhile.
type lockstepInput struct{ *dialogue }

// Read takes and releases mu.
func (d lockstepInput) Read(p []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.finished {
		return 0, io.EOF
	}
	if d.ended {
		d.advance()
	} else if d.read == d.sent.Len() && d.failure == nil {
		d.deliver()
		// The kernel may still be waking a task as its request arrives, so one look is not enough.
		idle := !d.advance() && d.idle != nil && d.idle()
		if idle && d.wasIdle {
			d.stall()
		}
		d.wasIdle = idle
	}
	if d.read == d.sent.Len() && !d.ended {
		d.retried = true
		return 0, syscall.EAGAIN
	}
	n, err := d.standard.Read(p)
	d.read, d.wasIdle = d.read+n, false
	return n, err
}
