package files

import (
	cryptorand "crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"math/rand/v2"
	"syscall"

	"golang.org/x/sys/unix"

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
func (f *Folder) findDevice(path string) *device {
	switch path {
	case "/dev/null":
		return &device{}
	case "/dev/zero":
		return &device{source: zeros{}}
	case "/dev/full":
		return &device{source: zeros{}, full: true}
	case "/dev/random", "/dev/urandom":
		return &device{source: f.random}
	}
	return nil
}

// randomBytes are new for each run, unless it has a seed, which then decides them.
func randomBytes(o Options) io.Reader {
	if !o.Seeded {
		return cryptorand.Reader
	}
	seed := binary.LittleEndian.AppendUint64(nil, o.Seed)
	// The hash keeps these bytes apart from those that the kernel draws from the same seed.
	return rand.NewChaCha8(sha256.Sum256(append([]byte("/dev/random"), seed...)))
}

// isDevice reports whether path names a device or a standard stream.
func (f *Folder) isDevice(path string) bool {
	_, standard := standardStreams[path]
	return standard || f.findDevice(path) != nil
}

// serveDevice carries out a request that names one.
func (f *Folder) serveDevice(r Request, path string) (Reply, error) {
	fd, standard := standardStreams[path]
	switch {
	case r.Op == OpStat && standard:
		return f.serveStream(OpFstat, fd)
	case r.Op == OpStat:
		return Reply{Stat: deviceStat}, nil
	case r.Op == OpAccess && r.Mode&unix.X_OK == 0:
		return Reply{}, nil
	case r.Op != OpOpen:
		return Reply{}, syscall.EACCES
	case r.OnlyFolder:
		return Reply{}, syscall.ENOTDIR
	case r.Flags&exclusive == exclusive:
		return Reply{}, syscall.EEXIST
	case standard && (fd == 0 && r.Flags&abi.OpenRead == 0 || fd != 0 && r.Flags&abi.OpenWrite == 0):
		return Reply{}, syscall.EACCES
	case standard: // the descriptor itself, whose bytes go through the console; closing it does nothing
		return Reply{Value: int64(fd)}, nil
	}
	dev := f.findDevice(path)
	dev.how = r.Flags
	return f.addFile(func() (openFile, error) { return dev, nil })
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

func (d *device) pread(data []byte, _ int64) (int, error) { return d.Read(data) }

func (d *device) pwrite(data []byte, _ int64) (int, error) { return d.Write(data) }

func (*device) serve(r Request) (Reply, error) {
	switch r.Op {
	case OpFstat:
		return Reply{Stat: deviceStat}, nil
	case OpSetAppend:
		return Reply{}, nil
	case OpReadDir:
		return Reply{}, syscall.ENOTDIR
	}
	return Reply{}, syscall.EINVAL
}

type zeros struct{}

func (zeros) Read(data []byte) (int, error) {
	clear(data)
	return len(data), nil
}
