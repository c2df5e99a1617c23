package files

import (
	"io"
	"os"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/internal/abi"
)

// An openFile is what a descriptor stands for: a hostFile or a device.
type openFile interface {
	io.ReadWriteSeeker
	io.Closer
	pread(data []byte, offset int64) (int, error)
	pwrite(data []byte, offset int64) (int, error)
	serve(Request) (Reply, error) // any other request that names a descriptor
}

// addFile returns a descriptor for what open gives. It does not call open if there is none to spare.
func (f *Folder) addFile(open func() (openFile, error)) (Reply, error) {
	slot := slices.Index(f.files, nil)
	if slot < 0 {
		if slot = len(f.files); slot == maxFiles {
			return Reply{}, syscall.EMFILE
		}
		f.files = append(f.files, nil)
	}
	file, err := open()
	f.files[slot] = file
	return Reply{Value: int64(firstFile + slot)}, err
}

func (f *Folder) file(fd uint64) (openFile, error) {
	if fd < firstFile || fd-firstFile >= uint64(len(f.files)) || f.files[fd-firstFile] == nil {
		return nil, syscall.EBADF
	}
	return f.files[fd-firstFile], nil
}

func (f *Folder) serveDescriptor(r Request) (reply Reply, err error) {
	file, err := f.file(r.FD)
	if err != nil {
		return reply, err
	}
	switch r.Op {
	case OpClose:
		f.files[r.FD-firstFile] = nil
		return reply, file.Close()
	case OpRead, OpPread:
		return read(file, r)
	case OpWrite:
		reply.Value, err = moved(file.Write(r.Data))
	case OpPwrite:
		reply.Value, err = moved(file.pwrite(r.Data, r.Offset))
	case OpSeek:
		if r.Whence > io.SeekEnd {
			return reply, syscall.EINVAL
		}
		reply.Value, err = file.Seek(r.Offset, int(r.Whence))
	case OpIsatty:
		return reply, syscall.ENOTTY
	default:
		return file.serve(r)
	}
	return reply, err
}

func read(file openFile, r Request) (reply Reply, err error) {
	if r.Size < 0 || r.Size > MaxData {
		return reply, syscall.EINVAL
	}
	data := r.Into
	if int64(len(data)) != r.Size {
		data = make([]byte, r.Size)
	}
	var n int64
	if r.Op == OpPread {
		n, err = moved(file.pread(data, r.Offset))
	} else {
		n, err = moved(file.Read(data))
	}
	return Reply{Data: data[:n]}, err
}

// moved gives the result of a read or write as Linux would: a count or an error, never both.
func moved(n int, err error) (int64, error) {
	if n > 0 || err == io.EOF {
		return int64(n), nil
	}
	return 0, err
}

// A hostFile is an open file or folder, with the path that it was opened by.
type hostFile struct {
	*os.File
	root *os.Root
	path string
}

func (f hostFile) pread(data []byte, offset int64) (int, error) {
	return unix.Pread(int(f.Fd()), data, offset)
}

func (f hostFile) pwrite(data []byte, offset int64) (int, error) {
	return unix.Pwrite(int(f.Fd()), data, offset)
}

func (f hostFile) serve(r Request) (reply Reply, err error) {
	switch r.Op {
	case OpFstat:
		return describe(f.Stat())
	case OpTruncate:
		err = f.Truncate(r.Size)
	case OpSync:
		err = f.Sync()
	case OpSetAppend:
		flags := 0
		if r.Flags&abi.OpenAppend != 0 {
			flags = unix.O_APPEND
		}
		_, err = unix.FcntlInt(f.Fd(), unix.F_SETFL, flags)
	case OpReadDir:
		reply.Entries, err = readDir(f.File, r.Size)
	case OpFchmod:
		err = f.Chmod(permissions(r.Mode))
	case OpFsetTimes:
		err = f.setTimes(r.Times)
	case OpLock:
		reply.Lock, err = f.lock(r.Lock)
	}
	return reply, err
}
