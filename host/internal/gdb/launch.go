package gdb

import (
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// runTimeSkips keep a step out of the C run-time, and out of all generated functions but process bodies.
var runTimeSkips = []string{
	skip("-rfunction ^__(bp_|cc_([^b]|b[^o]))"),
	skip("-gfile " + debuginfo.RuntimePrefix + "/*/*"),
	skip("-gfile " + debuginfo.RuntimePrefix + "/*/*/*"),
	skip("-gfile picolibc/*/include/*"), // the inline functions of its headers
	skip("-gfile picolibc/*/include/*/*"),
	skip("-gfile picolibc/*/include/*/*/*"),
}

// librarySkips keeps a step out of the C library, wherever the image says that its sources were.
// gdb does not step into a function without line numbers, so an image without the library's needs none.
func librarySkips(info *debuginfo.Info) (commands []string) {
	for _, folder := range info.LibraryFolders() {
		// gdb matches the end of a path. An image may hold any text, and only a plain path is safe in a command.
		if tail := plainPath.FindStringSubmatch(folder); tail != nil {
			commands = append(commands, skip("-gfile "+tail[1]+"/*"))
		}
	}
	return commands
}

// goSkip keeps a step out of Go's standard library and Backplane's packages.
func goSkip(info *debuginfo.Info) string {
	packages := slices.DeleteFunc(info.GoLibraryPackages(), func(path string) bool { return !plainPath.MatchString(path) })
	return skip("-rfunction ^(" + strings.Join(packages, "|") + ")[.]")
}

// goPrinters returns the command that loads the installed Go's script for gdb, which shows slices, maps and channels.
// The image names that script too, but an image is not to choose what gdb runs.
func goPrinters(ctx context.Context) []string {
	cmd := exec.CommandContext(ctx, tools.Go.Command, "env", "GOROOT")
	cmd.Env = append(os.Environ(), "GOTOOLCHAIN=local")
	root, err := tools.Output(cmd)
	script := filepath.Join(root, "src/runtime/runtime-gdb.py")
	if _, missing := os.Stat(script); err != nil || missing != nil {
		return nil
	}
	return []string{"source " + script}
}

// firstCommands set gdb up and attach it.
func (s *Server) firstCommands(ctx context.Context) []string {
	quiet, info := []string{"set print thread-events off"}, debuginfo.New(s.target.Program().ELF)
	if info.Go() {
		return slices.Concat(quiet, []string{"set auto-load python-scripts off", goSkip(info)}, s.Commands(), goPrinters(ctx))
	}
	return slices.Concat(quiet, runTimeSkips, librarySkips(info), s.Commands())
}

var plainPath = regexp.MustCompile(`^(?:\.\./)*([\w./+-]+)$`)

// skip is gdb's command, without its confirmation.
func skip(what string) string { return "pipe -d @ skip " + what + " @ cat >/dev/null" }

// Run starts gdb, attached, and waits for it to quit.
func (s *Server) Run(ctx context.Context, args []string, input *os.File, output io.Writer) error {
	path, err := tools.GDB.Path()
	if err != nil {
		return err
	}
	first := []string{"-quiet"}
	for _, command := range s.firstCommands(ctx) {
		first = append(first, "-ex", command)
	}
	cmd := exec.CommandContext(ctx, path, append(first, args...)...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = input, output, os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) } // it restores the terminal
	cmd.WaitDelay = 2 * time.Second
	runtime.LockOSThread() // Pdeathsig follows the thread
	defer runtime.UnlockOSThread()
	return cmd.Run()
}
