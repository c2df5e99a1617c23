package serve

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"syscall"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/internal/abi"
)

// pathOps translates the requests whose first argument is a path.
var pathOps = map[abi.HostOp]files.Op{
	abi.HostOpen: files.OpOpen, abi.HostStat: files.OpStat, abi.HostStatus: files.OpStat, abi.HostRename: files.OpRename,
	abi.HostRemove: files.OpRemove, abi.HostMkdir: files.OpMkdir, abi.HostList: files.OpList,
	abi.HostChmod: files.OpChmod, abi.HostSetTimes: files.OpSetTimes, abi.HostReadlink: files.OpReadlink,
	abi.HostRealPath: files.OpRealPath, abi.HostChdir: files.OpChdir, abi.HostLink: files.OpLink, abi.HostSymlink: files.OpSymlink,
}

// descriptorOps translates the others.
var descriptorOps = map[abi.HostOp]files.Op{
	abi.HostClose: files.OpClose, abi.HostRead: files.OpRead, abi.HostWrite: files.OpWrite,
	abi.HostSeek: files.OpSeek, abi.HostFstat: files.OpFstat, abi.HostFstatus: files.OpFstat, abi.HostIsatty: files.OpIsatty,
	abi.HostPread: files.OpPread, abi.HostPwrite: files.OpPwrite, abi.HostTruncate: files.OpTruncate, abi.HostSync: files.OpSync,
	abi.HostSetAppend: files.OpSetAppend, abi.HostReadDir: files.OpReadDir, abi.HostLock: files.OpLock,
	abi.HostFchmod: files.OpFchmod, abi.HostFsetTimes: files.OpFsetTimes, abi.HostRandom: files.OpRandom,
}

// local reports whether the files are this computer's. Their requests are served at once,
// in the guest's own memory. Any others may take long, and wait for serveRemote.
func (s *Server) local() bool {
	_, ok := s.Files.(*files.Folder)
	return ok
}

func (s *Server) takeFileRequest(r abi.Request) {
	if s.local() {
		s.answer(result(s.serveFile(r.Op, r.Args)), r)
	} else if s.remote = append(s.remote, r); len(s.remote) == 1 {
		go s.serveRemote()
	}
}

// serveRemote answers the waiting requests in order. It takes and releases mu.
func (s *Server) serveRemote() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for ; s.mem != nil && len(s.remote) > 0; s.remote = s.remote[1:] {
		r := s.remote[0]
		if value := result(s.serveFile(r.Op, r.Args)); s.mem != nil {
			s.answer(value, r)
		}
	}
}

// do releases mu while a remote service works. It fails if the server is closed
// meanwhile, so after a failure the guest's memory must be left alone.
func (s *Server) do(r files.Request) files.Reply {
	if s.local() {
		return s.Files.Do(r)
	}
	r.Data, r.Into = bytes.Clone(r.Data), nil
	s.mu.Unlock()
	reply := s.Files.Do(r)
	s.mu.Lock()
	if s.mem == nil {
		return files.Reply{Errno: syscall.EIO}
	}
	return reply
}

// serveFile moves a request's arguments out of the guest's memory, and its results in.
func (s *Server) serveFile(op abi.HostOp, args [4]uint64) (int64, error) {
	r, err := s.decode(op, args)
	if err != nil {
		return 0, err
	}
	switch op {
	case abi.HostList:
		return s.list(r, args[1], args[2])
	case abi.HostRead, abi.HostWrite, abi.HostPread, abi.HostPwrite, abi.HostRandom:
		data, err := s.buffer(args[1], args[2], op != abi.HostWrite && op != abi.HostPwrite)
		if err != nil {
			return 0, cmp.Or(s.do(r).Err(), err) // a bad descriptor is reported before a bad buffer
		}
		return files.Transfer(s.do, r, data)
	}
	reply := s.do(r)
	if reply.Errno != 0 {
		return 0, reply.Errno
	}
	switch op {
	case abi.HostStat, abi.HostFstat:
		return 0, s.store(args[1], reply.Stat)
	case abi.HostStatus, abi.HostFstatus:
		return 0, s.store(args[1], abi.Status{Stat: reply.Stat, Accessed: reply.Accessed, Changed: reply.Changed})
	case abi.HostLock:
		return 0, s.store(args[1], reply.Lock)
	case abi.HostReadDir:
		for _, e := range reply.Entries {
			reply.Data = e.AppendDirent(reply.Data)
		}
		fallthrough
	case abi.HostReadlink, abi.HostRealPath:
		return int64(len(reply.Data)), s.store(args[1], reply.Data[:min(uint64(len(reply.Data)), args[2])])
	}
	return reply.Value, nil
}

