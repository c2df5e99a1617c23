package expect

import (
	"bytes"
	"errors"
	"sync"
)

// ErrClosed is the error of a write to an Input that has been closed.
var ErrClosed = errors.New("the program's input has been ended")

// Input queues what is written to it until the program reads it. A write never blocks.
// Its methods may be called from several goroutines.
type Input struct {
	mu        sync.Mutex
	changed   sync.Cond
	queue     bytes.Buffer
	closed    bool
	readers   int // that wait
	cancelled int // calls of CancelRead
}

// NewInput returns an empty queue.
func NewInput() *Input {
	in := new(Input)
	in.changed.L = &in.mu
	return in
}

// Read waits for input. It returns io.EOF once the queue is closed and empty, or if the read is cancelled.
func (in *Input) Read(p []byte) (int, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for before := in.cancelled; in.queue.Len() == 0 && !in.closed && in.cancelled == before; {
		in.readers++
		in.changed.Wait()
		in.readers--
	}
	return in.queue.Read(p)
}

// Write adds to the queue.
func (in *Input) Write(p []byte) (int, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.closed {
		return 0, ErrClosed
	}
	in.changed.Broadcast()
	return in.queue.Write(p)
}

// Close ends the input after what has been queued.
func (in *Input) Close() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.closed = true
	in.changed.Broadcast()
}

// CancelRead ends a read that is under way, but leaves the input open.
func (in *Input) CancelRead() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.cancelled++
	in.changed.Broadcast()
}

// Wanted reports whether a reader waits for more than has been written.
func (in *Input) Wanted() bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.readers != 0 && in.queue.Len() == 0 && !in.closed
}
