package host_test

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/host"
)

type fullDisk struct{}

var errFull = errors.New("the disk is full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestAProgramOfTheUnixBoard(t *testing.T) {
	program, err := host.Build(t.Context(), host.BuildOptions{Board: host.Unix, Diagnostics: t.Output()}, "testdata/double.cc")
	if err != nil {
		t.Fatal(err)
	}
	if program.Board() != host.Unix {
		t.Errorf("its board is %s", program.Board())
	}
	run := func(ctx context.Context, o host.Options) host.Ending {
		machine, err := host.Boot(t.Context(), program, o)
		if err != nil {
			t.Fatal(err)
		}
		defer machine.Close()
		return machine.Wait(ctx)
	}

	const lines = 100_000 // more than a pipe holds
	var output strings.Builder
	ending := run(t.Context(), host.Options{Args: []string{"a", "b"}, Stdin: strings.NewReader(strings.Repeat("21\n", lines)), Stdout: &output, Stderr: &output})
	if ending != (host.Ending{Kind: host.Exited, Code: 2}) || output.String() != strings.Repeat("42\n", lines) {
		t.Errorf("%v, after %d bytes", ending, output.Len())
	}
	if ending := run(t.Context(), host.Options{Stdin: strings.NewReader("1"), Stdout: fullDisk{}}); ending.Kind != host.Failed || !errors.Is(ending.Err, errFull) {
		t.Errorf("with output that cannot be written: %v", ending)
	}

	for _, code := range []int{121, 122} { // double.cc exits with the number of its arguments
		if ending := run(t.Context(), host.Options{Args: make([]string, code), Batch: true}); ending != (host.Ending{Kind: host.Exited, Code: code}) {
			t.Errorf("exit(%d) is taken for %v", code, ending)
		}
	}

	silent, writer := io.Pipe()
	defer writer.Close()
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if ending := run(cancelled, host.Options{Stdin: silent}); ending.Kind != host.Interrupted {
		t.Errorf("after cancellation: %v", ending)
	}
	if ending := run(t.Context(), host.Options{Stdin: silent, Timeout: host.MinSlice}); ending.Kind != host.TimedOut {
		t.Errorf("with a time limit: %v", ending)
	}

	for option, o := range map[string]host.Options{
		"Seed": {Seeded: true}, "Trace": {Trace: true}, "TraceFile": {TraceFile: "t.txt"}, "Dir": {Dir: "testdata/missing"},
	} {
		_, err := host.Boot(t.Context(), program, o)
		expectOptionError(t, err, option)
	}
}

func TestTheVirtBoardRefusesWhatIsForUnix(t *testing.T) {
	program := build(t)
	if err := host.Exec(t.Context(), program, host.Options{}); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("Exec: %v", err)
	}
	_, err := host.Boot(t.Context(), program, host.Options{TraceFile: "t.json"})
	expectOptionError(t, err, "TraceFile")
}
