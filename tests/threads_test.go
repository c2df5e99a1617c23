package tests

import (
	"path/filepath"
	"strings"
	"testing"
)

const stuckThreads = "programs/threads/deadlock.c"

func TestATraceNamesThreadsAndWhatTheyWaitFor(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "trace.json")
	finish(t, command(t, ".", "run", "--sbcs", "2", "--trace", file, stuckThreads)).expect(121, "", "deadlock")
	text := read(t, file)
	for _, want := range []string{"thread auditor (pid 2)", "waits for the mutex accounts[2].lock, which main (pid 1) holds", "waits for more threads to reach the barrier meeting"} {
		if !strings.Contains(text, want) {
			t.Errorf("the trace lacks %q", want)
		}
	}
}

func TestTheMonitorShowsThreadsAndMutexes(t *testing.T) {
	t.Parallel()
	cmd := command(t, ".", "monitor", "--sbcs", "2", stuckThreads)
	cmd.Stdin = strings.NewReader("run\nwait\nlocks\nwhy 2\n")
	r := finish(t, cmd)
	shown := strings.Join(strings.Fields(r.stdout), " ")
	for _, want := range []string{"mutex ledger 0x", "condition bank->opened 0x", "a cycle: thread auditor (pid 2) -> main (pid 1) -> thread auditor (pid 2)"} {
		if !strings.Contains(shown, want) {
			t.Errorf("the monitor does not show %q:\n%s%s", want, r.stdout, r.stderr)
		}
	}
}
