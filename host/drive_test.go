package host_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/host"
	"github.com/concurrent-c/backplane/host/hosttest"
	"github.com/concurrent-c/backplane/host/internal/core"
)

// hang is a limit that only a test that hangs reaches.
const hang = time.Minute

var rig = sync.OnceValues(func() (*host.Program, error) {
	return host.Build(context.Background(), host.BuildOptions{Optimize: "0", Diagnostics: os.Stderr}, "testdata/rig.cc")
})

func bootRig(t *testing.T, o host.Options) *host.Machine {
	t.Helper()
	program, err := rig()
	must(t, err)
	o.SBCs = 2
	m := hosttest.Boot(t, program, o)
	if !o.Stopped {
		hosttest.Expect(t, m.Console(), "^ready$", hang)
	}
	return m
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// ask sends a line, and awaits its answer.
func ask(t *testing.T, m *host.Machine, line, pattern string) {
	t.Helper()
	hosttest.Send(t, m.Console(), line+"\n")
	hosttest.Expect(t, m.Console(), pattern, hang)
}

// refused checks an error's text and, unless kind is nil, what it wraps.
func refused(t *testing.T, err, kind error, text string) {
	t.Helper()
	if err == nil || kind != nil && !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error with %q that wraps %v", err, text, kind)
	}
}

func holds[T any](t *testing.T, m *host.Machine, expression string, want T) {
	t.Helper()
	if got := hosttest.Get[T](t, m, expression); !reflect.DeepEqual(got, want) {
		t.Errorf("%s is %v, want %v", expression, got, want)
	}
}

func processOfType(t *testing.T, m *host.Machine, name string) host.Process {
	t.Helper()
	list, err := m.Processes()
	must(t, err)
	i := slices.IndexFunc(list, func(p host.Process) bool { return p.Type == name })
	if i < 0 {
		t.Fatalf("no %s among %v", name, list)
	}
	return list[i]
}

func TestVariablesAreReadAndSetByType(t *testing.T) {
	t.Parallel()
	m := bootRig(t, host.Options{})
	type limits struct {
		LowWater int
		Rate     float64
		On       bool
		Small    int8
		Name     string
	}
	holds(t, m, "limits", limits{3, 0.5, true, -3, "first"})
	holds(t, m, "mode", 5)
	holds(t, m, "mode", "BUSY")
	holds(t, m, fmt.Sprint(hosttest.Get[uint64](t, m, "&table[299]"), " size 2"), 0xfff9)
	holds(t, m, "motto", "steady")
	holds(t, m, "huge", uint64(1<<64-1))
	holds(t, m, "table", append(make([]int, 299), -7))
	holds(t, m, "the_bell", processOfType(t, m, "bell").PID)

	must(t, m.Set("limits", limits{9, 1.25, false, -16, "second"}))
	must(t, m.Set("mode", "IDLE"))
	for text, err := range map[string]error{
		"does not fit in Go's int":    m.Get("huge", new(int)),
		"does not fit in Go's uint":   m.Get("table[299]", new(uint)),
		"does not match Go's int":     m.Get("limits.rate", new(int)),
		"does not match Go's []int":   m.Get("limits", new([]int)),
		"300 elements, not 2":         m.Get("table", new([2]int)),
		"field High: ":                m.Get("limits", new(struct{ High int })),
		"pointer that is not nil":     m.Get("mode", 0),
		"called nothing is in scope":  m.Get("nothing", new(int)),
		"there is no process 99":      m.Get("n in 99", new(int)),
		"field Small: 16 does not":    m.Set("limits", limits{LowWater: 1, Small: 16}),
		"does not fit in char[8]":     m.Set("limits.name", "12345678"),
		"cannot be nil":               m.Set("limits.name", nil),
		"-1 does not fit":             m.Set("huge", -1),
		"does not match Go's float64": m.Set("mode", 1.5),
		"process bell does not match": m.Set("the_bell", 2),
	} {
		refused(t, err, nil, text)
	}
	ask(t, m, "show", "^9 1.25 0 -16 second 0$")

	hosttest.Send(t, m.Console(), "spin\n")
	must(t, m.Set("go", 7))
	hosttest.Expect(t, m.Console(), "^go 7$", hang)
}

