package files

import (
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A program's file locks are the host's own, so they hold against other runs and other programs.

var (
	recordTypes = map[uint64]int16{abi.LockNone: unix.F_UNLCK, abi.LockShared: unix.F_RDLCK, abi.LockExclusive: unix.F_WRLCK}
	flockTypes  = map[uint64]int{abi.LockNone: unix.LOCK_UN, abi.LockShared: unix.LOCK_SH, abi.LockExclusive: unix.LOCK_EX}

	lockCommands = map[uint64]int{
		0:                                 unix.F_SETLK,
		abi.LockTest:                      unix.F_GETLK,
		abi.LockOfOpenFile:                unix.F_OFD_SETLK,
		abi.LockOfOpenFile | abi.LockTest: unix.F_OFD_GETLK,
	}
)

// lock never waits: it fails with EAGAIN. A test gives the lock that is in the way, or one of the type abi.LockNone.
func (f hostFile) lock(l abi.FileLock) (abi.FileLock, error) {
	recordType, known := recordTypes[l.Type]
	if known && l.Flags == abi.LockWholeFile {
		return l, unix.Flock(int(f.Fd()), flockTypes[l.Type]|unix.LOCK_NB)
	}
	command, possible := lockCommands[l.Flags]
	if !known || !possible || l.Whence > unix.SEEK_END {
		return l, syscall.EINVAL
	}
	record := unix.Flock_t{Type: recordType, Whence: int16(l.Whence), Start: l.Start, Len: l.Length}
	if err := unix.FcntlFlock(f.Fd(), command, &record); err != nil {
		return l, err
	}
	for ours, theirs := range recordTypes {
		if theirs == record.Type {
			l.Type = ours
		}
	}
	l.Whence, l.Start, l.Length = uint64(record.Whence), record.Start, record.Len
	return l, nil
}
