package runner

import (
	"io"
	"os"
	"os/exec"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/native"
)

// A tap is how a dialogue watches a C program on the unix board. The other end is that board's dialogue.c.
type tap struct {
	socket, output *os.File
	theirs         []*os.File
	cmd            *exec.Cmd
	to             io.Writer

	mu sync.Mutex // is held from a read of output until that has been passed on
}

// newTap changes c so that the program is started with a tap. The caller must close that.
func newTap(c *native.Config) (*tap, error) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	unix.SetNonblock(pair[0], true) // so that closing it ends a read
	t := &tap{socket: os.NewFile(uintptr(pair[0]), "dialogue"), theirs: []*os.File{os.NewFile(uintptr(pair[1]), "dialogue")}, to: c.Stdout}
	output, theirs, err := os.Pipe()
	if err != nil {
		t.close()
		return nil, err
	}
	t.output, t.theirs = output, append(t.theirs, theirs)
	c.Stdout, c.Env = theirs, append([]string{"BACKPLANE_DIALOGUE=1"}, c.Env...)
	c.Launch = func(cmd *exec.Cmd) error {
		defer t.theirs[0].Close() // so that a question fails if the program has closed its end
		t.cmd, cmd.ExtraFiles = cmd, t.theirs[:1]
		return cmd.Start()
	}
	if raw, err := output.SyscallConn(); err == nil {
		go raw.Read(func(fd uintptr) (ended bool) {
			for t.pass(fd) {
			}
			return false
		})
	}
	return t, nil
}

// pass hands on what the pipe holds now, and reports whether that was anything. It takes and releases mu.
func (t *tap) pass(fd uintptr) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	held, _ := unix.IoctlGetInt(int(fd), unix.TIOCINQ)
	if held == 0 {
		return false
	}
	data := make([]byte, held)
	n, _ := unix.Read(int(fd), data)
	t.to.Write(data[:max(n, 0)])
	return true
}

// deliver hands on all that the program has printed so far.
func (t *tap) deliver() {
	if raw, err := t.output.SyscallConn(); err == nil {
		raw.Control(func(fd uintptr) { t.pass(fd) })
	}
}

// idle asks the program whether it can do nothing but wait for input.
func (t *tap) idle() bool {
	answer := []byte{0}
	if _, err := t.socket.Write(answer); err == nil {
		t.socket.Read(answer)
	}
	return answer[0] == 1
}

// interrupt is Ctrl-C, at which a program writes its trace.
func (t *tap) interrupt() { t.cmd.Process.Signal(syscall.SIGINT) }

// hangUp follows the program's end. It delivers the last output, and ends a question that is under way.
func (t *tap) hangUp() {
	t.deliver()
	t.socket.Close()
}

func (t *tap) close() {
	for _, file := range append(t.theirs, t.socket, t.output) {
		file.Close()
	}
}
