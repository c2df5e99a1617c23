// Package serve is the host's I/O server: it serves the standard streams, and passes file
// operations to a files.Service. It trusts nothing that it reads from the guest.
package serve

import (
	"bufio"
	"errors"
	"io"
	"sync"
	"syscall"
	"time"

	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Config gives a program its surroundings.
type Config struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Files          files.Service
}

// ErrDamaged means that the program has overwritten the ring buffers.
var ErrDamaged = errors.New("the program has overwritten the memory that it shares with the host")

// Server serves one run.
type Server struct {
	Config
	notify func() // signals the machine through the doorbell
	failed chan error

	// In lockstep the machine waits until it is answered, and needs no doorbell.
	// Nothing that it sees may depend on the host's pace.
	lockstep bool

	// mu guards the rest, and is never held while a stream blocks. Once mem is
	// nil, a goroutine that comes back from a stream leaves the machine alone.
	mu       sync.Mutex
	mem      *dualport.Memory
	taken    uint32 // requests read
	answered uint32
	mail     [abi.InputMailbox + 1]uint32 // the latest request taken from each mailbox
	output   output
	input    input
	remote   []abi.Request // for a remote Files; the first is being served
}

// Start begins to serve a machine. It calls notify to signal the machine when answers are ready.
func Start(mem *dualport.Memory, notify func(), c Config) *Server {
	s := &Server{Config: c, mem: mem, notify: notify, failed: make(chan error, 1)}
	if s.lockstep = mem.Boot.Lockstep; s.lockstep {
		s.notify, s.Stdin = func() {}, byLines{bufio.NewReader(c.Stdin)}
	}
	s.startOutput()
	return s
}

// Failed delivers the first error that must end the run.
func (s *Server) Failed() <-chan error { return s.failed }

func (s *Server) fail(err error) {
	select {
	case s.failed <- err:
	default:
	}
}

// Close stops the server without waiting for a remote Files.
func (s *Server) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.mem = nil
	s.output.wake()
}

// Serve takes up the requests that have come. It does not wait for a stream.
func (s *Server) Serve() {
	s.mu.Lock()
	defer s.mu.Unlock()
	buffers := &s.mem.Tables().Host
	asked := buffers.Asked.Load()
	if asked-s.answered > abi.MaxTasks || asked-s.taken > abi.MaxTasks {
		s.fail(ErrDamaged)
		return
	}
	for ; s.taken != asked; s.taken++ {
		s.serve(buffers.Requests[s.taken%abi.MaxTasks])
	}
	// A Go program's mailboxes become requests from task 0.
	for i := range s.mail {
		box := &s.mem.Tables().Direct.Mailboxes[i]
		if asked := box.Asked.Load(); asked != s.mail[i] {
			s.mail[i] = asked
			s.serve(abi.Request{Number: uint32(i), Op: box.Op, Args: box.Args})
		}
	}
	if len(s.output.waiting) != 0 || s.mem.Console().Output.Head.Load() != s.output.tail { // the doorbell may only mean that it is full
		s.output.wake()
	}
}

func (s *Server) serve(r abi.Request) {
	if len(s.output.waiting)+len(s.input.waiting)+len(s.input.peeking)+len(s.remote) > abi.MaxTasks+len(s.mail) { // more than can be asking
		s.fail(ErrDamaged)
		return
	}
	switch {
	case r.Op == abi.HostDrain:
		s.output.waiting = append(s.output.waiting, r)
	case r.Op == abi.HostFill, r.Op == abi.HostPeek:
		s.fill(r)
	case r.Op == abi.HostIsatty && s.lockstep:
		s.answer(0, r)
	case r.Op == abi.HostClock && s.lockstep:
		s.answer(s.mem.Boot.Epoch, r)
	case r.Op == abi.HostClock:
		s.answer(time.Now().UnixNano(), r)
	default:
		s.takeFileRequest(r)
	}
}

// answer gives requests the same answer.
func (s *Server) answer(value int64, requests ...abi.Request) {
	buffers := &s.mem.Tables().Host
	before := s.answered
	for _, r := range requests {
		if i := int(r.Number) % len(s.mail); r.Task == 0 {
			box := &s.mem.Tables().Direct.Mailboxes[i]
			box.Value = value
			box.Answered.Store(s.mail[i])
			continue
		}
		buffers.Answers[s.answered%abi.MaxTasks] = abi.Answer{Task: r.Task, Number: r.Number, Value: value}
		s.answered++
	}
	if s.answered != before {
		buffers.Answered.Store(s.answered)
		s.notify()
	}
}

// result encodes an answer.
func result(value int64, err error) int64 {
	errno := files.ErrnoOf(err)
	switch {
	case err == nil:
		return value
	case abi.Errno(errno) <= abi.LastCommonErrno:
		return -int64(errno)
	case abi.OtherErrnos[int(errno)] != 0:
		return -int64(abi.OtherErrnos[int(errno)])
	case errno == syscall.EDQUOT:
		return -int64(syscall.ENOSPC)
	}
	return -int64(syscall.EIO)
}
