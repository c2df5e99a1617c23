package files

import (
	"os"
	"syscall"

	"golang.org/x/term"

	"github.com/concurrent-c/backplane/internal/abi"
)

// serveStream answers for a standard stream, whose bytes go through the console.
// It is a terminal or a pipe, whatever the host has behind it.
func (f *Folder) serveStream(op Op, fd uint64) (Reply, error) {
	file, _ := []any{f.options.Stdin, f.options.Stdout, f.options.Stderr}[fd].(*os.File)
	terminal := file != nil && term.IsTerminal(int(file.Fd()))
	switch {
	case op == OpClose:
		return Reply{}, nil
	case op == OpSeek || op == OpPread || op == OpPwrite:
		return Reply{}, syscall.ESPIPE
	case op == OpTruncate || op == OpSync:
		return Reply{}, syscall.EINVAL
	case op == OpFstat && terminal:
		return Reply{Stat: abi.Stat{Mode: syscall.S_IFCHR | 0o600, Links: 1}}, nil
	case op == OpFstat:
		return Reply{Stat: abi.Stat{Mode: syscall.S_IFIFO | 0o600, Links: 1}}, nil
	case op == OpIsatty && terminal:
		return Reply{Value: 1}, nil
	case op == OpIsatty:
		return Reply{}, syscall.ENOTTY
	}
	return Reply{}, syscall.EBADF
}
