//go:build tamago

package system

import (
	"syscall"

	"github.com/concurrent-c/backplane/internal/abi"
)

// What a file has besides its bytes: its mode, its owner and its times.
// The caller of a function that asks the host holds mu, and a Status lasts until the next request.

func fileStatus(fd uint64) (*abi.Status, int64) {
	addr, status := inWindow[abi.Status]()
	return status, host(abi.HostFstatus, fd, addr)
}

func (p hostPath) status(flags uintptr) (*abi.Status, int64) {
	addr, status := inWindow[abi.Status]()
	return status, p.request(abi.HostStatus, addr, noFollow(flags))
}

func noFollow(flags uintptr) uint64 {
	if flags&atNoFollow != 0 {
		return uint64(abi.OpenNoFollow)
	}
	return 0
}

// putStatus fills the syscall.Stat_t at out. Every file is shown as user 0's.
func putStatus(out uintptr, s *abi.Status) {
	const blockSize = 512 // the unit of st_blocks
	*(*syscall.Stat_t)(pointer(out)) = syscall.Stat_t{
		Mode: uint32(s.Stat.Mode), Size: s.Stat.Size, Nlink: uint32(s.Stat.Links), Ino: s.Stat.Inode,
		Dev:     s.Stat.Mode & syscall.S_IFMT, // so that os.SameFile tells a stream from a device, which have no inodes
		Blksize: abi.PageSize, Blocks: (s.Stat.Size + blockSize - 1) / blockSize,
		Mtim: syscall.NsecToTimespec(s.Stat.Modified), Atim: syscall.NsecToTimespec(s.Accessed), Ctim: syscall.NsecToTimespec(s.Changed),
	}
}

// access goes by the rights of the file's owner, as the C library's does.
func (p hostPath) access(mode uintptr) int64 {
	status, result := p.status(0)
	if result == 0 && uint64(mode)&^(status.Stat.Mode>>6&7) != 0 {
		return fail(syscall.EACCES)
	}
	return result
}

func (p hostPath) chmod(mode, flags uintptr) int64 {
	if flags&atNoFollow != 0 {
		if status, result := p.status(flags); result == 0 && status.Stat.Mode&syscall.S_IFMT == syscall.S_IFLNK {
			return fail(syscall.EOPNOTSUPP)
		}
	}
	return p.request(abi.HostChmod, uint64(mode), 0)
}

// chown succeeds if it would change nothing: each number is 0, or -1 for no change.
func chown(user, group uintptr) int64 {
	for _, id := range [...]int32{int32(user), int32(group)} {
		if id != 0 && id != -1 {
			return fail(syscall.EPERM)
		}
	}
	return 0
}

// setTimes takes the times of access and of modification, or nil for the present.
func (p hostPath) setTimes(given *[2]syscall.Timespec, flags uintptr) int64 {
	addr, times := inWindow[abi.FileTimes]()
	*times = abi.FileTimes{Accessed: abi.TimeNow, Modified: abi.TimeNow}
	if given != nil {
		*times = abi.FileTimes{Accessed: fileTime(given[0]), Modified: fileTime(given[1])}
	}
	return p.request(abi.HostSetTimes, addr, noFollow(flags))
}

func fileTime(t syscall.Timespec) int64 {
	const now, omit = 1<<30 - 1, 1<<30 - 2 // UTIME_NOW and UTIME_OMIT
	switch t.Nsec {
	case now:
		return abi.TimeNow
	case omit:
		return abi.TimeKept
	}
	return t.Nano()
}