// decode returns a request as the service takes it, but for the bytes to read or write.
func (s *Server) decode(op abi.HostOp, args [4]uint64) (r files.Request, err error) {
	if r.Op = pathOps[op]; r.Op == 0 {
		r.Op, r.FD = descriptorOps[op], args[0]
	} else if r.Path, err = s.path(args[0], args[3]); err != nil {
		return r, err
	}
	switch op {
	case abi.HostOpen, abi.HostSetAppend:
		r.Flags, r.Mode = abi.OpenFlags(args[1]), uint32(args[2])
		r.OnlyFolder, r.NoFollow = r.Flags&abi.OpenDirectory != 0, r.Flags&abi.OpenNoFollow != 0
	case abi.HostRename, abi.HostLink, abi.HostSymlink:
		r.To, err = s.path(args[1], args[2])
	case abi.HostRemove:
		r.OnlyFile, r.OnlyFolder = args[1] == abi.RemoveFile, args[1] == abi.RemoveFolder
	case abi.HostMkdir, abi.HostChmod, abi.HostFchmod:
		r.Mode = uint32(args[1])
	case abi.HostSeek:
		r.Offset, r.Whence = int64(args[1]), args[2]
	case abi.HostPread, abi.HostPwrite:
		r.Offset = int64(args[3])
	case abi.HostTruncate:
		r.Size = int64(args[1])
	case abi.HostReadDir:
		r.Size = int64(args[2])
	case abi.HostLock:
		err = s.load(args[1], &r.Lock)
	case abi.HostSetTimes, abi.HostFsetTimes:
		err = s.load(args[1], &r.Times)
		fallthrough
	case abi.HostStatus:
		r.NoFollow = abi.OpenFlags(args[2])&abi.OpenNoFollow != 0
	}
	return r, err
}

func (s *Server) path(addr, folder uint64) (files.Path, error) {
	path, ok := s.mem.String(abi.Addr(addr), files.MaxPath)
	if !ok && len(path) < files.MaxPath { // the service refuses one that is too long
		return files.Path{}, syscall.EFAULT
	}
	return files.Path{Name: []byte(path), At: folder}, nil
}

// buffer returns memory that the program itself could read, or write.
func (s *Server) buffer(addr, size uint64, write bool) ([]byte, error) {
	data, ok := s.mem.Bytes(abi.Addr(addr), size)
	if size != 0 && !(ok && memmap.Reaches(&s.mem.Boot, s.mem.Tables(), abi.Addr(addr), size, write)) {
		return nil, syscall.EFAULT
	}
	return data, nil
}

// load fills a structure from the program's memory.
func (s *Server) load(addr uint64, value any) error {
	place, err := s.buffer(addr, uint64(binary.Size(value)), false)
	if err == nil {
		_, err = binary.Decode(place, binary.LittleEndian, value)
	}
	return err
}

// store puts a structure, or bytes, in the program's memory.
func (s *Server) store(addr uint64, value any) error {
	place, err := s.buffer(addr, uint64(binary.Size(value)), true)
	if err == nil {
		_, err = binary.Encode(place, binary.LittleEndian, value)
	}
	return err
}

func (s *Server) list(r files.Request, addr, size uint64) (int64, error) {
	out, err := s.buffer(addr, size, true)
	if err != nil {
		return 0, err
	}
	var names []byte
	for {
		reply := s.do(r)
		if reply.Errno != 0 {
			return 0, reply.Errno
		}
		for _, e := range reply.Entries {
			if name := string(e.Name); name != "." && name != ".." {
				names = append(append(names, name...), 0)
			}
		}
		if r.Offset = reply.Value; r.Offset == 0 {
			copy(out, names)
			return int64(len(names)), nil
		}
	}
}
