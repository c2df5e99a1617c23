package lan

import (
	"io"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/internal/abi"
)

// This file has a native guest's standard streams.

const (
	// A read of a pipe takes whole writes, unless one of them has found it full. So it is made large.
	wantedCapacity = abi.MiB
	// The rest of a write that may have been cut is waited for this long, and up to this size.
	restTime  = 50 // milliseconds
	maxOutput = 8 * abi.MiB
)

// A pipe carries one stream of output.
type pipe struct {
	file     *os.File
	raw      syscall.RawConn
	capacity int
	to       io.Writer

	mu     sync.Mutex // keeps what is read in order, and guards buffer
	buffer []byte
}

// newPipe also returns the program's end.
func newPipe(to io.Writer) (*pipe, *os.File, error) {
	ours, theirs, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	p := &pipe{file: ours, to: to}
	p.raw, _ = ours.SyscallConn()
	p.raw.Control(func(fd uintptr) {
		unix.FcntlInt(fd, unix.F_SETPIPE_SZ, wantedCapacity)
		p.capacity, _ = unix.FcntlInt(fd, unix.F_GETPIPE_SZ, 0)
	})
	return p, theirs, nil
}

// forward passes output on as it comes, until stopForwarding or the pipe's end.
func (p *pipe) forward() { p.raw.Read(p.pass) }

func (p *pipe) stopForwarding() { p.file.SetReadDeadline(time.Now()) }

// drain passes on all that has been written so far.
func (p *pipe) drain() { p.raw.Control(func(fd uintptr) { p.pass(fd) }) }

// pass reads what is there, and reports whether the pipe has ended. It takes and releases mu.
func (p *pipe) pass(fd uintptr) (ended bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.buffer = p.buffer[:0]; len(p.buffer) < maxOutput; {
		held, err := unix.IoctlGetInt(int(fd), unix.TIOCINQ)
		if held == 0 {
			ended = err != nil
			break
		}
		size := len(p.buffer)
		room := max(held, p.capacity) // more may have come meanwhile
		p.buffer = slices.Grow(p.buffer, room)[:size+room]
		n, _ := unix.Read(int(fd), p.buffer[size:])
		if p.buffer = p.buffer[:size+max(n, 0)]; n < p.capacity/4 || p.buffer[len(p.buffer)-1] == '\n' {
			break
		}
		unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, restTime)
	}
	if len(p.buffer) != 0 {
		p.to.Write(p.buffer)
	}
	return ended
}

func (p *pipe) close() { p.file.Close() }

// feed returns a function that has the next line written to a pipe, if that is empty and no line is on its way.
func (in *input) feed(to *os.File) (want func()) {
	raw, _ := to.SyscallConn()
	var mu sync.Mutex // guards fetching. It is held for the write, so a program that has read a line never finds fetching still set.
	var fetching bool
	return func() {
		mu.Lock()
		defer mu.Unlock()
		held := -1
		raw.Control(func(fd uintptr) { held, _ = unix.IoctlGetInt(int(fd), unix.TIOCINQ) })
		if held != 0 || fetching {
			return
		}
		fetching = true
		go func() {
			line := in.next()
			mu.Lock()
			defer mu.Unlock()
			if fetching = false; len(line) == 0 {
				to.Close()
			} else {
				to.Write(line) // it fits, for the pipe is empty
			}
		}()
	}
}
