//go:build tamago

package system

import (
	"cmp"
	"path"
	"syscall"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Linux's numbers that package syscall does not export.
const (
	atCurrentFolder = -100  // AT_FDCWD
	atNoFollow      = 0x100 // AT_SYMLINK_NOFOLLOW
	atRemoveFolder  = 0x200 // AT_REMOVEDIR
	sysFchmodat2    = 452
)

// A hostPath is a path as a request takes it.
type hostPath struct {
	addr   uint64 // of its text, in the window
	folder uint64 // the descriptor of the folder where it starts, or 0 for the current one
}

// putPath puts the nth path of a request into the window. The host refuses one that is cut short here.
func putPath(n int, name string) uint64 {
	addr, memory := window(n * pathRoom)
	memory[copy(memory[:pathRoom-1], name)] = 0
	return addr
}

// pathAt makes the nth path of a request from a pair of arguments such as openat's first two.
func pathAt(n int, folder, name uintptr) hostPath {
	p := hostPath{addr: putPath(n, cString(name))}
	if int(folder) != atCurrentFolder && int(folder) != syscall.AT_ZONEINFO {
		p.folder = uint64(folder)
	}
	return p
}

// request asks the host to act on p.
func (p hostPath) request(op abi.HostOp, second, third uint64) int64 {
	return host(op, p.addr, second, third, p.folder)
}

// servePath serves a call that names a path. It takes and releases mu.
func servePath(trap uintptr, a *[6]uintptr) int64 {
	mu.Lock()
	defer mu.Unlock()
	switch trap {
	case syscall.SYS_GETCWD:
		return getcwd(bytes(a[0], a[1]))
	case syscall.SYS_CHDIR:
		return host(abi.HostChdir, putPath(0, cString(a[0])))
	case syscall.SYS_TRUNCATE:
		return truncate(hostPath{addr: putPath(0, cString(a[0]))}, uint64(a[1]))
	case syscall.SYS_SYMLINKAT:
		return pathAt(0, a[1], a[2]).request(abi.HostSymlink, putPath(1, cString(a[0])), 0)
	}
	if a[1] == 0 {
		return fail(syscall.EFAULT)
	}
	p := pathAt(0, a[0], a[1])
	switch trap {
	case syscall.SYS_OPENAT:
		how := openFlags(a[2])
		if int(a[0]) == syscall.AT_ZONEINFO {
			how |= abi.OpenZone
		}
		return p.request(abi.HostOpen, uint64(how), uint64(a[3]&^umask))
	case syscall.SYS_MKDIRAT:
		return p.request(abi.HostMkdir, uint64(a[2]&^umask), 0)
	case syscall.SYS_UNLINKAT:
		if a[2]&atRemoveFolder != 0 {
			return p.request(abi.HostRemove, abi.RemoveFolder, 0)
		}
		return p.request(abi.HostRemove, abi.RemoveFile, 0)
	case syscall.SYS_RENAMEAT2:
		to := pathAt(1, a[2], a[3])
		return p.request(abi.HostRename, to.addr, to.folder)
	case syscall.SYS_LINKAT:
		to := pathAt(1, a[2], a[3])
		return p.request(abi.HostLink, to.addr, to.folder)
	case syscall.SYS_READLINKAT:
		out := bytes(a[2], a[3])
		if cString(a[1]) == "/proc/self/exe" {
			return int64(copy(out, executable()))
		}
		return min(receive(abi.HostReadlink, p.addr, out, p.folder), int64(len(out)))
	case syscall.SYS_FSTATAT:
		status, result := p.status(a[3])
		putStatus(a[2], status)
		return result
	case syscall.SYS_FACCESSAT:
		return p.access(a[2])
	case syscall.SYS_FCHMODAT:
		return p.chmod(a[2], 0)
	case sysFchmodat2:
		return p.chmod(a[2], a[3])
	case syscall.SYS_FCHOWNAT:
		_, result := p.status(a[4])
		return cmp.Or(result, chown(a[2], a[3]))
	case syscall.SYS_UTIMENSAT:
		return p.setTimes((*[2]syscall.Timespec)(pointer(a[2])), a[3])
	}
	return fail(syscall.ENOSYS)
}

func openFlags(flags uintptr) abi.OpenFlags {
	how := [...]abi.OpenFlags{abi.OpenRead, abi.OpenWrite, abi.OpenRead | abi.OpenWrite, 0}[flags&syscall.O_ACCMODE]
	for ours, linux := range abi.LinuxOpenFlags {
		if int(flags)&linux != 0 {
			how |= ours
		}
	}
	// These two are not in that table, because their numbers differ between processors.
	if flags&syscall.O_DIRECTORY != 0 {
		how |= abi.OpenDirectory
	}
	if flags&syscall.O_NOFOLLOW != 0 {
		how |= abi.OpenNoFollow
	}
	return how
}

// getcwd returns the length of the current folder's path with its final 0, as Linux does.
func getcwd(out []byte) int64 {
	n := receive(abi.HostRealPath, putPath(0, "."), out, 0)
	switch {
	case n < 0:
		return n
	case n >= int64(len(out)):
		return fail(syscall.ERANGE)
	}
	out[n] = 0
	return n + 1
}

func truncate(p hostPath, size uint64) int64 {
	fd := p.request(abi.HostOpen, uint64(abi.OpenWrite), 0)
	if fd < 0 {
		return fd
	}
	defer host(abi.HostClose, uint64(fd))
	return host(abi.HostTruncate, uint64(fd), size)
}

// executable is the path that the program would have if it lay in its folder. No file holds its image.
func executable() string {
	name := "program"
	if first := *(*uintptr)(pointer(argv)); first != 0 {
		name = path.Base(cString(first))
	}
	return abi.DirPath + "/" + name
}
