package tests

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/concurrent-c/backplane/host"
	"github.com/concurrent-c/backplane/host/hosttest"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

const debuggedSource = "testdata/go/debugged"

var buildDebugged = sync.OnceValues(func() (string, error) {
	image := filepath.Join(filepath.Dir(backplane), "debugged")
	_, err := tools.Output(exec.Command(backplane, "cc", "-O0", "-o", image, debuggedSource))
	return image, err
})

// debugged returns the image that the tests of the debuggers share.
func debugged(t *testing.T) string {
	t.Helper()
	image, err := buildDebugged()
	failOn(t, err)
	return image
}

// withLines replaces each @label by the number of the line of that program whose comment has it.
func withLines(t *testing.T, text string) string {
	t.Helper()
	lines := strings.Split(read(t, debuggedSource, "main.go"), "\n")
	return regexp.MustCompile(`@\w+`).ReplaceAllStringFunc(text, func(label string) string {
		i := slices.IndexFunc(lines, func(line string) bool { return strings.HasSuffix(line, "// "+label) })
		if i < 0 {
			t.Fatalf("no line has the label %s", label)
		}
		return strconv.Itoa(i + 1)
	})
}

// converseInGo is converse for one of that program's scenes.
func converseInGo(t *testing.T, flags, scene, dialogue string) {
	t.Helper()
	converse(t, ".", flags+" "+debugged(t)+" -- "+scene, withLines(t, dialogue))
}

// gdbSaysInGo is gdbSays for one of that program's scenes. Each line of the dialogue is a command, perhaps with "=> PATTERN" parts.
func gdbSaysInGo(t *testing.T, flags, scene, dialogue string) {
	t.Helper()
	args, patterns := words("gdb --batch --gdb=-nx "+flags+" "+debugged(t)), []string{}
	for line := range strings.Lines(strings.TrimSpace(withLines(t, dialogue))) {
		parts := strings.Split(strings.TrimSpace(line), " => ")
		args, patterns = append(args, "--ex", parts[0]), append(patterns, parts[1:]...)
	}
	gdbSays(t, command(t, ".", append(args, "--", scene)...), patterns...)
}

// followWorker takes one of four tasks through kernel calls, and through calls that move its stack.
const followWorker = `
break main.go:@begin if id == 3
run
wait => result.at.line @begin
next
next => result.at.line @yield
next => result.at.line @deep
watch total
next => result.state "watchpoint" => result.write.parts.0.old 300 => result.write.parts.0.new 500
continue
wait => result.at.line @deep => result.write.parts.0.old 500 => result.write.parts.0.new 900
delete
next => result.at.line @count
next
next => result.at.line @yield
step => result.at.line @deep
step => result.at.line @depth
step => result.at.line @test
step => result.at.line @recurse
step => result.at.line @depth
print n => result.value 799
finish => result.returned.value 799 => result.at.line @recurse
finish => result.returned.value 800 => result.at.line @deep
next => result.at.line @count
print id => result.value 3
print total => result.value 1700
list => result.lines.5.line @count => result.lines.5.current true
watch total
continue
wait => result.state "exited" => result.status 0`

func TestMonitorFollowsAGoTask(t *testing.T) {
	t.Parallel()
	for _, sbcs := range []string{"1", "2"} {
		converseInGo(t, "--sbcs "+sbcs, "workers", followWorker)
	}
}

func TestMonitorWatchesOneSBCsCopy(t *testing.T) {
	t.Parallel()
	converseInGo(t, "--sbcs 2", "workers", `
watch rounds on 0 if $new - $old == 2
watch rounds on 1 if $new == 12
break main.go:@count if missing => error missing
run
wait => result.breakpoint 2 => result.at.line @count => result.write.parts.0.old 10
assert id % 2 == 1
continue
wait => result.state "exited"`)
}

