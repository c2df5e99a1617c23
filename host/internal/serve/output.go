package serve

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

const (
	// A program uses the doorbell only when the ring buffer is full, so that printing costs it no
	// kernel call. Otherwise its output is collected this often.
	pollPeriod = 10 * time.Millisecond

	// readerTimeout is how long a run that was cut short waits for a reader who takes nothing.
	readerTimeout = 2 * time.Second

	chunkSize = 64 * abi.KiB
)

// output is the state of the goroutine that empties Console.Output.
type output struct {
	tail    uint64
	written uint64 // the tail as of the last write that has returned
	waiting []abi.Request
	syncs   []syncPoint
	last    bool // the machine has stopped: end when the ring buffer is empty
	prods   chan struct{}
	ended   chan struct{}
}

// A syncPoint's channel is closed when the output up to head has been delivered.
type syncPoint struct {
	head      uint64
	delivered chan struct{}
}

func (o *output) wake() {
	select {
	case o.prods <- struct{}{}:
	default:
	}
}

func (s *Server) startOutput() {
	s.output.prods, s.output.ended = make(chan struct{}, 1), make(chan struct{})
	size := chunkSize
	if s.mem.Boot.Linked { // Head stands between two printfs, and only there may another machine's output come
		size = abi.RingSize
	}
	go func() {
		defer close(s.output.ended)
		poll := time.NewTicker(pollPeriod)
		defer poll.Stop()
		for buffer := make([]byte, size); s.drain(buffer); {
			select {
			case <-poll.C:
			case <-s.output.prods:
			}
		}
	}()
}

// drain empties the ring buffer, and reports whether there may be more to come.
func (s *Server) drain(buffer []byte) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	o := &s.output
	for s.mem != nil {
		console := s.mem.Console()
		size := console.Output.Head.Load() - o.tail
		if size == 0 {
			if len(o.waiting) != 0 {
				console.Output.Tail.Store(o.tail)
			}
			s.answer(0, o.waiting...)
			for _, w := range o.syncs {
				close(w.delivered)
			}
			o.waiting, o.syncs = nil, nil
			return !o.last
		}
		if size > abi.RingSize {
			s.fail(ErrDamaged)
			return false
		}
		stream, name := s.Stdout, "output"
		if console.Stream.Load() == 2 {
			stream, name = s.Stderr, "error"
		}
		n := min(int(size), len(buffer))
		copy(buffer[copy(buffer[:n], console.Output.Data[o.tail%abi.RingSize:]):n], console.Output.Data[:])
		if o.tail += uint64(n); !s.lockstep { // there a program sees room only when it has asked for it
			console.Output.Tail.Store(o.tail)
		}
		if err := s.writeUnlocked(stream, buffer[:n]); err != nil {
			s.fail(fmt.Errorf("the program's standard %s cannot be written: %w", name, err))
			return false
		}
		o.written = o.tail
		o.syncs = slices.DeleteFunc(o.syncs, func(w syncPoint) bool {
			reached := w.head <= o.written
			if reached {
				close(w.delivered)
			}
			return reached
		})
	}
	return false
}

func (s *Server) writeUnlocked(w io.Writer, data []byte) error {
	s.mu.Unlock()
	defer s.mu.Lock()
	_, err := w.Write(data)
	return err
}

// Sync waits until all that the machine has printed so far is delivered, or ctx is done.
func (s *Server) Sync(ctx context.Context) {
	s.mu.Lock()
	if s.mem == nil || s.mem.Console().Output.Head.Load() == s.output.written {
		s.mu.Unlock()
		return
	}
	delivered := make(chan struct{})
	s.output.syncs = append(s.output.syncs, syncPoint{s.mem.Console().Output.Head.Load(), delivered})
	s.output.wake()
	s.mu.Unlock()
	select {
	case <-delivered:
	case <-s.output.ended:
	case <-ctx.Done():
	}
}

// Flush delivers all that a stopped machine has printed. It waits for a slow
// reader as long as it takes; once ctx is done, only while the reader keeps going.
func (s *Server) Flush(ctx context.Context) error {
	progress := func() uint64 {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.output.last = true
		s.output.wake()
		return s.output.tail
	}
	for before := progress(); ; {
		select {
		case <-s.output.ended:
			select {
			case err := <-s.failed:
				return err
			default:
				return nil
			}
		case <-time.After(readerTimeout):
			now := progress()
			if now == before && ctx.Err() != nil {
				return nil
			}
			before = now
		}
	}
}