func TestBreakpointsStepsAndBacktraces(t *testing.T) {
	t.Parallel()
	m := bootRig(t, host.Options{Stopped: true})
	number, err := m.Break("square")
	must(t, err)
	hosttest.Send(t, m.Console(), "square 6\n")
	must(t, m.Continue())
	stop, err := m.WaitForStop(t.Context())
	if must(t, err); stop.Reason != host.AtBreakpoint || stop.Breakpoint != number || stop.PID != 1 || stop.At.Function != "square" {
		t.Fatalf("%+v", stop)
	}
	if frames := processOfType(t, m, "main").Frames; len(frames) != 2 || frames[0] != stop.At || frames[1].Function != "main" {
		t.Errorf("%+v", frames)
	}
	next, err := m.Step(t.Context(), stop.PID)
	if must(t, err); next.Reason != host.Stepped || next.At.Line != stop.At.Line+1 {
		t.Errorf("%+v", next)
	}
	holds(t, m, "result", 36)
	must(t, m.Set("result in 1", 37))
	must(t, m.DeleteBreak(number))
	refused(t, m.DeleteBreak(number), nil, "no breakpoint")
	must(t, m.Continue())
	hosttest.Expect(t, m.Console(), "^37$", hang)
	_, err = m.Step(t.Context(), 1)
	refused(t, err, nil, "stop it first")
}

func TestConditionsWatchpointsNextAndFinish(t *testing.T) {
	t.Parallel()
	m := bootRig(t, host.Options{Stopped: true})
	_, err := m.BreakIf("square", "absent > 1")
	refused(t, err, nil, "absent is in scope")
	_, err = m.BreakIf("square", "n == 6")
	must(t, err)
	hosttest.Send(t, m.Console(), "square 5\nsquare 6\n")
	must(t, m.Continue())
	first, err := m.WaitForStop(t.Context())
	must(t, err)
	must(t, m.Set("result in 1", 1))
	number, err := m.Watch("result", "")
	must(t, err)
	stop, err := m.Next(t.Context(), first.PID)
	want := host.Stop{Reason: host.AtWatchpoint, PID: 1, At: first.At, Breakpoint: number, Written: "result", Old: "1", New: "36"}
	if must(t, err); stop != want {
		t.Errorf("got %+v, want %+v", stop, want)
	}
	stop, err = m.Finish(t.Context(), first.PID)
	if must(t, err); stop.Reason != host.Stepped || stop.Returned != "36" || stop.At.Function != "main" {
		t.Errorf("%+v", stop)
	}
}

func TestAnInterruptIsRaised(t *testing.T) {
	t.Parallel()
	m := bootRig(t, host.Options{})
	ask(t, m, "associate 20", "^associated")
	must(t, m.Raise(20))
	hosttest.Expect(t, m.Console(), "^ring 1$", hang)
	must(t, m.Stop())
	must(t, m.Raise(20))
	must(t, m.Continue())
	hosttest.Expect(t, m.Console(), "^ring 2$", hang)
	refused(t, m.Raise(-1), nil, "-1")
	refused(t, m.FailDisk(true), nil, "disk")
}

func TestAKillEndsADeadlock(t *testing.T) {
	t.Parallel()
	for _, kill := range []bool{true, false} {
		m := bootRig(t, host.Options{})
		hosttest.Send(t, m.Console(), "hang\n")
		m.Console().CloseInput()
		_, err := m.Console().Expect(t.Context(), "absent")
		refused(t, err, host.ErrEnded, "deadlock")
		if stop, err := m.WaitForStop(t.Context()); err != nil || stop.Reason != host.AtDeadlock {
			t.Fatalf("%+v, %v", stop, err)
		}
		caller, deaf := processOfType(t, m, "caller"), processOfType(t, m, "deaf")
		if caller.State != "c_wservice" || !slices.Equal(caller.WaitsFor, []int{deaf.PID}) {
			t.Errorf("%+v", caller)
		}
		want := host.Ending{Kind: host.Deadlocked}
		if kill {
			refused(t, m.Kill(1<<32+deaf.PID), nil, "no process")
			must(t, errors.Join(m.Kill(caller.PID), m.Kill(deaf.PID), m.Continue()))
			want = host.Ending{Kind: host.Exited}
		}
		if ending := m.Wait(t.Context()); ending != want {
			t.Errorf("%v, want %v", ending, want)
		}
		refused(t, m.Continue(), host.ErrEnded, want.String())
	}
}

func TestWhatWorksAfterTheEnd(t *testing.T) {
	t.Parallel()
	m := bootRig(t, host.Options{Trace: true})
	format, _ := host.TraceFormatOf("t.json")
	saves := func(state string) {
		t.Helper()
		path := filepath.Join(t.TempDir(), "core")
		must(t, m.WriteCore(path))
		saved, err := core.Open(path)
		if must(t, err); saved.End.Kind != state {
			t.Errorf("the core's state is %s, want %s", saved.End.Kind, state)
		}
		var trace strings.Builder
		if _, err := m.WriteTrace(&trace, format); err != nil || !strings.Contains(trace.String(), "bell") {
			t.Errorf("the trace: %v\n%.200s", err, &trace)
		}
	}
	saves("unfinished")
	brief, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	_, err := m.Console().Expect(brief, "absent")
	refused(t, err, context.DeadlineExceeded, "expected `absent`")

	hosttest.Send(t, m.Console(), "square 3\ncrash\n")
	_, err = m.WaitForStop(t.Context())
	for _, err := range []error{err, m.Console().Send("x"), m.Serial().Send("x"), m.Stop(), m.Set("go", 1), m.Kill(1), m.Raise(20)} {
		refused(t, err, host.ErrEnded, "fault")
	}
	_, err = m.Console().Expect(t.Context(), "10")
	refused(t, err, host.ErrEnded, `got "\n9\n"`)
	holds(t, m, "line in 1", "crash\n")
	saves("fault")

	m.Close()
	refused(t, m.Get("go", new(int)), host.ErrClosed, "")
	refused(t, m.Continue(), host.ErrClosed, "")
	if rest, err := io.ReadAll(m.Console()); string(rest) != "\n9\n" || err != nil {
		t.Errorf("the unread output is %q, %v", rest, err)
	}
}

