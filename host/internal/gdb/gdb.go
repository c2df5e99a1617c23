// Package gdb lets stock gdb debug a program. It serves gdb's remote protocol
// over a control.Target, with each process as a thread.
package gdb

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/util/memfile"
)

// Server serves one gdb at a time.
//
// Its socket and its copy of the image have no names. gdb reaches them through
// this process's descriptors, as only the same user can, and they go when it does.
type Server struct {
	target        *control.Target
	console       Console
	listener      net.Listener
	socket, image *os.File
	left          chan struct{}
	cancel        context.CancelFunc
	done          chan struct{}
}

// A Console answers one of the monitor's commands of inspection, in text.
type Console func(w io.Writer, command string)

// Listen serves gdb in the background. The caller must Close the server before the target.
func Listen(target *control.Target, console Console) (*Server, error) {
	s := &Server{target: target, console: console, left: make(chan struct{}, 1), done: make(chan struct{})}
	if err := errors.Join(s.makeSocket(), s.makeImage()); err != nil {
		s.closeFiles()
		return nil, fmt.Errorf("making room for gdb: %w", err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	s.cancel = cancel
	go s.accept(ctx)
	return s, nil
}

func (s *Server) makeSocket() error {
	path, err := os.MkdirTemp("", "backplane-gdb")
	if err != nil {
		return err
	}
	defer os.RemoveAll(path)
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	defer dir.Close()
	name := filepath.Join(memfile.Path(dir), "socket") // short enough, however long TMPDIR is
	listener, err := net.ListenUnix("unix", &net.UnixAddr{Name: name})
	if err != nil {
		return err
	}
	listener.SetUnlinkOnClose(false)
	s.listener = listener
	s.socket, err = os.OpenFile(name, unix.O_PATH, 0)
	return err
}

func (s *Server) makeImage() (err error) {
	if s.image, err = memfile.New("backplane-image"); err != nil {
		return err
	}
	_, err = s.image.Write(debuginfo.ImageForGDB(s.target.Program().Image, s.target.Program().ELF))
	return err
}

func (s *Server) accept(ctx context.Context) {
	defer close(s.done)
	for {
		conn, err := s.listener.Accept()
		if err != nil {
			return
		}
		serve(ctx, s.target, s.console, conn)
		select {
		case s.left <- struct{}{}:
		default:
		}
	}
}

// Commands returns what gdb must be told in order to attach, a command to a line.
func (s *Server) Commands() []string {
	return []string{"file " + memfile.Path(s.image), "target remote " + memfile.Path(s.socket)}
}

// Left delivers a value when a gdb has gone. If it detached, the machine is running.
func (s *Server) Left() <-chan struct{} { return s.left }

// Close hangs up on gdb and stops listening.
func (s *Server) Close() {
	s.cancel()
	s.closeFiles()
	<-s.done
}

func (s *Server) closeFiles() {
	if s.listener != nil {
		s.listener.Close()
	}
	s.socket.Close()
	s.image.Close()
}
