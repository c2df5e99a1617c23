//go:build tamago

package system

import (
	"syscall"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A pipe joins goroutines of one SBC. Package testing needs one to check an
// example's output. It never fills, so a writer never waits.
type pipe struct {
	reader, writer uintptr
	data           []byte
	changed        chan struct{}
	captures       bool // it stands for every SBC's standard output
}

// Pipes' descriptors start far above the host's.
const firstPipe = 1 << 20

var (
	pipes     map[uintptr]*pipe
	pipesMade uintptr
)

func openPipe(fds *[2]int32) int64 {
	if pipes == nil {
		pipes = map[uintptr]*pipe{}
	}
	p := &pipe{reader: firstPipe + 2*pipesMade, writer: firstPipe + 2*pipesMade + 1, changed: make(chan struct{})}
	pipesMade++
	p.captures = beginCapture()
	pipes[p.reader], pipes[p.writer] = p, p
	*fds = [2]int32{int32(p.reader), int32(p.writer)}
	return 0
}

func (p *pipe) serve(trap uintptr, a *[6]uintptr) int64 {
	switch fd := a[0]; {
	case trap == syscall.SYS_READ && fd == p.reader:
		for len(p.data) == 0 && pipes[p.writer] != nil && pipes[fd] != nil {
			<-p.changed
		}
		n := copy(bytes(a[1], a[2]), p.data)
		p.data = p.data[n:]
		return int64(n)
	case trap == syscall.SYS_WRITE && fd == p.writer:
		if pipes[p.reader] == nil {
			return fail(syscall.EPIPE)
		}
		if p.captures {
			return writeCaptured(bytes(a[1], a[2]))
		}
		p.data = append(p.data, bytes(a[1], a[2])...)
		p.announce()
		return int64(a[2])
	case trap == syscall.SYS_CLOSE:
		if p.captures && fd == p.writer {
			p.data = endCapture()
		}
		delete(pipes, fd)
		p.announce()
		return 0
	case trap == syscall.SYS_FSTAT:
		putStatus(a[1], &abi.Status{Stat: abi.Stat{Mode: syscall.S_IFIFO | 0o600, Links: 1, Inode: uint64(p.reader)}})
		return 0
	case trap == syscall.SYS_READ || trap == syscall.SYS_WRITE:
		return fail(syscall.EBADF)
	case trap == syscall.SYS_LSEEK || trap == syscall.SYS_PREAD64 || trap == syscall.SYS_PWRITE64:
		return fail(syscall.ESPIPE)
	}
	return fail(syscall.EINVAL)
}

func (p *pipe) announce() {
	close(p.changed)
	p.changed = make(chan struct{})
}
