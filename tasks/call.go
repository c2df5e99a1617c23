package tasks

import (
	"reflect"
	"time"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
)

// A Trans is one transaction of one process, with an argument of type A and a
// result of type R. It is a plain value, which may be passed to other tasks.
// The zero Trans belongs to no process.
type Trans[A, R any] struct{ port port }

type port struct {
	server                     abi.Handle
	typ                        uint64 // an abi.Addr, but only ever compared, so it may go to any machine
	number                     uint32
	plainArgument, plainResult bool // each stands in the block as it is
	bound                      bool // one of them belongs to one machine
}

func (Trans[A, R]) types() (self, argument, result reflect.Type) {
	return reflect.TypeFor[Trans[A, R]](), reflect.TypeFor[A](), reflect.TypeFor[R]()
}

const headerSize = uint64(unsafe.Sizeof(abi.GoBlock{}))

func payload(b *abi.GoBlock) unsafe.Pointer { return unsafe.Add(unsafe.Pointer(b), headerSize) }

// Call waits until the process has accepted the call and completed it. If the
// process has ended or ends meanwhile, the error is [ErrGone].
func (tr Trans[A, R]) Call(t *Task, arg A) (R, error) { return tr.CallWithin(t, abi.Forever, arg) }

// CallWithin is Call with a limit on the wait to be accepted. The call is either
// withdrawn unseen, with [ErrTimeout], or runs to its end. With a limit of 0 it
// succeeds just when the process is already waiting for it.
func (tr Trans[A, R]) CallWithin(t *Task, limit time.Duration, arg A) (result R, err error) {
	inner := t.inner()
	args := gotask.Args[abi.CallArgs](inner)
	size, replySize := headerSize+uint64(unsafe.Sizeof(arg)), headerSize+uint64(unsafe.Sizeof(result))
	addr, block := inner.Buffer(max(size, replySize))
	if block != nil && tr.port.plainArgument && !tr.port.bound {
		*(*A)(payload(block)) = arg
	} else if addr, block, size, err = tr.encode(t, arg, replySize); err != nil {
		return result, err
	}
	*block = abi.GoBlock{}
	args.Server, args.Type, args.Trans, args.Block, args.Timeout = tr.port.server, abi.Addr(tr.port.typ), uint64(tr.port.number), addr, int64(limit)
	args.Size, args.ReplySize = uint32(size), uint32(replySize)
	switch failure := inner.CallKernel(abi.OpCall); {
	case failure < 0:
		inner.DropResult()
		return result, gotask.Error(failure)
	case !block.Done:
		return result, whyUndone(block)
	case tr.port.plainResult:
		return *(*R)(payload(block)), nil
	}
	gotask.Fetch(codecOf[R](), gotask.Hide(unsafe.Pointer(&result)), block.Spill)
	block.Spill = 0
	return result, nil
}

// encode puts an argument of any type into t's block, which gets at least room bytes.
func (tr Trans[A, R]) encode(t *Task, arg A, room uint64) (addr abi.Addr, block *abi.GoBlock, size uint64, err error) {
	if tr.port.server == 0 { // so A has never been checked
		return 0, nil, 0, ErrGone
	}
	codec, p := codecOf[A](), gotask.Hide(unsafe.Pointer(&arg))
	if tr.port.bound && gotask.IsElsewhere(tr.port.server) {
		if err := gotask.CheckCrossing(codec, codecOf[R]()); err != nil {
			return 0, nil, 0, err
		}
	}
	size = headerSize + uint64(codec.Size(p))
	if addr, block, err = t.buffer(max(size, room)); err != nil {
		return 0, nil, 0, err
	}
	codec.Encode(unsafe.Slice((*byte)(payload(block)), size-headerSize), p)
	return addr, block, size, nil
}

func (t *Task) buffer(size uint64) (abi.Addr, *abi.GoBlock, error) {
	err := t.inner().GrowBuffer(size)
	addr, block := t.inner().Buffer(size)
	return addr, block, err
}

// Send makes an asynchronous call: it does not wait, and the result is dropped.
// So is the call, if the process ends without accepting it.
func (tr Trans[A, R]) Send(t *Task, arg A) error {
	t.inner().Regs() // before its buffer is touched
	addr, block, size, err := tr.encode(t, arg, 0)
	if err != nil {
		return err
	}
	*block = abi.GoBlock{Async: true}
	return gotask.Error(t.inner().Give(abi.OpSend, uint64(tr.port.server), tr.port.typ, uint64(tr.port.number), uint64(addr), size, 0))
}

// Count returns how many calls of the transaction are waiting to be accepted.
func (tr Trans[A, R]) Count(t *Task) int {
	count, _, _ := t.inner().Call(abi.OpCount, uint64(tr.port.server), uint64(tr.port.number))
	return int(count)
}
