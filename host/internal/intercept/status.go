//go:build amd64

package intercept

import (
	"encoding/binary"
	"os"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/internal/abi"
)

const (
	servedMajor = 240          // of st_dev; Linux leaves this number to local use
	blockSize   = 64 * abi.KiB // the size of buffer to use, for each request may cross a network
	sectorSize  = 512          // the unit of st_blocks
)

func (c *call) stat() (int64, error)    { return c.storeStat(c.statRequest(0)) }
func (c *call) lstat() (int64, error)   { return c.storeStat(c.statRequest(unix.AT_SYMLINK_NOFOLLOW)) }
func (c *call) fstatat() (int64, error) { return c.storeStat(c.statRequest(c.rest[1])) }

func (c *call) fstat() (int64, error) {
	return c.storeStat(files.Request{Op: files.OpFstat, FD: c.file.fd})
}

func (c *call) statRequest(flags uint64) files.Request {
	path := c.paths[0]
	if len(path.Name) == 0 && flags&unix.AT_EMPTY_PATH != 0 {
		if path.At != 0 {
			return files.Request{Op: files.OpFstat, FD: path.At}
		}
		path.Name = []byte(".")
	}
	return files.Request{Op: files.OpStat, Path: path, NoFollow: flags&unix.AT_SYMLINK_NOFOLLOW != 0}
}

// describe fills in what the service does not tell: the program owns every file, which has only one time.
func (c *call) describe(r files.Request) (unix.Stat_t, error) {
	reply := c.config.Files.Do(r)
	s, modified := reply.Stat, unix.NsecToTimespec(reply.Stat.Modified)
	return unix.Stat_t{
		Dev: unix.Mkdev(servedMajor, 0), Ino: s.Inode, Nlink: s.Links, Mode: uint32(s.Mode), Uid: uint32(os.Geteuid()), Gid: uint32(os.Getegid()),
		Size: s.Size, Blksize: blockSize, Blocks: (s.Size + sectorSize - 1) / sectorSize, Atim: modified, Mtim: modified, Ctim: modified,
	}, reply.Err()
}

func (c *call) storeStat(r files.Request) (int64, error) {
	s, err := c.describe(r)
	if err != nil {
		return 0, err
	}
	return 0, c.storeStruct(s, c.rest[0])
}

func (c *call) statx() (int64, error) {
	s, err := c.describe(c.statRequest(c.rest[0]))
	if err != nil {
		return 0, err
	}
	modified := unix.StatxTimestamp{Sec: s.Mtim.Sec, Nsec: uint32(s.Mtim.Nsec)}
	return 0, c.storeStruct(unix.Statx_t{
		Mask: unix.STATX_BASIC_STATS, Dev_major: servedMajor, Ino: s.Ino, Nlink: uint32(s.Nlink), Mode: uint16(s.Mode), Uid: s.Uid, Gid: s.Gid,
		Size: uint64(s.Size), Blksize: blockSize, Blocks: uint64(s.Blocks), Atime: modified, Mtime: modified, Ctime: modified,
	}, c.rest[2])
}

func (c *call) storeStruct(value any, addr uint64) error {
	data, err := binary.Append(nil, binary.NativeEndian, value)
	if err != nil {
		return err
	}
	return c.store(data, spanAt(addr, len(data)))
}

func (c *call) access() (int64, error) {
	return c.do(files.Request{Op: files.OpAccess, Path: c.paths[0], Mode: uint32(c.rest[0])})
}

func (c *call) faccessat2() (int64, error) {
	if uint32(c.rest[1])&^unix.AT_EACCESS != 0 {
		return 0, unix.ENOSYS // libraries then work it out from fstatat
	}
	return c.access()
}

func (c *call) readlink() (int64, error) {
	size := int(int32(c.rest[1]))
	if size <= 0 {
		return 0, unix.EINVAL
	}
	reply := c.config.Files.Do(files.Request{Op: files.OpReadlink, Path: c.paths[0]})
	if reply.Errno != 0 {
		return 0, reply.Errno
	}
	target := reply.Data[:min(size, len(reply.Data))]
	return int64(len(target)), c.store(target, spanAt(c.rest[0], size))
}
