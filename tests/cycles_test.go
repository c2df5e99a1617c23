package tests

import (
	"bufio"
	"strings"
	"syscall"
	"testing"
)

// cyclesImage builds testdata/cycles.cpp into the image p of a new folder.
func cyclesImage(t *testing.T, flags string) (dir string) {
	dir = folder(t, "p.cpp", read(t, "testdata/cycles.cpp"))
	finish(t, command(t, dir, words("cc -o p p.cpp "+flags)...)).expect(0, "")
	return dir
}

const (
	cycleFormed = `\Abackplane: deadlock: a cycle of waits has formed\n`
	bothOrders  = `\Abackplane: two locks are taken in both orders, which can deadlock: `
)

func TestCheckedCyclesAndOrders(t *testing.T) {
	t.Parallel()
	dir := cyclesImage(t, "--check")
	for _, c := range []struct {
		name   string
		status int
		stderr []string
	}{
		{"locks", 121, []string{
			cycleFormed, `main \(pid 1\) on SBC 0 waits for the lock accounts\[1\].lock, which task run \(pid 3\) holds\n(    .*\n)+    its priority is 5, which it inherits; its own is 0\n`,
			`^  a cycle: main \(pid 1\) -> task run \(pid 3\) -> main \(pid 1\)\n\z`,
		}},
		{"mixed", 121, []string{cycleFormed, `enter the monitor room,`, `^  a cycle: main \(pid 1\) -> thread .* -> task run \(pid 5\) -> task run \(pid 4\) -> clerk \(pid 3\) -> main \(pid 1\)$`}},
		{"rwlock", 121, []string{cycleFormed, `^  a cycle: main \(pid 1\) -> clerk \(pid 3\) -> main`}},
		{"self", 121, []string{cycleFormed, `mutex, which it holds itself`, `^  a cycle: main \(pid 1\) -> main \(pid 1\)$`}},
		{"join", 121, []string{cycleFormed, `waits to join task run`}},
		{"children", 121, []string{cycleFormed, `waits in c_wait for clerk`}},
		{"reread", 121, []string{cycleFormed, `read-write lock fair, behind task run \(pid 3\), which waits to write`, `^  a cycle: main`}},
		{"before-exit", 121, []string{cycleFormed}},
		{"timed", 0, nil},
		{"timed-writer", 0, nil},
		{"orders", 122, []string{bothOrders + `accounts\[0\].lock and accounts\[1\].lock\n`}},
		{"monitor", 122, []string{
			bothOrders + `room and mutex\n`, `^  main \(pid 1\) takes the lock room while it holds the lock mutex\n    at .*// second$`,
			`^  .*\(pid 3\) took the lock mutex while it held the lock room\n    at .*// first$`,
		}},
		{"ungated", 122, []string{bothOrders}},
		{"try", 0, nil},
		{"gated", 0, nil},
		{"readers", 0, nil},
		{"reused", 0, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			// Under a seed the clock is the machine's own, so no case depends on the host's speed.
			finish(t, command(t, dir, words("run --seed 1 --sbcs 2 p -- "+c.name)...)).expect(c.status, "", c.stderr...)
		})
	}
	t.Run("without a seed", func(t *testing.T) {
		t.Parallel()
		finish(t, command(t, dir, words("run p -- mixed")...)).expect(121, "", cycleFormed)
	})
	t.Run("in the monitor", func(t *testing.T) {
		t.Parallel()
		cmd := command(t, dir, words("monitor --seed 1 --sbcs 2 p -- before-exit")...)
		cmd.Stdin = strings.NewReader("run\nwait\nwhy 3\nkill 3\ncontinue\nwait\n")
		inOrder(t, finish(t, cmd).stdout, `deadlock: a cycle of waits has formed`, `^a cycle: task run \(pid 3\) -> task run \(pid 3\)$`, `exited with status 0`)
	})
}

func TestAProgramThatAbortsHasTimeToBreakACycle(t *testing.T) {
	t.Parallel()
	dir := cyclesImage(t, "--check -DABORTS")
	run := func(name string) result {
		return finish(t, command(t, dir, words("run --seed 1 --sbcs 2 p -- "+name)...))
	}
	run("aborted").expect(0, "")
	run("left").expect(121, "", cycleFormed)
	run("before-exit").expect(121, "", cycleFormed)
}

const stuckBesideAHeartbeat = `#include <stdio.h>
process spec knot() { trans void tie(); };
process body knot() { puts("ready"); fflush(stdout); ((process knot)c_mypid()).tie(); }
int main(void) { create knot() processor(1); for (;;) delay 0.05; }
`

func TestATerminalIsToldOfACycleAndOfWhatCtrlCInterrupts(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ flags, notice, ending string }{
		{"--sbcs 2", `the others go on\r\n  knot \(pid 2\) .* waits for knot .*\r\n    at p.cc:3 .*\r\n  a cycle: knot \(pid 2\) -> knot \(pid 2\)\r\n`, "exit status 130"},
		{"--sbcs 2 --board unix", `the others go on, .*\r\n  a cycle: pid 2 -> pid 2\r\n`, "signal: interrupt"},
	} {
		t.Run(c.flags, func(t *testing.T) {
			t.Parallel()
			k := onTerminal(t, command(t, folder(t, "p.cc", stuckBesideAHeartbeat), words("run p.cc "+c.flags)...))
			k.press("", `backplane: deadlock among some processes; `+c.notice)
			k.press("\x03", `backplane: interrupted\r\n  main \(pid 1\) on SBC 0 `, `  a cycle: knot \(pid 2\) -> knot \(pid 2\)\r\n`)
			if err := k.cmd.Wait(); err == nil || err.Error() != c.ending {
				t.Errorf("it ended with %v, not %s", err, c.ending)
			}
		})
	}
	t.Run("on several machines", func(t *testing.T) {
		t.Parallel()
		k := onTerminal(t, command(t, folder(t, "p.cc", stuckBesideAHeartbeat), words("run p.cc --sbcs 1 --machines 2")...))
		k.press("", `ready`)
		k.press("\x03", `backplane: interrupted\r\n  main \(pid 1, machine 0\) `, `  knot \(pid \d+, machine 1\) `)
		if k.cmd.Wait(); k.cmd.ProcessState.ExitCode() != 130 {
			t.Errorf("it ended with %v", k.cmd.ProcessState)
		}
	})
	t.Run("and nothing else is", func(t *testing.T) {
		t.Parallel()
		cmd := command(t, folder(t, "p.cc", stuckBesideAHeartbeat), words("run p.cc --sbcs 2")...)
		var stderr strings.Builder
		cmd.Stderr = &stderr
		out, _ := cmd.StdoutPipe()
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		readUntil(t, bufio.NewReader(out), "ready")
		cmd.Process.Signal(syscall.SIGINT)
		if cmd.Wait(); cmd.ProcessState.ExitCode() != 130 || stderr.Len() != 0 {
			t.Errorf("it ended with %v and said %q", cmd.ProcessState, &stderr)
		}
	})
}
