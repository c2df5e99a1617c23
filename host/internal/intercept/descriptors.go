//go:build amd64

package intercept

import (
	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/internal/abi"
)

const (
	settableFlags = unix.O_APPEND | unix.O_NONBLOCK // by F_SETFL
	keptFlags     = unix.O_ACCMODE | unix.O_SYNC | settableFlags

	ioctlClearCloseOnExec, ioctlSetCloseOnExec = 0x5450, 0x5451 // FIONCLEX and FIOCLEX
)

var accessModes = map[uint32]abi.OpenFlags{unix.O_RDONLY: abi.OpenRead, unix.O_WRONLY: abi.OpenWrite, unix.O_RDWR: abi.OpenRead | abi.OpenWrite}

func openFlags(flags uint32) abi.OpenFlags {
	how := accessModes[flags&unix.O_ACCMODE]
	for ours, theirs := range abi.LinuxOpenFlags {
		if flags&uint32(theirs) != 0 {
			how |= ours
		}
	}
	return how
}

// newMode takes from a mode what the program has added to its umask. The service applies its own.
func (c *call) newMode(mode uint64) uint32 { return uint32(mode) &^ (c.thread.umask() &^ c.umask) }

func (c *call) open() (int64, error) { return c.openFile(uint32(c.rest[0]), c.rest[1]) }

func (c *call) creat() (int64, error) {
	return c.openFile(unix.O_WRONLY|unix.O_CREAT|unix.O_TRUNC, c.rest[0])
}

func (c *call) openFile(flags uint32, mode uint64) (int64, error) {
	if flags&unix.O_PATH != 0 { // it is opened for reading instead
		flags &= unix.O_CLOEXEC | unix.O_DIRECTORY | unix.O_NOFOLLOW
	}
	if flags&unix.O_TMPFILE == unix.O_TMPFILE {
		return 0, unix.EOPNOTSUPP
	}
	r := files.Request{Op: files.OpOpen, Path: c.paths[0], Flags: openFlags(flags), OnlyFolder: flags&unix.O_DIRECTORY != 0, NoFollow: flags&unix.O_NOFOLLOW != 0}
	if flags&unix.O_CREAT != 0 {
		r.Mode = c.newMode(mode)
	}
	c.table.sweep()
	fd, err := c.do(r)
	if err != nil {
		return 0, err
	}
	f, err := c.table.add(uint64(fd))
	if err != nil {
		c.do(files.Request{Op: files.OpClose, FD: uint64(fd)})
		return 0, err
	}
	c.held = append(c.held, f)
	f.flags.Store(int32(flags & keptFlags))
	return c.newPlaceholder(f, 0, flags)
}

func (c *call) dup() (int64, error) { return c.newPlaceholder(c.file, 0, 0) }

// dup2 refuses a number whose calls the filter would not trap.
func (c *call) dup2() (int64, error) {
	if !mayBeServed(int32(c.rest[0])) {
		return 0, unix.EOPNOTSUPP
	}
	return 0, errPass
}

func (c *call) fcntl() (int64, error) {
	switch command, arg := int32(c.rest[0]), int32(c.rest[1]); command {
	case unix.F_GETFD, unix.F_SETFD:
		return 0, errPass
	case unix.F_DUPFD:
		return c.newPlaceholder(c.file, int(arg), 0)
	case unix.F_DUPFD_CLOEXEC:
		return c.newPlaceholder(c.file, int(arg), unix.O_CLOEXEC)
	case unix.F_GETFL:
		return int64(c.file.flags.Load()), nil
	case unix.F_SETFL:
		return 0, c.setFlags(arg)
	case unix.F_GETLK, unix.F_SETLK, unix.F_SETLKW, unix.F_OFD_GETLK, unix.F_OFD_SETLK, unix.F_OFD_SETLKW:
		return 0, unix.ENOLCK
	}
	return 0, unix.EINVAL
}

func (c *call) setFlags(flags int32) error {
	before := c.file.flags.Load()
	if (flags^before)&unix.O_APPEND != 0 {
		if _, err := c.do(files.Request{Op: files.OpSetAppend, FD: c.file.fd, Flags: openFlags(uint32(flags))}); err != nil {
			return err
		}
	}
	c.file.flags.Store(before&^settableFlags | flags&settableFlags)
	return nil
}

func (c *call) ioctl() (int64, error) {
	if request := uint32(c.rest[0]); request == ioctlClearCloseOnExec || request == ioctlSetCloseOnExec {
		return 0, errPass
	}
	return 0, unix.ENOTTY
}

func (c *call) mmap() (int64, error) {
	if c.args[3]&unix.MAP_ANONYMOUS != 0 { // the descriptor means nothing
		return 0, errPass
	}
	return 0, unix.ENODEV
}
