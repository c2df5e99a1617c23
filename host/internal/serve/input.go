package serve

import (
	"bufio"
	"io"
	"syscall"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

// peekTime is how long a peek waits for the read that it has begun, so that input which is at hand is seen.
const peekTime = 20 * time.Millisecond

// input is the state of Console.Input. Standard input is read only when a task
// asks for it, so a program that reads none leaves it to the shell.
type input struct {
	head    uint64
	reading bool          // a read is under way
	buffer  []byte        // belongs to that read
	waiting []abi.Request // for that read
	peeking []abi.Request // likewise, but only for peekTime
	ending  *int64        // the answer for an end or an error that only peeks have seen; a terminal would not give it again
}

// fill serves HostFill and HostPeek.
func (s *Server) fill(r abi.Request) {
	in, peeks := &s.input, r.Op == abi.HostPeek
	switch {
	case s.mem.Console().Input.Tail.Load() != in.head:
		s.answer(1, r)
	case in.ending != nil:
		if s.answer(*in.ending, r); !peeks {
			in.ending = nil
		}
	case !peeks:
		in.waiting = append(in.waiting, r)
		s.beginRead()
	case in.reading && len(in.peeking) == 0:
		s.answer(result(0, syscall.EAGAIN), r)
	default:
		if in.peeking = append(in.peeking, r); !in.reading && !s.lockstep {
			time.AfterFunc(peekTime, s.endPeeks)
		}
		s.beginRead()
	}
}

func (s *Server) beginRead() {
	in := &s.input
	if in.buffer == nil {
		in.buffer = make([]byte, abi.RingSize)
	}
	if !in.reading {
		in.reading = true
		go s.read()
	}
}

// endPeeks takes and releases mu.
func (s *Server) endPeeks() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.mem != nil {
		s.answer(result(0, syscall.EAGAIN), s.input.peeking...)
		s.input.peeking = nil
	}
}

// read fills the ring buffer, which is empty, and answers all who wait by then.
func (s *Server) read() {
	in := &s.input
	n, err := io.ReadAtLeast(s.Stdin, in.buffer, 1)
	if err == io.EOF {
		err = nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.mem == nil {
		return
	}
	shared := &s.mem.Console().Input
	first := copy(shared.Data[in.head%abi.RingSize:], in.buffer[:n])
	copy(shared.Data[:], in.buffer[first:n])
	in.head += uint64(n)
	shared.Head.Store(in.head)
	answer := result(int64(min(n, 1)), err)
	if n == 0 && len(in.waiting) == 0 && err != syscall.EAGAIN {
		in.ending = &answer
	}
	s.answer(answer, append(in.waiting, in.peeking...)...)
	in.reading, in.waiting, in.peeking = false, nil, nil
}

// byLines reads a whole line at a time, in whatever pieces it arrives.
type byLines struct{ in *bufio.Reader }

func (l byLines) Read(p []byte) (n int, err error) {
	for n < len(p) && (n == 0 || p[n-1] != '\n') {
		if p[n], err = l.in.ReadByte(); err != nil {
			break
		}
		n++
	}
	return n, err
}
