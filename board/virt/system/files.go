//go:build tamago

package system

import (
	"cmp"
	"sync"
	"syscall"

	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

// mu guards this SBC's mailbox and its window. The descriptors and the current
// folder are kept by the host, so all the SBCs of a machine share them.
var mu sync.Mutex

func host(op abi.HostOp, args ...uint64) int64 { return ask(virt.SBC.ID(), op, args...) }

// window returns global memory of this SBC's, through which data passes to the host.
func window(offset int) (addr uint64, memory []byte) {
	at := memmap.GoWindow(virt.SBC.ID()) + abi.Addr(offset)
	return uint64(at), bytes(uintptr(at), uintptr(abi.GoWindowSize-offset))
}

// The window holds up to two paths, and then data.
const (
	pathRoom   = 8 * abi.KiB
	dataOffset = 2 * pathRoom
)

// inWindow returns the window's data as a T.
func inWindow[T any]() (addr uint64, value *T) {
	addr, _ = window(dataOffset)
	return addr, (*T)(pointer(uintptr(addr)))
}

// serveFile serves a call that names one of the host's descriptors. It takes and releases mu.
func serveFile(trap uintptr, a *[6]uintptr) int64 {
	mu.Lock()
	defer mu.Unlock()
	fd := uint64(a[0])
	switch trap {
	case syscall.SYS_READ:
		return transfer(abi.HostRead, fd, bytes(a[1], a[2]), 0)
	case syscall.SYS_WRITE:
		return transfer(abi.HostWrite, fd, bytes(a[1], a[2]), 0)
	case syscall.SYS_PREAD64:
		return transfer(abi.HostPread, fd, bytes(a[1], a[2]), uint64(a[3]))
	case syscall.SYS_PWRITE64:
		return transfer(abi.HostPwrite, fd, bytes(a[1], a[2]), uint64(a[3]))
	case syscall.SYS_GETDENTS64:
		return receive(abi.HostReadDir, fd, bytes(a[1], a[2]), 0)
	case syscall.SYS_LSEEK:
		return host(abi.HostSeek, fd, uint64(a[1]), uint64(a[2]))
	case syscall.SYS_FSTAT:
		status, result := fileStatus(fd)
		putStatus(a[1], status)
		return result
	case syscall.SYS_FTRUNCATE:
		return host(abi.HostTruncate, fd, uint64(a[1]))
	case syscall.SYS_FSYNC, syscall.SYS_FDATASYNC:
		return host(abi.HostSync, fd)
	case syscall.SYS_FCHMOD:
		return host(abi.HostFchmod, fd, uint64(a[1]))
	case syscall.SYS_FCHOWN:
		_, result := fileStatus(fd)
		return cmp.Or(result, chown(a[1], a[2]))
	case syscall.SYS_FCHDIR:
		return host(abi.HostChdir, putPath(0, "."), 0, 0, fd)
	case syscall.SYS_CLOSE:
		return host(abi.HostClose, fd)
	}
	return fail(syscall.ENOSYS)
}

// transfer reads or writes data, a window at a time, and stops at the first short count. The caller holds mu.
func transfer(op abi.HostOp, fd uint64, data []byte, offset uint64) (done int64) {
	addr, memory := window(dataOffset)
	for {
		part := data[done:min(int(done)+len(memory), len(data))]
		var n int64
		if op == abi.HostRead || op == abi.HostPread {
			n = receive(op, fd, part, offset+uint64(done))
		} else {
			n = host(op, fd, addr, uint64(copy(memory, part)), offset+uint64(done))
		}
		if n < 0 {
			return cmp.Or(done, n)
		}
		if done += n; n < int64(len(part)) || done == int64(len(data)) {
			return done
		}
	}
}

// receive makes a request whose second and third arguments are a buffer
// and its size, and copies what the host puts there to out. The caller holds mu.
func receive(op abi.HostOp, first uint64, out []byte, fourth uint64) int64 {
	addr, memory := window(dataOffset)
	n := host(op, first, addr, uint64(min(len(out), len(memory))), fourth)
	copy(out, memory[:max(n, 0)])
	return n
}