func TestMonitorStepsThroughGosOwnFeatures(t *testing.T) {
	t.Parallel()
	converseInGo(t, "--sbcs 1", "values", `
step => result.at.function "main.main"
step => result.at.line @choose
next => result.at.line @run
step => result.at.function "main.main.func1"
break main.go:@values if motto == "open" && kept != nil && escapes == 7
continue
wait => result.at.line @values
print v => error in scope
step => result.at.function "main.several"
finish => result.returned.value.p {"x":-3,"y":2.5,"name":"here"} => result.returned.value.row [1,2,9] => result.returned.value.half 0.5
next => result.at.line @method
step => result.at.line @area
finish => result.returned.type "int" => result.returned.value 9
watch motto if motto == "here"
continue
wait => result.at.line @motto => result.state "watchpoint"
print motto.len => result.value 4
delete
break main.go:@survive
continue
wait => result.at.line @survive
step => result.at.function "main.crash"
step => result.at.line @crash
step => result.at.line @range
next => result.at.function "main.values-range1"
next => result.at.line @body
print escapes => result.value 16
break main.go:@last
continue
wait => result.at.line @last
next
next => result.at.line @ran
next => result.at.line @done => result.pid 1`)
}

func TestMonitorStepsIntoAGoAccept(t *testing.T) {
	t.Parallel()
	converseInGo(t, "--sbcs 2", "server", `
break main.go:@accept if $pid == 2
run
wait => result.pid 2 => result.at.function "main.serve"
delete
step => result.at.function "main.serve.func1"
step => result.at.line @reply
print n => result.value 21
finish => result.returned.value 42
next 1 => result.pid 1
bt 1 => result.frames.0.function "main.server"`)
}

func TestMonitorStepsAGoroutineThatIsNoTask(t *testing.T) {
	t.Parallel()
	core := filepath.Join(t.TempDir(), "core")
	converseInGo(t, "--sbcs 1", "goroutine", `
break main.go:@go
run
wait => result.pid 16384
kill 16384 => error only a task
next => result.at.line @nap
next => result.at.line @answer => result.pid 16384
dump `+core+`
step => result.at.line @depth
finish => result.returned.value 300`)
	converse(t, ".", "--core "+core, "ps => result.1.state \"goroutine\"\nprint n => result.value 5")
}

func TestPackageHostStepsAGoTask(t *testing.T) {
	t.Parallel()
	m := hosttest.Boot(t, hosttest.Build(t, host.BuildOptions{}, debugged(t)), host.Options{SBCs: 2, Args: []string{"wait"}, Stopped: true})
	_, err := m.Break(withLines(t, "main.go:@spin"))
	failOn(t, errors.Join(err, m.Continue()))
	stop, err := m.WaitForStop(t.Context())
	failOn(t, errors.Join(err, m.DeleteBreak(stop.Breakpoint)))
	stop, err = m.Next(t.Context(), stop.PID) // the loop ends only if a task on the other SBC runs
	failOn(t, err)
	if got, want := fmt.Sprint(stop.Reason, " ", stop.At.Line), withLines(t, "stepped @raised"); got != want {
		t.Errorf("%s, want %s", got, want)
	}
}

func TestGDBFollowsAGoTask(t *testing.T) {
	t.Parallel()
	gdbSaysInGo(t, "--sbcs 2", "workers", `
break main.go:@begin if id == 3
continue => "task main.worker" hit Breakpoint 1, main.worker \(t=0x\w+, id=3
info threads => Thread 1 "main" \( => ^\* \d +Thread \d "task main.worker" \(c_current: is running, at .*main.go:@begin\)
delete
next
next => ^@yield\s
step => ^@deep\s
next => ^@count\s
info locals => ^total = 500$
watch total
continue => ^Old value = 500$ => ^New value = 900$
delete
next
next => ^@yield\s
next => ^@deep\s
step => ^main.depth \(n=800
backtrace 2 => ^#1 .* main.worker \(t=0x\w+, id=3.*main.go:@deep$
finish => ^@deep\s
next => ^@count\s
print total => ^\$1 = 1700$
set var main.rounds = 77
print main.rounds => ^\$2 = 77$
thread 1
print main.rounds <= 6 => ^\$3 = true$
print main.motto => ^\$4 = .*"open"$
continue => ^done.*exited normally`)
}

func TestGDBStepsOverAGoLoopThatWaits(t *testing.T) {
	t.Parallel()
	gdbSaysInGo(t, "--sbcs 2", "wait", "tbreak main.go:@spin\ncontinue\nnext => ^@raised\\s")
}

