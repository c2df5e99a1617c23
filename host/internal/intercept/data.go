//go:build amd64

package intercept

import (
	"encoding/binary"
	"io"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/files"
)

const maxSpans = 1024 // IOV_MAX

func (c *call) read() (int64, error)    { return c.transferBuffer(files.OpRead) }
func (c *call) write() (int64, error)   { return c.transferBuffer(files.OpWrite) }
func (c *call) pread() (int64, error)   { return c.transferBuffer(files.OpPread) }
func (c *call) pwrite() (int64, error)  { return c.transferBuffer(files.OpPwrite) }
func (c *call) readv() (int64, error)   { return c.transferVector(files.OpRead) }
func (c *call) writev() (int64, error)  { return c.transferVector(files.OpWrite) }
func (c *call) preadv() (int64, error)  { return c.transferVector(files.OpPread) }
func (c *call) pwritev() (int64, error) { return c.transferVector(files.OpPwrite) }

func (c *call) transferBuffer(op files.Op) (int64, error) {
	return c.transfer(op, []span{spanAt(c.rest[0], int(c.rest[1]))})
}

func (c *call) transferVector(op files.Op) (int64, error) {
	count := uint32(c.rest[1])
	if count > maxSpans {
		return 0, unix.EINVAL
	}
	vector := make([]byte, count*unix.SizeofIovec)
	if err := c.thread.read(vector, spanAt(c.rest[0], len(vector))); err != nil {
		return 0, err
	}
	var spans []span
	for ; len(vector) > 0; vector = vector[unix.SizeofIovec:] {
		spans = append(spans, spanAt(binary.NativeEndian.Uint64(vector), int(binary.NativeEndian.Uint64(vector[8:]))))
	}
	return c.transfer(op, spans)
}

// transfer moves files.MaxData at a time, and stops at the first short count.
func (c *call) transfer(op files.Op, spans []span) (done int64, err error) {
	for _, s := range spans {
		if s.Len < 0 {
			return 0, unix.EINVAL
		}
	}
	r, move := files.Request{Op: op, FD: c.file.fd}, c.writePart
	if op == files.OpRead || op == files.OpPread {
		move = c.readPart
	}
	for {
		if op == files.OpPread || op == files.OpPwrite {
			r.Offset = int64(c.rest[2]) + done
		}
		part, size := takePart(&spans)
		n, err := move(r, make([]byte, size), part)
		if err != nil && done == 0 {
			return 0, err
		}
		if done += n; n < int64(size) || len(spans) == 0 {
			return done, nil
		}
	}
}

// takePart removes up to files.MaxData bytes from the front of spans.
func takePart(spans *[]span) (part []span, size int) {
	for len(*spans) > 0 && size < files.MaxData {
		first := &(*spans)[0]
		n := min(first.Len, files.MaxData-size)
		part, size = append(part, span{Base: first.Base, Len: n}), size+n
		if first.Base, first.Len = first.Base+uintptr(n), first.Len-n; first.Len == 0 {
			*spans = (*spans)[1:]
		}
	}
	return part, size
}

func (c *call) readPart(r files.Request, buffer []byte, to []span) (int64, error) {
	n, err := files.Transfer(c.config.Files.Do, r, buffer)
	if err != nil {
		return 0, err
	}
	if err := c.store(buffer[:n], to...); err != nil {
		if r.Op == files.OpRead { // leave the bytes for the next read
			c.do(files.Request{Op: files.OpSeek, FD: r.FD, Offset: -n, Whence: io.SeekCurrent})
		}
		return 0, err
	}
	return n, nil
}

func (c *call) writePart(r files.Request, buffer []byte, from []span) (int64, error) {
	if err := c.thread.read(buffer, from...); err != nil {
		return 0, err
	}
	n, err := files.Transfer(c.config.Files.Do, r, buffer)
	if err == nil && c.file.flags.Load()&unix.O_DSYNC != 0 { // O_SYNC includes that bit
		if _, err := c.fsync(); err != nil {
			return 0, err
		}
	}
	return n, err
}

func (c *call) lseek() (int64, error) {
	return c.do(files.Request{Op: files.OpSeek, FD: c.file.fd, Offset: int64(c.rest[0]), Whence: uint64(uint32(c.rest[1]))})
}

func (c *call) fsync() (int64, error) { return c.do(files.Request{Op: files.OpSync, FD: c.file.fd}) }

func (c *call) ftruncate() (int64, error) {
	return c.do(files.Request{Op: files.OpTruncate, FD: c.file.fd, Size: int64(c.rest[0])})
}

func (c *call) truncate() (int64, error) {
	c.table.sweep()
	fd, err := c.do(files.Request{Op: files.OpOpen, Path: c.paths[0], Flags: openFlags(unix.O_WRONLY)})
	if err != nil {
		return 0, err
	}
	defer c.do(files.Request{Op: files.OpClose, FD: uint64(fd)})
	return c.do(files.Request{Op: files.OpTruncate, FD: uint64(fd), Size: int64(c.rest[0])})
}
