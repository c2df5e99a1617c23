//go:build amd64

package intercept

import (
	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/files"
)

func (c *call) unlink() (int64, error) {
	return c.do(files.Request{Op: files.OpRemove, Path: c.paths[0], OnlyFile: true})
}

func (c *call) rmdir() (int64, error) {
	return c.do(files.Request{Op: files.OpRemove, Path: c.paths[0], OnlyFolder: true})
}

func (c *call) unlinkat() (int64, error) {
	switch uint32(c.rest[0]) {
	case 0:
		return c.unlink()
	case unix.AT_REMOVEDIR:
		return c.rmdir()
	}
	return 0, unix.EINVAL
}

func (c *call) mkdir() (int64, error) {
	return c.do(files.Request{Op: files.OpMkdir, Path: c.paths[0], Mode: c.newMode(c.rest[0])})
}

func (c *call) rename() (int64, error) {
	return c.do(files.Request{Op: files.OpRename, Path: c.paths[0], To: c.paths[1]})
}

func (c *call) renameat2() (int64, error) {
	if uint32(c.rest[0]) != 0 {
		return 0, unix.EINVAL // as on any file system that lacks the flags
	}
	return c.rename()
}

func (c *call) getdents() (int64, error) {
	size := uint32(c.rest[1])
	reply := c.config.Files.Do(files.Request{Op: files.OpReadDir, FD: c.file.fd, Size: int64(size)})
	if reply.Errno != 0 {
		return 0, reply.Errno
	}
	var records []byte
	for _, e := range reply.Entries {
		records = e.AppendDirent(records)
	}
	return int64(len(records)), c.store(records, spanAt(c.rest[0], int(size)))
}

func (c *call) getcwd() (int64, error) {
	name := append([]byte(c.config.Dir), 0)
	if uint64(len(name)) > c.args[1] {
		return 0, unix.ERANGE
	}
	return int64(len(name)), c.store(name, spanAt(c.args[0], len(name)))
}
