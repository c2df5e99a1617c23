// Package hosttest fits package host to an ordinary go test. It fails the test at
// an error, cleans up after it, and shows the process table if it has failed.
//
//	func TestDoubling(t *testing.T) {
//		program := hosttest.Build(t, host.BuildOptions{}, "testdata/double.cc")
//		machine := hosttest.Boot(t, program, host.Options{SBCs: 2})
//		hosttest.Send(t, machine.Console(), "21\n")
//		hosttest.Expect(t, machine.Console(), `^42$`, 10*time.Second)
//	}
//
// Go refuses a package that has a .c or .cc file in its folder, so keep the program in another, such as testdata.
package hosttest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/host"
)

// Build is [host.Build]. By default the compiler's messages go to the test's log.
func Build(t testing.TB, o host.BuildOptions, files ...string) *host.Program {
	t.Helper()
	if o.Diagnostics == nil {
		o.Diagnostics = t.Output()
	}
	program, err := host.Build(t.Context(), o, files...)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

// Boot is [host.Boot] for a machine that is closed when the test ends. If the test has failed
// by then, its log gets the process table, and the report of any deadlock, fault or time-out.
// The unix board has no table to show.
//
// Three defaults differ. The program's output goes to the test's log, its folder
// is a new and empty one, and its Timeout is [host.DefaultTestTimeout].
func Boot(t testing.TB, p *host.Program, o host.Options) *host.Machine {
	t.Helper()
	if o.Stdout == nil {
		o.Stdout = t.Output()
	}
	if o.Stderr == nil {
		o.Stderr = t.Output()
	}
	if o.Dir == "" {
		o.Dir = t.TempDir()
	}
	o.Timeout = cmp.Or(o.Timeout, host.DefaultTestTimeout)
	machine, err := host.Boot(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		t.Helper()
		defer machine.Close()
		if t.Failed() {
			showState(t, machine)
		}
	})
	return machine
}

func showState(t testing.TB, machine *host.Machine) {
	t.Helper()
	var state strings.Builder
	machine.Stop() // for exact source lines, where it can be done
	if machine.WriteProcesses(&state) != nil {
		// Several machines list their processes only at a time-out.
		expired, cancel := context.WithTimeoutCause(context.Background(), 0, errors.New("the program was still running, and has been stopped"))
		defer cancel()
		machine.Wait(expired)
	}
	if machine.Explain(&state); state.Len() != 0 {
		t.Log("the machine at the end of the test:\n" + strings.TrimSpace(state.String()))
	}
}

// Disk returns the path of a new disk image of so many zero bytes, for Options.Disk. It is removed when the test ends.
func Disk(t testing.TB, size int64) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "disk.img")
	if err := cmp.Or(os.WriteFile(path, nil, 0o666), os.Truncate(path, size)); err != nil {
		t.Fatal(err)
	}
	return path
}

// Send is [host.Stream.Send].
func Send(t testing.TB, s *host.Stream, text string) {
	t.Helper()
	if err := s.Send(text); err != nil {
		t.Fatal(err)
	}
}

// Expect is [host.Stream.Expect] with a time limit. It returns the match, and then its groups.
func Expect(t testing.TB, s *host.Stream, pattern string, limit time.Duration) []string {
	t.Helper()
	ctx, cancel := context.WithTimeoutCause(t.Context(), limit, fmt.Errorf("%v has passed", limit))
	defer cancel()
	groups, err := s.Expect(ctx, pattern)
	if err != nil {
		t.Fatal(err)
	}
	return groups
}

// Get is [host.Machine.Get] for a value of type T.
func Get[T any](t testing.TB, m *host.Machine, expression string) (value T) {
	t.Helper()
	if err := m.Get(expression, &value); err != nil {
		t.Fatal(err)
	}
	return value
}
