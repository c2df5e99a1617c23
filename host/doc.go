// Package host builds a program, boots a machine with it, and drives that machine as the
// monitor does. It is for code on the host computer, such as a Go test; a program that
// runs on the machine imports tasks, locks and smp instead.
//
// [Build] makes a [Program], and [Boot] starts a [Machine], which runs in the background.
// In a test, begin with package [github.com/concurrent-c/backplane/host/hosttest]: its Build
// and Boot also clean up, and show the process table after a failure.
//
//   - Talk: [Machine.Console] and [Machine.Serial], with [Stream.Send] and [Stream.Expect].
//   - Look: [Machine.Get] and [Machine.Processes].
//   - Interfere: [Machine.Set], [Machine.Kill], [Machine.Raise], [Machine.StallDisk] and [Machine.FailDisk].
//   - Debug: [Machine.Stop], [Machine.Continue], [Machine.Break], [Machine.WaitForStop] and [Machine.Step].
//   - Finish: [Machine.Wait], [Machine.Explain], [Machine.WriteCore], [Machine.WriteTrace] and [Machine.Close].
//
// [Test], [Monitor], [GDB] and [Doctor] each do the work of the backplane command of
// that name. [BuildOptions.Board] chooses between emulated SBCs and a native process.
//
// The option structs will gain fields, whose zero values keep the present
// behaviour, so write their literals with field names.
package host

import (
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/goimage"
	"github.com/concurrent-c/backplane/internal/trace"
)

// The versions of the file formats that this release writes. It reads all earlier ones too.
const (
	ImageVersion int = abi.Version
	CoreVersion  int = core.Version
	TraceVersion int = trace.Version

	GoImageVersion int = goimage.Version // of a Go program; ImageVersion is of any other
)
