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

// fileOps translates the requests that name a path or a descriptor.
var fileOps = map[abi.HostOp]files.Op{
	abi.HostOpen: files.OpOpen, abi.HostStat: files.OpStat, abi.HostRename: files.OpRename,
	abi.HostRemove: files.OpRemove, abi.HostMkdir: files.OpMkdir, abi.HostList: files.OpList,
	abi.HostClose: files.OpClose, abi.HostRead: files.OpRead, abi.HostWrite: files.OpWrite,
	abi.HostSeek: files.OpSeek, abi.HostFstat: files.OpFstat, abi.HostIsatty: files.OpIsatty,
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
func (s *Server) serveFile(op abi.HostOp, args [4]uint64) (_ int64, err error) {
	r := files.Request{Op: fileOps[op]}
	switch op {
	case abi.HostOpen, abi.HostStat, abi.HostRename, abi.HostRemove, abi.HostMkdir, abi.HostList:
		if r.Path, err = s.path(args[0]); err != nil {
			return 0, err
		}
	default:
		r.FD = args[0]
	}
	switch op {
	case abi.HostOpen:
		r.Flags, r.Mode = abi.OpenFlags(args[1]), uint32(args[2])
	case abi.HostRename:
		if r.To, err = s.path(args[1]); err != nil {
			return 0, err
		}
	case abi.HostRemove:
		r.OnlyFile, r.OnlyFolder = args[1] == abi.RemoveFile, args[1] == abi.RemoveFolder
	case abi.HostMkdir:
		r.Mode = uint32(args[1])
	case abi.HostSeek:
		r.Offset, r.Whence = int64(args[1]), args[2]
	case abi.HostStat, abi.HostFstat:
		return 0, s.stat(r, args[1])
	case abi.HostList:
		return s.list(r, args[1], args[2])
	case abi.HostRead, abi.HostWrite:
		data, err := s.buffer(args[1], args[2], op == abi.HostRead)
		if err != nil {
			return 0, cmp.Or(s.do(r).Err(), err) // a bad descriptor is reported before a bad buffer
		}
		return files.Transfer(s.do, r, data)
	}
	reply := s.do(r)
	return reply.Value, reply.Err()
}

func (s *Server) path(addr uint64) (files.Path, error) {
	path, ok := s.mem.String(abi.Addr(addr), files.MaxPath)
	if !ok && len(path) < files.MaxPath { // the service refuses one that is too long
		return files.Path{}, syscall.EFAULT
	}
	return files.Path{Name: []byte(path)}, nil
}

// buffer returns memory that the program itself could read, or write.
func (s *Server) buffer(addr, size uint64, write bool) ([]byte, error) {
	data, ok := s.mem.Bytes(abi.Addr(addr), size)
	if size != 0 && !(ok && memmap.Reaches(&s.mem.Boot, abi.Addr(addr), size, write)) {
		return nil, syscall.EFAULT
	}
	return data, nil
}

func (s *Server) stat(r files.Request, addr uint64) error {
	reply := s.do(r)
	if reply.Errno != 0 {
		return reply.Errno
	}
	place, err := s.buffer(addr, uint64(binary.Size(reply.Stat)), true)
	if err == nil {
		_, err = binary.Encode(place, binary.LittleEndian, reply.Stat)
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
