package host

import (
	"errors"
	"fmt"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/monitor"
)

// Errors to look for with [errors.Is].
var (
	// ErrBuild means that the compiler's reasons have been written to BuildOptions.Diagnostics.
	ErrBuild = machine.ErrBuild
	// ErrNotCore means that a program was given where a core file was wanted.
	ErrNotCore = core.ErrProgram
	// ErrNoMatch, in an OptionError, means that a pattern chose no test.
	ErrNoMatch = errors.New("matches no test")
	// ErrEnded means that the program has ended, or, from Expect, that it has deadlocked. The error's text says how.
	ErrEnded = control.ErrEnded
	// ErrClosed means that Close has been called.
	ErrClosed = errors.New("the machine is closed")
	// ErrScript means that an expect or an assert of the monitor's script has failed, or is misspelt. The monitor has said why.
	ErrScript = monitor.ErrScript
)

// errBatch is the reason for refusing what needs a machine under control.
var errBatch = errors.New("is not for a machine that has Options.Batch set")

// unsupportedError is an [errors.ErrUnsupported] that says what is refused, and why.
type unsupportedError struct{ error }

func (unsupportedError) Is(target error) bool { return target == errors.ErrUnsupported }

func unsupported(what string, why error) error {
	return unsupportedError{fmt.Errorf("%s %w", what, why)}
}

// An OptionError says that one option cannot be used.
type OptionError struct {
	Option string // the field's name, such as "SBCs"
	Err    error
}

func (e *OptionError) Error() string { return e.Option + ": " + e.Err.Error() }
func (e *OptionError) Unwrap() error { return e.Err }

// A CoreFileError says that a core file was given where a program was wanted.
type CoreFileError struct{ Path string }

func (e *CoreFileError) Error() string { return (*machine.CoreFileError)(e).Error() }

// publicError replaces an internal error type with its public counterpart.
func publicError(err error) error {
	switch e := err.(type) {
	case *machine.ConfigError:
		return &OptionError{Option: e.Field, Err: e.Err}
	case *machine.CoreFileError:
		return (*CoreFileError)(e)
	}
	return err
}

// rewording lets reword, which may be nil, see internal errors as public ones.
func rewording(reword func(error) error) func(error) error {
	if reword == nil {
		return publicError
	}
	return func(err error) error { return reword(publicError(err)) }
}
