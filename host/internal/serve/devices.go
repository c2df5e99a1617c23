package serve

import (
	"crypto/sha256"
	"encoding/binary"
	"io"
	"math/rand/v2"
	"syscall"

	"github.com/concurrent-c/backplane/internal/abi"
)

// The usual devices are served here. None of the host's own is ever opened.

// standardStreams are the names of the descriptors below firstFile.
var standardStreams = map[string]uint64{"/dev/stdin": 0, "/dev/stdout": 1, "/dev/stderr": 2}

// A device is an open /dev/null or the like.
type device struct {
	source io.Reader // nil if there is nothing to read
	full   bool      // it takes no bytes
	how    abi.OpenFlags
}

// deviceStat describes every device.
var deviceStat = abi.Stat{Mode: syscall.S_IFCHR | 0o666, Links: 1}

// findDevice returns the device that path names, or nil.
func (s *Server) findDevice(path string) *device {
	switch path {
	case "/dev/null":
		return &device{}
	case "/dev/zero":
		return &device{source: zeros{}}
	case "/dev/full":
		return &device{source: zeros{}, full: true}
	case "/dev/random", "/dev/urandom":
		return &device{source: s.random}
	}
	return nil
}

// randomBytes are new for each run, unless it has a seed, which then decides them.
func randomBytes(boot *abi.Boot) io.Reader {
	seed := boot.Seed[:]
	if boot.Irregular || boot.Lockstep {
		seed = binary.LittleEndian.AppendUint64(nil, boot.Jitter)
	}
	// The hash keeps these bytes apart from those that the kernel draws from the same seed.
	return rand.NewChaCha8(sha256.Sum256(append([]byte("/dev/random"), seed...)))
}

// isDevice reports whether path names a device or a standard stream.
func (s *Server) isDevice(path string) bool {
	_, standard := standardStreams[path]
	return standard || s.findDevice(path) != nil
}

// serveDevice carries out a request that names one.
func (s *Server) serveDevice(op abi.HostOp, path string, args [4]uint64) (int64, error) {
	const exclusive = abi.OpenCreate | abi.OpenExclusive
	how := abi.OpenFlags(args[1])
	fd, standard := standardStreams[path]
	switch {
	case op == abi.HostStat && standard:
		return s.serveStream(abi.HostFstat, fd, args)
	case op == abi.HostStat:
		return 0, s.putStat(args[1], deviceStat)
	case op != abi.HostOpen:
		return 0, syscall.EACCES
	case how&exclusive == exclusive:
		return 0, syscall.EEXIST
	case standard && (fd == 0 && how&abi.OpenRead == 0 || fd != 0 && how&abi.OpenWrite == 0):
		return 0, syscall.EACCES
	case standard: // the descriptor itself, whose bytes go through the console; closing it does nothing
		return int64(fd), nil
	}
	dev := s.findDevice(path)
	dev.how = how
	return s.addFile(func() (openFile, error) { return dev, nil })
}

func (d *device) Read(data []byte) (int, error) {
	switch {
	case d.how&abi.OpenRead == 0:
		return 0, syscall.EBADF
	case d.source == nil:
		return 0, io.EOF
	}
	return d.source.Read(data)
}

func (d *device) Write(data []byte) (int, error) {
	switch {
	case d.how&abi.OpenWrite == 0:
		return 0, syscall.EBADF
	case d.full:
		return 0, syscall.ENOSPC
	}
	return len(data), nil
}

func (*device) Seek(int64, int) (int64, error) { return 0, nil }

func (*device) Close() error { return nil }

func (*device) describe() (abi.Stat, error) { return deviceStat, nil }

type zeros struct{}

func (zeros) Read(data []byte) (int, error) {
	clear(data)
	return len(data), nil
}
