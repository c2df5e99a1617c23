package files

import (
	"io"
	"os"
	"path"
	"sync"
	"syscall"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Options describe the run that a Folder serves.
type Options struct {
	// The streams are neither read nor written. A program may ask which of them are terminals.
	Stdin          io.Reader
	Stdout, Stderr io.Writer

	Start  string // the first current folder, as a path from the program's folder
	Seeded bool   // Seed decides the bytes of /dev/random, and the host's time zones are hidden
	Seed   uint64

	// A Go program also has a scratch folder that lasts until Close, time zones, absolute symbolic
	// links, and the host's own name for its folder. Env is its environment, which may name zones.
	Go  bool
	Env []string
}

// A Folder is the Service for the files beneath one folder of this computer. It trusts no Request.
type Folder struct {
	*shared
	original bool       // it came from Open, and not from Share
	closed   bool       // guarded by mu
	files    []openFile // by descriptor, from firstFile; guarded by mu
	current  string     // the absolute path of the current folder; guarded by mu
}

// shared is what the machines of one run have in common.
type shared struct {
	options   Options
	hostPaths []string // of dir, for a Go program; the first has no symbolic link

	mu      sync.Mutex // guards the rest
	dir     *os.Root   // nil once the original is closed
	scratch *os.Root   // nil until it is used
	random  io.Reader  // behind /dev/random
}

// Open begins to serve dir. The caller must Close the Folder.
func Open(dir string, o Options) (*Folder, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	s := &shared{options: o, dir: root, random: randomBytes(o)}
	if o.Go {
		s.hostPaths = absolutePaths(dir)
	}
	f := s.newFolder()
	f.original = true
	return f, nil
}

func (s *shared) newFolder() *Folder {
	return &Folder{shared: s, current: path.Join(abi.DirPath, s.options.Start)}
}

// Share returns a Folder for another machine: the same files, but descriptors and a current folder of its own.
// It serves until either it or f is closed. The caller must Close it.
func (f *Folder) Share() *Folder { return f.newFolder() }

// Close closes the program's files. Later requests fail with EIO. It takes and releases mu.
func (f *Folder) Close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, file := range f.files {
		if file != nil {
			file.Close()
		}
	}
	f.files, f.closed = nil, true
	if f.original && f.dir != nil {
		f.dir.Close()
		f.dir = nil
		f.dropScratch()
	}
}

// Do carries out a request. It takes and releases mu.
func (f *Folder) Do(r Request) Reply {
	f.mu.Lock()
	defer f.mu.Unlock()
	var reply Reply
	var err error
	switch {
	case f.closed || f.dir == nil:
		err = syscall.EIO
	case r.Op < OpOpen || r.Op > OpRandom || len(r.Data) > MaxData:
		err = syscall.EINVAL
	case r.Op == OpRandom:
		reply, err = read(&device{source: f.random, how: abi.OpenRead}, r)
	case r.Op == OpOpen && r.Flags&abi.OpenZone != 0 && f.options.Go:
		reply, err = f.openZone(r.Path)
	case r.Op < OpClose:
		reply, err = f.servePath(r)
	case r.FD < firstFile:
		reply, err = f.serveStream(r.Op, r.FD)
	default:
		reply, err = f.serveDescriptor(r)
	}
	if err != nil {
		return Reply{Errno: ErrnoOf(err)}
	}
	return reply
}
