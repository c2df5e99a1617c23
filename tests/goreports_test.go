package tests

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const stuck = "testdata/go/stuck"

// lastReport is what follows Go's own trace.
func lastReport(stderr string) string { return stderr[max(strings.Index(stderr, "backplane: "), 0):] }

func TestGoReportsAreTheSameOnBothBoards(t *testing.T) {
	t.Parallel()
	hosted := filepath.Join(t.TempDir(), "stuck")
	finish(t, exec.Command("go", "build", "-o", hosted, "./"+stuck)).expect(0, "")
	for how, want := range map[string]struct {
		status int
		report string
	}{
		"deadlock": {121, `\Abackplane: deadlock: .*\n  main \(pid 1\) on SBC 0 waits for main.shop \(pid 2\) to accept its call of Order\n.*main waits\n` +
			`  main.shop \(pid 2\) on SBC 0 waits for the lock .*, which main \(pid 1\) holds\n    at testdata/go/stuck/main.go:\d+ in main.keeper: .*keeper waits\n  a cycle: main \(pid 1\) -> main.shop \(pid 2\) -> main \(pid 1\)\n\z`},
		"master": {122, `\Apanic: sold out \[delayed .*\]\n\ngoroutine (?s:.*)^backplane: run-time error in main \(pid 1\) on SBC 0: panic: sold out\n.*it panics\n`},
		"nil":    {122, `^goroutine \d+(?s:.*)^backplane: run-time error in task main.worker \(pid 2\) on SBC 0: panic: .*nil pointer.*\n.*it reads nothing\n.* in main.worker: fail\(how\)\n\z`},
	} {
		here, there := finish(t, exec.Command(hosted, how)), finish(t, command(t, ".", "run", "--sbcs", "1", stuck, "--", how))
		here.expect(want.status, "", want.report)
		there.expect(want.status, "", want.report)
		if lastReport(here.stderr) != lastReport(there.stderr) {
			t.Errorf("hosted:\n%s\non the SBC:\n%s", here.stderr, there.stderr)
		}
	}
}

func TestGoCrashes(t *testing.T) {
	t.Parallel()
	const worker = `^backplane: run-time error in task main.worker \(pid 2\) on SBC 1: `
	for how, patterns := range map[string][]string{
		"recurse":       {`^fatal error: stack overflow`, worker + `.*\n.* in main.recurse`},
		"hoard":         {`^fatal error: out of memory`, worker + `.*\n.*hoard = append`},
		"panic outside": {`^panic: sold out`, `^backplane: run-time error in main .*\n.*it panics`},
	} {
		finish(t, command(t, ".", words("run --sbcs 2 "+stuck+" -- "+how)...)).expect(122, "", patterns...)
	}
}

func TestGoInTheMonitor(t *testing.T) {
	t.Parallel()
	core := filepath.Join(t.TempDir(), "core")
	converse(t, ".", "--sbcs 2", `
load `+stuck+` -- deadlock
break main.go:33
run
wait => result.pid 2 => result.breakpoint 1
bt 2 => result.frames.0.function "main.keeper" => result.frames.0.line 33
print visits => result.value 0
list => result.lines.5.line 33
next => result.pid 2 => result.at.line 34
continue
wait => result.state "deadlock"
ps => result.0.state "c_wservice" => result.0.at.line 41 => result.1.type "main.shop" => result.1.at.line 34
why 1 => result.cycles.0.pids [1,2]
locks => result.0.name "till" => result.0.holder 1 => result.0.waiters [2]
calls => result.calls.0.arguments.0.value [4,2] => result.calls.1.arguments.0.value {"Item":"tea","Count":3}
print visits on 0 => result.value 0
print main.visits on 1 => result.value 7
print motto => result.value "open late"
print prices[1] => result.value 5
dump `+core+`
kill 2
continue
wait => result.state "exited"
break main.go:61
run spin
wait => result.pid 2
delete
continue
stop
bt 2 => result.frames.0.function "main.fail"
`)
	converse(t, ".", "--core "+core, `
ps => result.1.at.line 34
print visits on 1 => result.value 7
calls => result.calls.1.arguments.0.value.Item "tea"
`)
}

func TestGoTasksInATrace(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "trace.json")
	finish(t, command(t, ".", "run", "--sbcs", "2", "--trace", path, stuck, "--", "deadlock")).expect(121, "", `keeper waits$`, `main waits$`)
	if text := read(t, path); !strings.Contains(text, "main.shop (pid 2)") || !strings.Contains(text, "its call of Order") {
		t.Errorf("%.4000s", text)
	}
}
