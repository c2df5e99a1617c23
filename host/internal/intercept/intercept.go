// Package intercept starts a native program so that its files are those of a files.Service,
// and tells when it wants standard input.
//
// A seccomp filter stops the system calls that name a path, and those that name a descriptor
// which may be a served file. Each is then carried out here, or handed back to Linux. It is
// no sandbox: the program keeps all its rights on this computer.
//
// Start with calls.go, the table of calls, and placeholder.go, which says what a served
// file's descriptor is.
package intercept

import (
	"errors"

	"github.com/concurrent-c/backplane/host/internal/files"
)

// Config says what is intercepted.
type Config struct {
	// Files serves relative paths, and absolute ones beneath Dir. If it is nil,
	// the program has this computer's own files.
	Files files.Service
	// Dir is the absolute name of the folder that Files serves. It need not exist here.
	Dir string

	// WantInput is called before each read of descriptor 0, while that is still cmd.Stdin,
	// which must be an *os.File. A read that a signal restarts calls it again. It must not
	// block, and may be called from several goroutines at once.
	WantInput func()
}

// ErrUnavailable means that this system cannot intercept a program's calls.
var ErrUnavailable = errors.New("a native program's system calls cannot be intercepted here")
