package gdb

import (
	"context"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

var settings = []string{
	"set print thread-events off",
	// A step stays out of the libraries, and out of all generated functions but process bodies.
	skip("-rfunction ^__(bp_|cc_([^b]|b[^o]))"),
	skip("-gfile " + debuginfo.RuntimePrefix + "/*/*"),
	skip("-gfile " + debuginfo.RuntimePrefix + "/*/*/*"),
	skip("-gfile picolibc/*/include/*"), // the inline functions of its headers
	skip("-gfile picolibc/*/include/*/*"),
	skip("-gfile picolibc/*/include/*/*/*"),
}

// librarySkips keeps a step out of the C library, wherever the image says that its sources were.
// gdb does not step into a function without line numbers, so an image without the library's needs none.
func (s *Server) librarySkips() (commands []string) {
	for _, folder := range debuginfo.New(s.target.Program().ELF).LibraryFolders() {
		// gdb matches the end of a path. An image may hold any text, and only a plain path is safe in a command.
		if tail := plainPath.FindStringSubmatch(folder); tail != nil {
			commands = append(commands, skip("-gfile "+tail[1]+"/*"))
		}
	}
	return commands
}

var plainPath = regexp.MustCompile(`^(?:\.\./)*([\w./+-]+)$`)

// skip is gdb's command, without its confirmation.
func skip(what string) string { return "pipe -d @ skip " + what + " @ cat >/dev/null" }

// Run starts gdb on this process's standard streams, attached, and waits for it to quit.
func (s *Server) Run(ctx context.Context, args []string) error {
	path, err := tools.GDB.Path()
	if err != nil {
		return err
	}
	first := []string{"-quiet"}
	for _, command := range slices.Concat(settings, s.librarySkips(), s.Commands()) {
		first = append(first, "-ex", command)
	}
	cmd := exec.CommandContext(ctx, path, append(first, args...)...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) } // it restores the terminal
	cmd.WaitDelay = 2 * time.Second
	runtime.LockOSThread() // Pdeathsig follows the thread
	defer runtime.UnlockOSThread()
	return cmd.Run()
}
