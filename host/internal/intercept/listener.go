//go:build amd64

package intercept

import (
	"fmt"
	"math"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// These are the structures of seccomp_unotify(2).
type (
	notification struct {
		id     uint64
		thread thread
		_      uint32
		number uint32
		_      uint32 // the architecture
		_      uint64 // the instruction pointer
		args   [6]uint64
	}
	response struct {
		id    uint64
		value int64
		error int32
		flags uint32
	}
	addFD struct {
		id                        uint64
		flags, from, to, newFlags uint32
	}
)

// A phase says how far the start of the program has come.
type phase int

const (
	forking phase = iota // the calls are those of cmd.Start
	execing              // if execve fails, the child writes the reason to a pipe
	running
)

// A listener is the descriptor by which trapped calls arrive.
type listener struct {
	fd, stopFD int

	// These belong to receive, which has little room on its stack.
	phase    phase
	polled   [2]unix.PollFd
	received notification
	passed   response
}

// listen installs a filter on the calling thread alone.
func listen(filter []unix.SockFilter, trapsExec bool) (_ *listener, err error) {
	l := &listener{phase: running}
	if trapsExec {
		l.phase = forking
	}
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return nil, fmt.Errorf("prctl: %w", err)
	}
	if l.stopFD, err = unix.Eventfd(0, unix.EFD_CLOEXEC); err != nil {
		return nil, fmt.Errorf("eventfd: %w", err)
	}
	// Once a call has been received, only a fatal signal interrupts it. Before that, nothing has been done.
	const flags = unix.SECCOMP_FILTER_FLAG_NEW_LISTENER | unix.SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	fd, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, flags, uintptr(unsafe.Pointer(&program)))
	if errno != 0 {
		unix.Close(l.stopFD)
		return nil, fmt.Errorf("seccomp user notification, which takes Linux 5.19: %w", errno)
	}
	l.fd = int(fd)
	l.polled = [2]unix.PollFd{{Fd: int32(l.stopFD), Events: unix.POLLIN}, {Fd: int32(l.fd), Events: unix.POLLIN}}
	return l, nil
}

//go:linkname entersyscallblock runtime.entersyscallblock
func entersyscallblock()

//go:linkname exitsyscall runtime.exitsyscall
func exitsyscall()

// receive waits for a call of the program's, and leaves it in l.received.
// It returns false after stop, or when no thread has the filter any more.
//
// It also lets the calls through that the child makes up to its execve. Until then the forking
// thread is suspended in vfork, where Go's scheduler cannot stop it. If the collector tried to
// stop the world then, or GOMAXPROCS were 1, no goroutine could run to answer the child. So the
// whole loop is one system call in the scheduler's eyes: it must not allocate or grow the stack.
//
//go:nosplit
//go:norace
func (l *listener) receive() (ok bool) {
	entersyscallblock()
	for !ok {
		_, _, errno := syscall.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&l.polled)), uintptr(len(l.polled)), 0, 0, 0, 0)
		if errno != 0 {
			continue
		}
		if l.polled[0].Revents != 0 || l.polled[1].Revents&unix.POLLHUP != 0 {
			break
		}
		if l.polled[1].Revents&unix.POLLIN == 0 {
			continue
		}
		l.received = notification{}
		_, _, errno = syscall.RawSyscall6(unix.SYS_IOCTL, uintptr(l.fd), unix.SECCOMP_IOCTL_NOTIF_RECV, uintptr(unsafe.Pointer(&l.received)), 0, 0, 0)
		switch {
		case errno != 0: // a signal has withdrawn the call
		case l.phase == forking, l.phase == execing && l.received.number == unix.SYS_WRITE: // no served file is open yet
			l.passed = response{id: l.received.id, flags: unix.SECCOMP_USER_NOTIF_FLAG_CONTINUE}
			for errno = unix.EINTR; errno == unix.EINTR; {
				_, _, errno = syscall.RawSyscall6(unix.SYS_IOCTL, uintptr(l.fd), unix.SECCOMP_IOCTL_NOTIF_SEND, uintptr(unsafe.Pointer(&l.passed)), 0, 0, 0)
			}
			if errno == 0 && l.received.number == unix.SYS_EXECVE {
				l.phase = execing
			}
		default:
			l.phase, ok = running, true
		}
	}
	exitsyscall()
	return ok
}

func (l *listener) ioctl(request uintptr, argument unsafe.Pointer) error {
	for {
		switch _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(l.fd), request, uintptr(argument)); errno {
		case 0:
			return nil
		case unix.EINTR:
		default:
			return errno
		}
	}
}

// respond ends a call. That fails only if the caller is gone.
func (l *listener) respond(r response) { l.ioctl(unix.SECCOMP_IOCTL_NOTIF_SEND, unsafe.Pointer(&r)) }

// waiting reports whether a call still waits, so that its thread's id has not passed to another.
func (l *listener) waiting(id uint64) bool {
	return l.ioctl(unix.SECCOMP_IOCTL_NOTIF_ID_VALID, unsafe.Pointer(&id)) == nil
}

// install gives the caller a copy of our descriptor from, under the number to.
func (l *listener) install(id uint64, from, to int, flags uint32) error {
	return l.ioctl(unix.SECCOMP_IOCTL_NOTIF_ADDFD, unsafe.Pointer(&addFD{id, unix.SECCOMP_ADDFD_FLAG_SETFD, uint32(from), uint32(to), flags}))
}

// commit reports whether a call still waits, and makes sure that it will not be restarted.
// Older kernels restart a call if a signal woke its thread and the response comes before
// that thread has run. An install, here one that must fail, returns only after it has run.
func (l *listener) commit(id uint64) bool {
	err := l.install(id, l.stopFD, math.MaxInt32, 0)
	return err != unix.ENOENT && err != unix.ESRCH
}

func (l *listener) stop() { unix.Write(l.stopFD, []byte{1, 0, 0, 0, 0, 0, 0, 0}) }

func (l *listener) close() {
	unix.Close(l.fd)
	unix.Close(l.stopFD)
}
