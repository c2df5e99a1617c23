// Package host builds a program, boots a machine with it, and reports how the run
// ended. It is for code on the host computer, such as a Go test; a program that
// runs on the machine imports tasks, locks and smp instead.
//
// [Build] makes a [Program], [Boot] starts a [Machine], and [Machine.Wait] serves
// its input and output until it ends. [Test], [Monitor], [GDB] and [Doctor] each
// do the work of the backplane command of that name. [BuildOptions.Board] chooses
// between emulated SBCs and a native process.
//
// The option structs will gain fields, whose zero values keep the present
// behaviour, so write their literals with field names.
package host

import (
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/trace"
)

// The versions of the file formats that this release writes. It reads all earlier ones too.
const (
	ImageVersion int = abi.Version
	CoreVersion  int = core.Version
	TraceVersion int = trace.Version
)
