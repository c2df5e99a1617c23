package serve

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/term"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

const (
	firstFile = 3    // the descriptors below are the standard streams
	maxFiles  = 512  // FOPEN_MAX in the C library
	maxPath   = 4096 // FILENAME_MAX
)

// An openFile is what a descriptor stands for: a hostFile or a device.
type openFile interface {
	io.ReadWriteSeeker
	io.Closer
	describe() (abi.Stat, error)
}

type hostFile struct{ *os.File }

func (f hostFile) describe() (abi.Stat, error) {
	info, err := f.Stat()
	if err != nil {
		return abi.Stat{}, err
	}
	return describe(info), nil
}

// serveFile carries out a request that names a path or a descriptor.
func (s *Server) serveFile(op abi.HostOp, args [4]uint64) (int64, error) {
	switch op {
	case abi.HostOpen, abi.HostStat, abi.HostRename, abi.HostRemove, abi.HostMkdir, abi.HostList:
		path, err := s.path(args[0])
		if err != nil {
			return 0, err
		}
		if s.isDevice(path) {
			return s.serveDevice(op, path, args)
		}
		return s.servePath(op, path, args)
	case abi.HostClose, abi.HostRead, abi.HostWrite, abi.HostSeek, abi.HostFstat, abi.HostIsatty:
		fd := args[0]
		if fd < firstFile {
			return s.serveStream(op, fd, args)
		}
		if fd-firstFile >= uint64(len(s.files)) || s.files[fd-firstFile] == nil {
			return 0, syscall.EBADF
		}
		return s.serveDescriptor(op, &s.files[fd-firstFile], args)
	}
	return 0, syscall.EINVAL
}

func (s *Server) path(addr uint64) (string, error) {
	path, ok := s.mem.String(abi.Addr(addr), maxPath)
	switch {
	case len(path) == maxPath:
		return "", syscall.ENAMETOOLONG
	case !ok:
		return "", syscall.EFAULT
	case path == "":
		return "", syscall.ENOENT
	}
	return path, nil
}

// buffer returns memory that the program itself could read, or write.
func (s *Server) buffer(addr, size uint64, write bool) ([]byte, error) {
	data, ok := s.mem.Bytes(abi.Addr(addr), size)
	if size != 0 && !(ok && memmap.Reaches(&s.mem.Boot, abi.Addr(addr), size, write)) {
		return nil, syscall.EFAULT
	}
	return data, nil
}

func (s *Server) servePath(op abi.HostOp, path string, args [4]uint64) (int64, error) {
	dir, path, err := s.folderOf(path)
	if err != nil {
		return 0, err
	}
	switch op {
	case abi.HostOpen:
		return s.addFile(func() (openFile, error) {
			return open(dir, path, abi.OpenFlags(args[1]), fs.FileMode(args[2])&fs.ModePerm)
		})
	case abi.HostStat:
		info, err := dir.Stat(path)
		if err != nil {
			return 0, err
		}
		return 0, s.putStat(args[1], describe(info))
	case abi.HostRename:
		to, err := s.path(args[1])
		if err != nil {
			return 0, err
		}
		other, to, err := s.folderOf(to)
		if err != nil || other != dir {
			return 0, cmp.Or[error](err, syscall.EXDEV)
		}
		return 0, rename(dir, path, to)
	case abi.HostList:
		return s.list(dir, path, args[1], args[2])
	case abi.HostRemove:
		return 0, remove(dir, path, args[1])
	default:
		return 0, dir.Mkdir(path, fs.FileMode(args[1])&fs.ModePerm)
	}
}

// addFile returns a descriptor for what open gives. It does not call open if there is none to spare.
func (s *Server) addFile(open func() (openFile, error)) (int64, error) {
	slot := slices.Index(s.files, nil)
	if slot < 0 {
		if slot = len(s.files); slot == maxFiles {
			return 0, syscall.EMFILE
		}
		s.files = append(s.files, nil)
	}
	file, err := open()
	s.files[slot] = file
	return int64(firstFile + slot), err
}

