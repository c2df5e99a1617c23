//go:build tamago

package system

import (
	"slices"
	"syscall"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Locks on files are the host's own. It never waits for one, so a call that should wait asks again and again.

const lockRetry = 5 * time.Millisecond

// These give Linux's numbers for each type of abi.FileLock.
var (
	flockTypes  = [...]uintptr{abi.LockNone: syscall.LOCK_UN, abi.LockShared: syscall.LOCK_SH, abi.LockExclusive: syscall.LOCK_EX}
	recordTypes = [...]int16{abi.LockNone: syscall.F_UNLCK, abi.LockShared: syscall.F_RDLCK, abi.LockExclusive: syscall.F_WRLCK}
)

// The host refuses the type that an unknown number gives.
func flock(fd, how uintptr) int64 {
	lock := abi.FileLock{Flags: abi.LockWholeFile, Type: uint64(slices.Index(flockTypes[:], how&^syscall.LOCK_NB))}
	return lockFile(fd, &lock, how&syscall.LOCK_NB == 0)
}

// fcntl serves only record locks. That F_GETFL fails is what keeps package os from using a poller, of which there is none.
func fcntl(fd, command, arg uintptr) int64 {
	if command != syscall.F_GETLK && command != syscall.F_SETLK && command != syscall.F_SETLKW {
		return fail(syscall.ENOSYS)
	}
	record := (*syscall.Flock_t)(pointer(arg))
	lock := abi.FileLock{Type: uint64(slices.Index(recordTypes[:], record.Type)), Whence: uint64(record.Whence), Start: record.Start, Length: record.Len}
	if command != syscall.F_GETLK {
		return lockFile(fd, &lock, command == syscall.F_SETLKW)
	}
	lock.Flags = abi.LockTest
	result := lockFile(fd, &lock, false)
	if result == 0 {
		*record = syscall.Flock_t{Type: recordTypes[lock.Type], Whence: int16(lock.Whence), Start: lock.Start, Len: lock.Length, Pid: -1}
	}
	return result
}

// lockFile takes mu for each request, and does not hold it while it waits.
func lockFile(fd uintptr, lock *abi.FileLock, wait bool) int64 {
	for {
		mu.Lock()
		addr, shared := inWindow[abi.FileLock]()
		*shared = *lock
		result := host(abi.HostLock, uint64(fd), addr)
		*lock = *shared
		mu.Unlock()
		if !wait || result != fail(syscall.EAGAIN) {
			return result
		}
		time.Sleep(lockRetry)
	}
}
