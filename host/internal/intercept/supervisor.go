//go:build amd64

package intercept

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"runtime"
	"sync"

	"golang.org/x/sys/unix"
)

// A Supervisor answers the intercepted calls of one program, and of its descendants.
type Supervisor struct {
	config   Config
	stdin    inode  // what the program was given
	umask    uint32 // what it started with
	listener *listener
	table    table

	closing   chan struct{}
	closeOnce sync.Once
	working   sync.WaitGroup // every goroutine that uses listener or table
}

// Start takes the place of cmd.Start. If the error wraps ErrUnavailable, cmd has not been
// started. The caller waits for cmd as usual, and must Close the Supervisor.
func Start(cmd *exec.Cmd, c Config) (*Supervisor, error) {
	s := &Supervisor{config: c, table: table{service: c.Files, files: map[inode]*file{}}, closing: make(chan struct{})}
	if c.WantInput != nil {
		stdin, ok := cmd.Stdin.(*os.File)
		if !ok {
			return nil, errors.New("standard input must be a file for its reads to be noticed")
		}
		info, err := stdin.Stat()
		if err != nil {
			return nil, err
		}
		s.stdin = inodeOf(info)
	}
	if c.Files != nil {
		if !path.IsAbs(c.Dir) {
			return nil, fmt.Errorf("the served folder %q has no absolute name", c.Dir)
		}
		s.config.Dir, s.umask = path.Clean(c.Dir), thread(os.Getpid()).umask()
	}
	started := make(chan error)
	go onDisposableThread(func() {
		started <- s.start(cmd)
		<-s.closing // Pdeathsig is sent when this thread ends
	})
	if err := <-started; err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// onDisposableThread runs f on a thread that runs nothing else, and ends with it.
func onDisposableThread(f func()) {
	runtime.LockOSThread()
	if unix.Gettid() != os.Getpid() {
		f()
		return
	}
	// Go never ends the main thread. Hold it until the new goroutine has another.
	defer runtime.UnlockOSThread()
	moved := make(chan struct{})
	go onDisposableThread(func() {
		close(moved)
		f()
	})
	<-moved
}

// start puts the filter on this thread, from which the program inherits it.
func (s *Supervisor) start(cmd *exec.Cmd) (err error) {
	serving := s.config.Files != nil
	if err = checkAccess(serving); err == nil {
		s.listener, err = listen(filter(serving), serving)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	s.working.Go(func() {
		for s.listener.receive() {
			n := s.listener.received
			s.working.Go(func() { s.answer(n) })
		}
	})
	if serving {
		s.working.Go(func() { s.table.sweepUntil(s.closing) })
		// This call is trapped, so it returns only once receive is ready for the fork.
		unix.Getcwd(make([]byte, 1))
	}
	return cmd.Start()
}

// Close ends the thread that started the program, and closes the files that are still open.
// It waits for the requests that Files is working on. In a process that lives on, the calls
// that were intercepted fail with ENOSYS.
func (s *Supervisor) Close() {
	s.closeOnce.Do(func() {
		close(s.closing)
		if s.listener != nil {
			s.listener.stop()
			s.working.Wait()
			s.listener.close()
			s.table.closeIf(func(*file) bool { return true })
		}
	})
}
