package serve

import (
	"bufio"
	"io"

	"github.com/concurrent-c/backplane/internal/abi"
)

// input is the state of Console.Input. Standard input is read only when a task
// waits for it, so a program that reads none leaves it to the shell.
type input struct {
	head    uint64
	waiting []abi.Request // a read is under way while there are any
	buffer  []byte        // belongs to that read
}

func (s *Server) fill(r abi.Request) {
	in := &s.input
	if s.mem.Console().Input.Tail.Load() != in.head {
		s.answer(1, r)
		return
	}
	if in.buffer == nil {
		in.buffer = make([]byte, abi.RingSize)
	}
	if in.waiting = append(in.waiting, r); len(in.waiting) == 1 {
		go s.read()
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
	s.answer(result(int64(min(n, 1)), err), in.waiting...)
	in.waiting = nil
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