func TestGDBShowsAGoroutineAsAThread(t *testing.T) {
	t.Parallel()
	gdbSaysInGo(t, "--sbcs 1", "goroutine", `
break main.go:@nap
continue => "goroutine \d+" hit Breakpoint 1
next => ^@answer\s
print n => ^\$1 = 5$
continue => exited normally`)
}

func TestGDBExplainsAGoProgramsEnd(t *testing.T) {
	t.Parallel()
	gdbSaysInGo(t, "--sbcs 1", "fault", `
continue => ^backplane: run-time error in main => received signal SIGABRT
backtrace => main.crash \(p=0x0.*main.go:@crash$ => main.fault .*main.go:@fault$
frame function main.fault
print label => "before"$`)
	gdbSaysInGo(t, "--sbcs 1", "deadlock", `
continue => ^backplane: deadlock => received signal SIGSTOP
monitor why => ^a cycle: main \(pid 1\) -> .*\(pid 2\) -> main
thread apply all backtrace => main.go:@blocked$ => main.deadlock \(
monitor kill 2
continue => exited normally`)
}

func TestBacktracesPassThroughPreemption(t *testing.T) {
	t.Parallel()
	core := filepath.Join(t.TempDir(), "core")
	const look = "bt 2\nprint mark in 2\nbt 4\n"
	want := []string{`^#0 .* in main.spin: `, withLines(t, `^#1 .*main.go:@spinner in main.spinner: `), `^mark = \(int\) 77$`, ` in main.waker: `}
	live := script(t, ".", "--sbcs 1 "+debugged(t)+" -- preempted", withLines(t, "break main.go:@watcher\nrun\nwait\n"+look+"dump "+core+"\nfinish 2"))
	inOrder(t, live.stdout, append(want, `^main.spinner \(pid 2\) on SBC 0 has returned from main.spin$`)...)
	inOrder(t, script(t, ".", "--core "+core, look).stdout, want...)
	gdbSaysInGo(t, "--sbcs 1", "preempted", `
break main.go:@watcher
continue
thread apply all -ascending backtrace => "main.spinner" => <signal handler called>\n#\d+ .*main.spin \(limit=77\).*\n#\d+ .*main.go:@spinner$`)
}

func TestDebuggersKeepAGoProgramsSchedule(t *testing.T) {
	t.Parallel()
	const flags = "--sbcs 2 --seed 6"
	program := " " + debugged(t) + " -- race"
	want := finish(t, command(t, ".", words("run "+flags+program)...)).stdout
	inOrder(t, want, `\A\[-?\d+ \d+\] .*s\ndone\z`)
	kept := func(r result, patterns ...string) {
		t.Helper()
		inOrder(t, r.stdout, patterns...)
		if slipped := strings.Contains(r.stderr, "clock slipped"); !slipped && !strings.Contains(r.stdout, want) { // or else it has said that it cannot
			t.Errorf("want %s, got:\n%s%s", want, r.stdout, r.stderr)
		}
	}
	kept(script(t, ".", flags+program, withLines(t, `break main.go:@racing if id == 1 && round == 1
run
wait
ps
delete
step
step
finish
next
watch n
next
next
next
continue
wait
delete
continue
stop
continue
wait`)), `is at breakpoint 1$`, `in main.depth: `, `value returned = \(int\) 151$`, `has written to watchpoint 2$`, `exited with status 0`)

	args := words("gdb --batch --gdb=-nx " + flags)
	for _, c := range []string{withLines(t, "break main.go:@raced"), "continue", "next", "continue", "continue", "delete", "continue"} {
		args = append(args, "--ex", c)
	}
	kept(finish(t, command(t, ".", append(args, words(program)...)...)), `hit Breakpoint 1`, `exited normally`)
}

func TestMonitorEndsASeededGoDeadlock(t *testing.T) {
	t.Parallel()
	converseInGo(t, "--sbcs 2 --seed 1", "deadlock", `
run
wait => result.state "deadlock"
continue
wait => result.state "deadlock"
kill 2
continue
wait => result.state "exited" => result.status 0`)
}