// open gives only files and folders: a device or a named pipe could block the server.
func open(dir *os.Root, path string, how abi.OpenFlags, mode fs.FileMode) (openFile, error) {
	flags := syscall.O_NONBLOCK | syscall.O_NOCTTY
	switch how & (abi.OpenRead | abi.OpenWrite) {
	case abi.OpenWrite:
		flags |= os.O_WRONLY
	case abi.OpenRead | abi.OpenWrite:
		flags |= os.O_RDWR
	}
	for ours, theirs := range abi.LinuxOpenFlags {
		if how&ours != 0 {
			flags |= theirs
		}
	}
	file, err := dir.OpenFile(path, flags, mode)
	if errors.Is(err, syscall.ENXIO) { // a socket, or a pipe with no reader
		return nil, syscall.EACCES
	} else if err != nil {
		return nil, err
	}
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() && !info.IsDir() {
		file.Close()
		return nil, syscall.EACCES
	}
	return hostFile{file}, nil
}

func (s *Server) list(dir *os.Root, path string, addr, size uint64) (int64, error) {
	out, err := s.buffer(addr, size, true)
	if err != nil {
		return 0, err
	}
	folder, err := dir.OpenFile(path, syscall.O_DIRECTORY, 0)
	if err != nil {
		return 0, err
	}
	defer folder.Close()
	names, err := folder.Readdirnames(0)
	text := strings.Join(append(names, ""), "\x00")
	copy(out, text)
	return int64(len(text)), err
}

func (s *Server) serveDescriptor(op abi.HostOp, slot *openFile, args [4]uint64) (int64, error) {
	file := *slot
	switch op {
	case abi.HostClose:
		*slot = nil
		return 0, file.Close()
	case abi.HostRead, abi.HostWrite:
		data, err := s.buffer(args[1], args[2], op == abi.HostRead)
		if err != nil {
			return 0, err
		}
		move := file.Write
		if op == abi.HostRead {
			move = file.Read
		}
		n, err := move(data)
		if n > 0 || err == io.EOF {
			err = nil
		}
		return int64(n), err
	case abi.HostSeek:
		if args[2] > io.SeekEnd {
			return 0, syscall.EINVAL
		}
		return file.Seek(int64(args[1]), int(args[2]))
	case abi.HostFstat:
		stat, err := file.describe()
		if err != nil {
			return 0, err
		}
		return 0, s.putStat(args[1], stat)
	default:
		return 0, syscall.ENOTTY
	}
}

// serveStream answers for a standard stream, whose bytes go through the console.
// It is a terminal or a pipe, whatever the host has behind it.
func (s *Server) serveStream(op abi.HostOp, fd uint64, args [4]uint64) (int64, error) {
	file, _ := []any{s.Stdin, s.Stdout, s.Stderr}[fd].(*os.File)
	terminal := file != nil && term.IsTerminal(int(file.Fd()))
	switch {
	case op == abi.HostClose:
		return 0, nil
	case op == abi.HostSeek:
		return 0, syscall.ESPIPE
	case op == abi.HostFstat && terminal:
		return 0, s.putStat(args[1], abi.Stat{Mode: syscall.S_IFCHR | 0o600, Links: 1})
	case op == abi.HostFstat:
		return 0, s.putStat(args[1], abi.Stat{Mode: syscall.S_IFIFO | 0o600, Links: 1})
	case op == abi.HostIsatty && terminal:
		return 1, nil
	case op == abi.HostIsatty:
		return 0, syscall.ENOTTY
	}
	return 0, syscall.EBADF
}

func describe(info fs.FileInfo) abi.Stat {
	raw := info.Sys().(*syscall.Stat_t)
	return abi.Stat{Mode: uint64(raw.Mode), Size: info.Size(), Links: uint64(raw.Nlink), Inode: raw.Ino, Modified: info.ModTime().UnixNano()}
}

func (s *Server) putStat(addr uint64, stat abi.Stat) error {
	place, err := s.buffer(addr, uint64(binary.Size(stat)), true)
	if err == nil {
		_, err = binary.Encode(place, binary.LittleEndian, stat)
	}
	return err
}
