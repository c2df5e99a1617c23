package lan

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/serve"
	"github.com/concurrent-c/backplane/internal/abi"
)

// batchSize is how much is taken from the ring before it is sent. What the kernel adds while
// a batch is being sent makes the next one, so a stream of calls needs few NATS messages.
const batchSize = 256 * abi.KiB

// How long a kernel may take to wake, run a short accept and answer.
const (
	nativeAnswerTime   = 50 * time.Microsecond
	emulatedAnswerTime = 200 * time.Microsecond
)

// pump sends the kernel's messages to the other machines, until ctx is done or the guest has ended.
func (j *job) pump(ctx context.Context, g guest) error {
	ring, tail := &g.link().Out, uint64(0)
	batches, watched := make([][]byte, j.Machines), make([]bool, j.Machines)
	poller := abi.Poller{Limit: emulatedAnswerTime}
	if j.Native {
		poller.Limit = nativeAnswerTime
	}
	for ctx.Err() == nil {
		head := ring.Head.Load()
		if head == tail {
			if j.inbox.delivered.Swap(false) && poll(ring, tail, &poller) {
				continue
			}
			if ring.ReaderWaits.Store(1); ring.Head.Load() == tail {
				select {
				case <-j.doorbell:
				case <-ctx.Done():
				}
			}
			continue
		}
		for start := tail; tail != head && tail-start < batchSize; {
			var m abi.Message
			ring.Get(tail, m.Bytes())
			if head-tail > uint64(len(ring.Data)) || m.Length() > head-tail || int(m.Machine) >= j.Machines || checkMessage(&m, j.Machine, int(m.Machine)) != nil {
				return serve.ErrDamaged
			}
			batch := batches[m.Machine]
			if len(batch) != 0 && m.Length() > batchSize { // together they might not fit a record
				break
			}
			batches[m.Machine] = slices.Grow(batch, int(m.Length()))[:len(batch)+int(m.Length())]
			tail = ring.Get(tail, batches[m.Machine][len(batch):])
		}
		if ring.Consume(tail) {
			g.wake()
		}
		// What a task has printed must come out before anything that its message causes.
		g.syncOutput(ctx)
		if j.output.flush(ctx) != nil {
			break
		}
		for to, batch := range batches {
			if len(batch) == 0 {
				continue
			}
			if !watched[to] { // a task may come to wait for it, with nothing left to send
				watched[to] = true
				j.mesh.Watch(to)
			}
			if j.mesh.Send(ctx, to, batch) != nil {
				return nil
			}
			if batches[to] = batch[:0]; cap(batch) > 4*batchSize {
				batches[to] = nil
			}
		}
	}
	return nil
}

// poll watches for the kernel's answer to what it has just been given, and reports whether one has come.
func poll(ring *abi.MessageRing, tail uint64, poller *abi.Poller) bool {
	now := func() int64 { return int64(time.Since(started)) }
	if !poller.Begin(now()) {
		return false
	}
	for ring.ReaderWaits.Store(0); ring.Head.Load() == tail && poller.GoesOn(now()); {
		unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0)
	}
	poller.End(now())
	return ring.Head.Load() != tail
}

var started = time.Now()

// hearDoorbell follows each ring of the guest's. It has new messages, or room for more, or neither.
func (j *job) hearDoorbell() {
	if j.inbox.refused.Swap(false) {
		j.mesh.Resume()
	}
	offerTo(j.doorbell, struct{}{})
}

// An inbox puts messages into a guest's ring.
type inbox struct {
	refused   atomic.Bool // it may have found no room since the doorbell last rang
	delivered atomic.Bool // it has been given messages since the pump last looked

	mu     sync.Mutex
	guest  guest // nil until it has been booted
	head   uint64
	closed bool // messages are dropped
}

func (in *inbox) open(g guest) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.guest = g
}

// close comes before the guest's memory goes.
func (in *inbox) close() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.closed = true
}

// deliver takes a record from another machine, unless there is no room yet. The guest then rings its doorbell when there is.
func (in *inbox) deliver(record []byte, from, to int) (taken bool, err error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.closed || in.guest == nil {
		return in.closed, nil
	}
	if ring := &in.guest.link().In; ring.Used() >= abi.RingRoom {
		if in.refused.Store(true); !ring.HasRoom() {
			return false, nil
		}
	}
	head, err := putMessages(&in.guest.link().In, in.head, record, from, to)
	if err != nil {
		return true, fmt.Errorf("machine %d has sent it something damaged: %w", from, err)
	}
	in.publish(head)
	in.delivered.Store(true)
	return true, nil
}

// order gives the kernel a message of the node's own. Those are few, and use the ring's reserve.
func (in *inbox) order(m abi.Message) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if !in.closed && in.guest != nil {
		in.publish(in.guest.link().In.Put(in.head, m.Bytes()))
	}
}

func (in *inbox) publish(head uint64) {
	in.head = head
	in.guest.link().In.Head.Store(head)
	in.guest.wake()
}
