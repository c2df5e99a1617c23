package tasks

import (
	"errors"
	"time"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
)

// ErrNotServer means that a task tried to accept a transaction of another process.
var ErrNotServer = errors.New("the transaction belongs to another process")

// A Case is one alternative of a select. The zero Case is never open.
type Case struct {
	acceptor             acceptor // or else flag says what it is
	body, suits, compare unsafe.Pointer
	port                 port
	delay                time.Duration
	flag                 abi.SelectFlags
}

// If guards an alternative: it is open only if the condition holds.
func (c Case) If(condition bool) Case {
	if !condition {
		c.acceptor, c.flag = nil, 0
	}
	return c
}

// Otherwise is taken at once if no call can be accepted. f may be nil.
func Otherwise(f func()) Case {
	return Case{flag: abi.SelectImmediate, body: *(*unsafe.Pointer)(unsafe.Pointer(&f))}
}

// After is taken if no call has been accepted within d. f may be nil.
func After(d time.Duration, f func()) Case {
	return Case{flag: abi.SelectDelay, delay: d, body: *(*unsafe.Pointer)(unsafe.Pointer(&f))}
}

// Terminate lets the task end with the program: when every task has finished or
// waits at such an alternative, the select does not return, and the task unwinds
// as if it had called runtime.Goexit. A [Task.Master] ends its dependents likewise.
func Terminate() Case { return Case{flag: abi.SelectTerminate} }

// Select runs one of its open alternatives: that of the oldest acceptable call;
// else the first [Otherwise]; else it waits for a call, the shortest [After], or
// termination.
func (t *Task) Select(alternatives ...Case) error {
	// Hidden, the alternatives and their closures can stay on the caller's stack.
	cases := unsafe.Slice((*Case)(gotask.Hide(unsafe.Pointer(unsafe.SliceData(alternatives)))), len(alternatives))
	inner := t.inner()
	args := gotask.Args[abi.SelectArgs](inner)

	var (
		open, last uint64
		flags      abi.SelectFlags
		fallback   *Case
	)
	for i := range cases {
		c := &cases[i]
		switch {
		case c.acceptor == nil:
			if c.flag&^abi.SelectTerminate != 0 && (fallback == nil || c.precedes(fallback)) {
				fallback = c
			}
			flags |= c.flag
			continue
		case c.port.server != inner.Handle():
			return ErrNotServer
		case c.suits != nil || c.compare != nil:
			flags |= abi.SelectScreened
		}
		open, last = open|1<<c.port.number, max(last, uint64(c.port.number))
	}
	args.Open, args.OpenSet, args.Words, args.Flags = open, 0, last/64+1, uint64(flags)
	if fallback != nil {
		args.Delay = int64(fallback.delay)
	}
	if last >= 64 {
		if err := widen(inner, cases); err != nil {
			return err
		}
	}

	outcome := inner.CallKernel(abi.OpSelect)
	chosen, block := (*Case)(nil), abi.Addr(inner.Results().Second)
	if outcome >= 0 && flags&abi.SelectScreened != 0 {
		chosen, block, outcome = screen(inner, cases)
	}
	if outcome < 0 {
		return fallBack(fallback, abi.Error(outcome))
	}
	for i := 0; chosen == nil; i++ {
		if c := &cases[i]; c.acceptor != nil && c.port.number == uint32(outcome) {
			chosen = c
		}
	}
	keep := inner.Accepted()
	defer inner.Abandon(keep)
	err := chosen.acceptor.serve(inner, chosen, (*abi.GoBlock)(gotask.At(block)))
	if !inner.DeferReply(keep) {
		inner.Reply(keep)
	}
	return err
}

// precedes reports whether c is to be taken rather than an earlier Otherwise or After.
func (c *Case) precedes(earlier *Case) bool {
	return earlier.flag == abi.SelectDelay && (c.flag == abi.SelectImmediate || c.delay < earlier.delay)
}

func fallBack(c *Case, why abi.Error) error {
	if why != abi.ErrNoCall && why != abi.ErrTimeout {
		return gotask.Error(int64(why))
	}
	if c.body != nil {
		asFunc[func()](c.body)()
	}
	return nil
}

// widen gives the select in t's registers an open set of several words.
func widen(t *gotask.Task, cases []Case) error {
	args := gotask.Args[abi.SelectArgs](t)
	addr, set, err := t.OpenSet(uint32(args.Words))
	if err != nil {
		return err
	}
	for _, c := range cases {
		if c.acceptor != nil {
			set[c.port.number/64] |= 1 << (c.port.number % 64)
		}
	}
	args.OpenSet = addr
	return nil
}

// screen goes on with a select that has a Choice. It returns the alternative
// and the block of the call that it has accepted, or else the kernel's outcome.
func screen(t *gotask.Task, cases []Case) (*Case, abi.Addr, int64) {
	for {
		var (
			chosen *Case
			call   waiting
			first  uint64
		)
		for i := range cases {
			if c := &cases[i]; c.acceptor != nil {
				if best, order := c.acceptor.choose(t, c); best.call != 0 && (chosen == nil || order < first) {
					chosen, call, first = c, best, order
				}
			}
		}
		if chosen != nil {
			if failure, _, _ := t.Call(abi.OpTake, call.call); failure < 0 {
				return nil, 0, failure
			}
			return chosen, call.block, 0
		}
		if outcome, _, _ := t.Call(abi.OpRescan); outcome != 0 {
			return nil, 0, outcome
		}
	}
}
