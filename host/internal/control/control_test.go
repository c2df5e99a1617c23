package control

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/abi/audit"
	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/toolchain"
)

type session struct {
	*Target
	t      *testing.T
	ctx    context.Context
	output transcript
}

// A transcript is a file, because the race detector cannot see the order that the machine imposes.
type transcript struct{ *os.File }

func (t transcript) String() string { return string(must(os.ReadFile(t.Name()))) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func start(t *testing.T, source, optimize string, sbcs int) session {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	file := filepath.Join(t.TempDir(), "p.cc")
	if err := os.WriteFile(file, []byte(source), 0o666); err != nil {
		t.Fatal(err)
	}
	output := transcript{must(os.Create(file + ".out"))}
	t.Cleanup(func() { output.Close() })
	target := must(Start(machine.Config{
		Kernel:  must(toolchain.Image(ctx, toolchain.Kernel, io.Discard)),
		Program: must(machine.Build(ctx, cc.Options{Optimize: optimize, Diagnostics: os.Stderr}, []string{file})),
		SBCs:    sbcs, Args: []string{"p"}, Stdin: strings.NewReader(""), Stdout: output, Stderr: output,
	}))
	t.Cleanup(target.Close)
	return session{target, t, ctx, output}
}

func (s session) next(want Kind) Event {
	s.t.Helper()
	if err := s.Continue(); err != nil {
		s.t.Fatal(err)
	}
	event := must(s.Wait(s.ctx))
	if event.Kind != want {
		s.t.Fatalf("got %+v, want kind %d", event, want)
	}
	return event
}

func (s session) line(id abi.TaskID) int {
	c := s.Context(id)
	frame, _ := s.info.Whereabouts(&c, s.word)
	return frame.Line
}

func eachLevel(t *testing.T, test func(t *testing.T, optimize string)) {
	for _, level := range []string{"0", "2"} {
		t.Run("O"+level, func(t *testing.T) { test(t, level) })
	}
}

const workers = `#include <stdio.h>
process spec counter() { trans void add(int n); };
process spec worker(process counter c);
volatile int sink;
static inline void touch(int n)
{
	sink = n;
}
process body counter()
{
	int total = 0;
	for (;;)
		select {
			accept add(n) { total += n; }
		or
			terminate;
		}
}
process body worker(c)
{
	for (int i = 0; i < 3; i++) {

		c.add(i);
		touch(i);
	}
	touch(9);
}
int main(void)
{
	process counter c = create counter();
	printf("begun");
	for (int i = 0; i < 6; i++)
		create worker(c);
	return 7;
}
`

func TestEveryArrivalIsReportedOnce(t *testing.T) {
	eachLevel(t, func(t *testing.T, optimize string) {
		s := start(t, workers, optimize, 4)
		want := map[int]int{}
		for spec, hits := range map[string]int{"p.cc:22": 18, "p.cc:7": 24, "worker": 6} {
			b := must(s.Break(spec))
			if want[b.ID] = hits; spec == "p.cc:22" && b.Line != 23 {
				t.Errorf("the empty line 22 moved to %d", b.Line)
			}
		}
		for range 48 {
			want[s.next(AtBreakpoint).Breakpoint]--
			if held, _ := s.tables.Locks(); s.output.String() != "begun" || held != 0 {
				t.Fatalf("stopped with output %q and the locks %#b held", s.output, held)
			}
		}
		for _, b := range s.Breakpoints() {
			if want[b.ID] != 0 {
				t.Errorf("%s missed %d arrivals", b.Spec, want[b.ID])
			}
		}
		if e := s.next(Ended).Ending; e.Status() != 7 {
			t.Errorf("ended with %+v", e)
		}
		if s.Continue() != ErrEnded {
			t.Error("continued after the end")
		}
	})
}

func TestBadBreakpoints(t *testing.T) {
	s := start(t, workers, "2", 1)
	for spec, want := range map[string]string{
		"q.cc:3": "no code from a file q.cc", "p.cc:99": "no code at or after line 99", "p.cc:x": "not FILE:LINE",
		"p.cc:0": "not FILE:LINE", "12": "not FILE:LINE", "": "not FILE:LINE", "sink": "no function or process type sink",
	} {
		if _, err := s.Break(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", spec, err, want)
		}
	}
	if s.Delete(1) == nil || s.Kill(9) == nil || s.Kill(1<<20) == nil {
		t.Error("what does not exist was deleted or killed")
	}
}

func TestStep(t *testing.T) {
	s := start(t, `#include <stdio.h>
process spec echo() { trans double half(double x); };
volatile int flag;
process body echo()
{
	accept half(x) { delay 0.01; treturn x / 2; }
	delay 0.01;
	flag = 1;
}
static double twice(double x)
{
	return 2 * x;
}
int main(void)
{
	process echo e = create echo();
	double x = e.half(5);
	while (!flag) continue;
	x = twice(x);
	printf("%g\n", x);
	return 0;
}
`, "0", 1)
	var lines []int
	for range 7 {
		if e := must(s.Step(s.ctx, abi.MainTask)); e.Kind != Stepped {
			t.Fatalf("after lines %v: %+v", lines, e)
		}
		lines = append(lines, s.line(abi.MainTask))
	}
	if want := []int{16, 17, 18, 19, 12, 20, 21}; !slices.Equal(lines, want) || s.output.String() != "5\n" {
		t.Errorf("lines %v, want %v; output %q", lines, want, s.output)
	}
}

func TestStopAndKillWhileRunning(t *testing.T) {
	s := start(t, `process spec server() { trans void ping(); };
process spec client(process server s);
process body server() { for (;;) select { accept ping(); or terminate; } }
process body client(s) { for (;;) s.ping(); }
void ready(void) { __asm__ volatile(""); }
int main(void) { for (int i = 0; i < 3; i++) create client(create server()); ready(); return 3; }
`, "0", 4)
	must(s.Break("ready"))
	s.next(AtBreakpoint)
	for range 20 {
		s.Continue()
		time.Sleep(time.Millisecond)
		if e := must(s.Stop()); e.Kind != Stopped || s.Running() {
			t.Fatalf("stopped with %+v", e)
		}
		if err := audit.Tables(s.tables); err != nil {
			t.Fatal(err)
		}
	}
	s.Continue()
	for _, client := range []abi.TaskID{3, 5, 7} {
		if err := s.Kill(client); err != nil {
			t.Fatal(err)
		}
	}
	if e := must(s.Wait(s.ctx)); e.Kind != Ended || e.Ending.Status() != 3 {
		t.Errorf("ended with %+v", e)
	}
}

func TestKillBreaksADeadlock(t *testing.T) {
	s := start(t, `#include <stdio.h>
process spec stuck() { trans void never(); };
process body stuck() { accept never(); }
int main(void) { create stuck(); c_wait(); puts("freed"); return 0; }
`, "2", 2)
	for range 2 {
		if e := s.next(Ended); e.Ending.Kind != machine.Deadlocked {
			t.Fatalf("ended with %+v", e)
		}
	}
	if err := s.Kill(2); err != nil || s.tables.Tasks[2].State.Active() || s.output.String() != "" {
		t.Fatalf("kill: %v; state %d; output %q", err, s.tables.Tasks[2].State, s.output)
	}
	if e := s.next(Ended); e.Ending.Status() != 0 || s.output.String() != "freed\n" {
		t.Errorf("ended with %+v and output %q", e, s.output)
	}
}

func TestStepIntoAFault(t *testing.T) {
	s := start(t, "int *volatile p;\nint main(void)\n{\n\t*p = 1;\n\treturn 0;\n}\n", "2", 2)
	must(s.Break("main"))
	s.next(AtBreakpoint)
	if e := must(s.Step(s.ctx, abi.MainTask)); e.Ending.Kind != machine.Faulted || s.line(e.Task) != 4 {
		t.Errorf("ended with %+v at line %d", e, s.line(e.Task))
	}
}

func TestTheClockStopsToo(t *testing.T) {
	const pause = 300 * time.Millisecond
	s := start(t, `#include <backplane.h>
#include <stdio.h>
void mark(void) { __asm__ volatile(""); }
int main(void) { long from = bp_now(); mark(); printf("%ld", bp_now() - from); return 0; }
`, "0", 2)
	must(s.Break("mark"))
	from := time.Now()
	s.next(AtBreakpoint)
	time.Sleep(pause)
	s.next(Ended)
	if guest, ran := time.Duration(must(strconv.Atoi(s.output.String()))), time.Since(from)-pause; guest > ran {
		t.Errorf("the program counted %v, and ran for no more than %v", guest, ran)
	}
}

func TestWriteChangesCodeThatHasRun(t *testing.T) {
	s := start(t, `__attribute__((noipa)) int answer(void) { return 1; }
int main(void) { while (answer() == 1) continue; return answer(); }
`, "2", 1)
	b := must(s.Break("answer"))
	s.next(AtBreakpoint)
	s.Delete(b.ID)
	s.Continue()
	time.Sleep(10 * time.Millisecond)
	if err := s.Write(0, b.Addrs[0], []byte{0x09, 0x45}); err != nil { // li a0, 2
		t.Fatal(err)
	}
	if e := must(s.Wait(s.ctx)); e.Kind != Ended || e.Ending.Status() != 2 {
		t.Errorf("ended with %+v", e)
	}
}

func TestStepOneOfManyThatShareABody(t *testing.T) {
	eachLevel(t, func(t *testing.T, optimize string) {
		s := start(t, workers, optimize, 4)
		b := must(s.Break("p.cc:23"))
		id := s.next(AtBreakpoint).Task
		s.Delete(b.ID)
		var lines []int
		for !s.hasFinished(s.process(id)) && len(lines) < 100 {
			lines = append(lines, s.line(id))
			if e := must(s.Step(s.ctx, id)); e.Kind != Ended && (e.Kind != Stepped || e.Task != id) {
				t.Fatalf("after lines %v: %+v", lines, e)
			}
		}
		calls := slices.DeleteFunc(slices.Clone(lines), func(line int) bool { return line != 23 && line != 7 })
		if want := []int{23, 7, 23, 7, 23, 7, 7}; !slices.Equal(calls, want) {
			t.Errorf("lines %v, want %v among them", lines, want)
		}
	})
}

func TestAStepThatNeverEndsCanBeGivenUp(t *testing.T) {
	s := start(t, "int main(void)\n{\n\tfor (;;);\n}\n", "2", 2)
	must(s.Break("main"))
	s.next(AtBreakpoint)
	s.Delete(1)
	ctx, cancel := context.WithTimeout(s.ctx, 200*time.Millisecond)
	defer cancel()
	if e := must(s.Step(ctx, abi.MainTask)); e.Kind != Stopped || s.Running() || s.line(abi.MainTask) != 3 {
		t.Errorf("stopped with %+v at line %d", e, s.line(abi.MainTask))
	}
}