func TestATimeLimitEndsAStoppedMachine(t *testing.T) {
	t.Parallel()
	m := bootRig(t, host.Options{Stopped: true, Timeout: time.Millisecond})
	_, err := m.Console().Expect(t.Context(), "ready")
	refused(t, err, host.ErrEnded, "time-out")
}

// A stuck is a writer that blocks until it is released.
type stuck struct{ entered, released chan struct{} }

func (s stuck) Write(p []byte) (int, error) {
	close(s.entered)
	<-s.released
	return len(p), nil
}

func TestCloseEndsAStopWhoseOutputNobodyReads(t *testing.T) {
	t.Parallel()
	output := stuck{make(chan struct{}), make(chan struct{})}
	defer close(output.released)
	m := bootRig(t, host.Options{Stopped: true, Stdout: output})
	must(t, m.Continue())
	<-output.entered
	var stopper sync.WaitGroup
	stopper.Go(func() { m.Stop() })
	m.Close()
	stopper.Wait()
}

func TestManyGoroutinesDriveOneMachine(t *testing.T) {
	t.Parallel()
	m := bootRig(t, host.Options{})
	hosttest.Send(t, m.Console(), "spin\n")
	var waiters, users sync.WaitGroup
	waiters.Go(func() {
		if ending := m.Wait(t.Context()); ending.Kind != host.Interrupted {
			t.Errorf("Wait: %v", ending)
		}
	})
	waiters.Go(func() { // a pause for Processes or Break is no stop
		if stop, err := m.WaitForStop(t.Context()); err == nil {
			t.Errorf("WaitForStop: %+v", stop)
		}
	})
	for _, use := range []func(i int) error{
		func(int) error { _, err := m.Processes(); return err },
		func(int) error { return errors.Join(m.Get("turns", new(int)), m.Get("line in 1", new(string))) },
		func(i int) error { return errors.Join(m.Set("huge", i), m.WriteProcesses(io.Discard)) },
		func(int) error { number, err := m.Break("caller"); return errors.Join(err, m.DeleteBreak(number)) },
		func(i int) error {
			sent := m.Console().Send(fmt.Sprintln("square", i))
			_, err := m.Console().Expect(t.Context(), fmt.Sprintf("^%d$", i*i))
			return errors.Join(sent, err)
		},
	} {
		users.Go(func() {
			for i := range 5 {
				if err := use(i); err != nil {
					t.Error(err)
				}
			}
		})
	}
	users.Wait()
	waiters.Go(func() {
		for m.Get("turns", new(int)) == nil {
		}
	})
	waiters.Go(m.Close)
	m.Close()
	waiters.Wait()
}

func TestOnlyTheConsoleWorksOnOtherMachines(t *testing.T) {
	t.Parallel()
	virt, err := rig()
	must(t, err)
	unix := hosttest.Build(t, host.BuildOptions{Board: host.Unix, Optimize: "0"}, "testdata/rig.cc")
	for reason, m := range map[string]*host.Machine{
		"virt board":  hosttest.Boot(t, unix, host.Options{SBCs: 1}),
		"one machine": hosttest.Boot(t, virt, host.Options{SBCs: 1, Machines: 2}),
	} {
		ask(t, m, "square 4", "^16$")
		_, listErr := m.Processes()
		for _, err := range []error{listErr, m.Stop(), m.Get("go", new(int)), m.Raise(20), m.Serial().Send("x"), m.WriteCore(filepath.Join(t.TempDir(), "core"))} {
			refused(t, err, errors.ErrUnsupported, reason)
		}
		hosttest.Send(t, m.Console(), "hang\n")
		m.Console().CloseInput()
		_, err := m.Console().Expect(t.Context(), "absent")
		refused(t, err, host.ErrEnded, "the program has ended: deadlock")
	}
	_, err = host.Boot(t.Context(), unix, host.Options{Stopped: true})
	expectOptionError(t, err, "Stopped")
}
