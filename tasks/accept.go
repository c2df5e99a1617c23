package tasks

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
)

// Accept waits for the oldest call of the transaction, which must be t's own,
// and completes it with the result of body. Accepts may nest.
//
// If body does not return, the caller gets [ErrGone] at t's next kernel call, or its end.
func (tr Trans[A, R]) Accept(t *Task, body func(arg A) R) error { return t.Select(tr.Case(body)) }

// Case is Accept as an alternative of a select.
func (tr Trans[A, R]) Case(body func(arg A) R) Case {
	return Case{acceptor: typed[A, R]{}, port: tr.port, body: *(*unsafe.Pointer)(unsafe.Pointer(&body))}
}

// SuchThat passes over the calls for which suits is false.
func (tr Trans[A, R]) SuchThat(suits func(arg A) bool) Choice[A, R] {
	return Choice[A, R]{trans: tr, suits: suits}
}

// By prefers the call that compares least, as for slices.MinFunc, and the older on a tie.
func (tr Trans[A, R]) By(compare func(a, b A) int) Choice[A, R] {
	return Choice[A, R]{trans: tr, compare: compare}
}

// A Choice is a transaction with a rule for which of its calls to accept. The
// rule's functions may be called any number of times, and must not accept calls.
type Choice[A, R any] struct {
	trans   Trans[A, R]
	suits   func(A) bool
	compare func(a, b A) int
}

// By adds a preference among the calls that suit.
func (c Choice[A, R]) By(compare func(a, b A) int) Choice[A, R] {
	c.compare = compare
	return c
}

// Accept is as for [Trans.Accept].
func (c Choice[A, R]) Accept(t *Task, body func(arg A) R) error { return t.Select(c.Case(body)) }

// Case is as for [Trans.Case].
func (c Choice[A, R]) Case(body func(arg A) R) Case {
	alternative := c.trans.Case(body)
	alternative.suits, alternative.compare = *(*unsafe.Pointer)(unsafe.Pointer(&c.suits)), *(*unsafe.Pointer)(unsafe.Pointer(&c.compare))
	return alternative
}

// An acceptor does the parts of an accept that depend on its types.
type acceptor interface {
	// serve runs the body for a call that has been accepted, and leaves its result in the block.
	serve(t *gotask.Task, c *Case, block *abi.GoBlock) error
	// choose returns the call that c would take, if any, and the place in the
	// order of arrival of the oldest that suits it.
	choose(t *gotask.Task, c *Case) (best waiting, oldest uint64)
}

type waiting struct {
	call  uint64
	block abi.Addr
}

type typed[A, R any] struct{}

func argumentIn[A any](c *Case, block *abi.GoBlock) A {
	if c.port.plainArgument {
		return *(*A)(payload(block))
	}
	return decode[A](payload(block))
}

func (typed[A, R]) serve(t *gotask.Task, c *Case, block *abi.GoBlock) error {
	body := *(*func(A) R)(unsafe.Pointer(&c.body))
	var result R
	if c.port.plainArgument { // argumentIn is too large to be inlined
		result = body(*(*A)(payload(block)))
	} else {
		result = body(argumentIn[A](c, block))
	}
	switch {
	case block.Async:
	case c.port.plainResult:
		*(*R)(payload(block)), block.Done = result, true
	default:
		spill(block, result)
	}
	return nil
}

func spill[R any](block *abi.GoBlock, result R) {
	addr, err := gotask.Store(codecOf[R](), gotask.Hide(unsafe.Pointer(&result)))
	if err != nil {
		panic(err)
	}
	block.Spill, block.Done = addr, true
}

func (typed[A, R]) choose(t *gotask.Task, c *Case) (best waiting, oldest uint64) {
	suits, compare := asFunc[func(A) bool](c.suits), asFunc[func(a, b A) int](c.compare)
	var least A
	for call := int64(0); ; {
		var block, order uint64
		if call, block, order = t.Call(abi.OpPeek, uint64(c.port.number), uint64(call)); call < 0 {
			panic("tasks: a SuchThat or By function accepted a call")
		} else if call == 0 {
			return best, oldest
		}
		arg := argumentIn[A](c, (*abi.GoBlock)(gotask.At(abi.Addr(block))))
		switch {
		case suits != nil && !suits(arg):
		case best.call == 0:
			best, oldest, least = waiting{uint64(call), abi.Addr(block)}, order, arg
			if compare == nil {
				return best, oldest
			}
		case compare(arg, least) < 0:
			best, least = waiting{uint64(call), abi.Addr(block)}, arg
		}
	}
}
