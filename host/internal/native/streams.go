package native

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"reflect"
	"time"

	"golang.org/x/sys/unix"
)

// readerTimeout is how long a run that was cut short waits for the reader of its output.
const readerTimeout = 2 * time.Second

// streams joins a process to readers and writers. A file is passed on as it is,
// and anything else gets a pipe. Package exec would do that too, but then waits
// for a reader that blocks, and for every descendant that still holds a pipe.
type streams struct {
	ours, theirs []*os.File // the ends of the pipes
	outputs      []output
}

type output struct {
	pipe   *os.File
	copied chan error
}

func (s *streams) connect(cmd *exec.Cmd, stdin io.Reader, stdout, stderr io.Writer) (err error) {
	if cmd.Stdin, err = s.input(stdin); err != nil {
		return err
	}
	if cmd.Stdout, err = s.output("output", stdout); err != nil {
		return err
	}
	if reflect.ValueOf(stdout).Comparable() && stdout == stderr { // one pipe keeps their order
		cmd.Stderr = cmd.Stdout
		return nil
	}
	cmd.Stderr, err = s.output("error", stderr)
	return err
}

func (s *streams) input(from io.Reader) (*os.File, error) {
	if file, ok := from.(*os.File); ok {
		return file, nil
	}
	theirs, ours, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	s.ours, s.theirs = append(s.ours, ours), append(s.theirs, theirs)
	go func() {
		defer ours.Close()
		io.Copy(ours, from)
	}()
	return theirs, nil
}

func (s *streams) output(name string, to io.Writer) (*os.File, error) {
	if file, ok := to.(*os.File); ok {
		return file, nil
	}
	ours, theirs, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	copied := make(chan error, 1)
	s.ours, s.theirs, s.outputs = append(s.ours, ours), append(s.theirs, theirs), append(s.outputs, output{ours, copied})
	go func() {
		defer ours.Close() // a program that writes more then gets SIGPIPE
		_, err := io.Copy(to, ours)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			err = drain(to, ours)
		}
		if err != nil {
			err = fmt.Errorf("the program's standard %s cannot be written: %w", name, err)
		}
		copied <- err
	}()
	return theirs, nil
}

// drain copies what the pipe holds now, and waits for no more.
func drain(to io.Writer, pipe *os.File) error {
	held, err := unix.IoctlGetInt(int(pipe.Fd()), unix.TIOCINQ)
	if err == nil {
		pipe.SetReadDeadline(time.Time{})
		_, err = io.CopyN(to, pipe, int64(held))
	}
	return err
}

// handOver closes the ends that the process now has copies of.
func (s *streams) handOver() {
	for _, file := range s.theirs {
		file.Close()
	}
}

// finish delivers all that a process which has ended has written. It waits for a
// slow writer as long as it takes, and for readerTimeout once ctx is done.
func (s *streams) finish(ctx context.Context) (err error) {
	for _, o := range s.outputs {
		o.pipe.SetReadDeadline(time.Now())
		select {
		case failure := <-o.copied:
			err = errors.Join(err, failure)
		case <-ctx.Done():
			select {
			case failure := <-o.copied:
				err = errors.Join(err, failure)
			case <-time.After(readerTimeout):
			}
		}
	}
	return err
}

func (s *streams) close() {
	s.handOver()
	for _, file := range s.ours {
		file.Close()
	}
}
