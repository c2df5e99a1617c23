package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// The programs under programs/machines have the language across machines. Here is what needs more than directives.

const machinesData = "testdata/machines"

// onEachBoard links a program of machinesData for each board.
func onEachBoard(t *testing.T, source string, test func(t *testing.T, run func(args string) result)) {
	t.Parallel()
	for _, board := range words("virt unix") {
		t.Run(board, func(t *testing.T) {
			program := filepath.Join(t.TempDir(), "program")
			finish(t, command(t, machinesData, "cc", "--board", board, "-o", program, source)).expect(0, "")
			test(t, func(args string) result {
				return finish(t, command(t, machinesData, append([]string{"run", "--sbcs", "1", "--timeout", "90s", program}, words(args)...)...))
			})
		})
	}
}

func TestWhatBelongsToOneMachineIsRefusedAtItsLine(t *testing.T) {
	const refused = ", which cannot be sent to another machine"
	onEachBoard(t, "one_machine.cc", func(t *testing.T, run func(string) result) {
		for letter, message := range map[string]string{
			"c": "s: parameter name is a pointer" + refused,
			"m": "s.walk: parameter first.next is a pointer" + refused,
			"n": "s.send: parameter c is a channel" + refused,
			"r": "s.word: the result is a pointer" + refused,
			"p": "length: parameter text is a pointer" + refused,
			"s": "bp_spawn: parameter arg is a pointer" + refused,
			"i": "an interrupt belongs to one machine",
			"a": "nothing can be created on another machine as an Ada task",
			"e": "call of send on s \\(pid \\d+, machine 1\\), which has finished or been aborted",
		} {
			place := `\n    at one_machine.cc:\d+ in main: case '` + letter + `'`
			run("--machines 2 -- "+letter).expect(122, "", `\Abackplane: run-time error in main \(pid 1, machine 0\) on SBC 0: .*`+message+".*"+place)
		}
		run("--machines 2 -- z").expect(0, "")
	})
}

func TestNoPrintfIsTornOnSixteenMachines(t *testing.T) {
	const machines, records = 16, 400
	onEachBoard(t, "printers.cc", func(t *testing.T, run func(string) result) {
		r := run(fmt.Sprint("--machines ", machines))
		r.expect(0, r.stdout)
		var next [machines]int
		for rest := r.stdout; rest != ""; {
			var me int
			fmt.Sscan(rest[:min(len(rest), 3)], &me)
			me, width := min(me, machines-1), 200
			if next[me]%100 == 0 {
				width = 9000
			}
			want := fmt.Sprintf("%d begins %d\n%0*d\n%d ends;", me, next[me], width, me, me)
			if !strings.HasPrefix(rest, want) {
				t.Fatalf("record %d of machine %d is torn: %.300q", next[me], me, rest)
			}
			rest = rest[len(want):]
			next[me]++
		}
		for me, count := range next {
			if count != records {
				t.Errorf("machine %d has printed %d records", me, count)
			}
		}
	})
}

func TestGoAcrossMachines(t *testing.T) {
	t.Parallel()
	const output = `main runs once
from the last: 0
far 2097152 true
500500 7
the time limit ran out
true main.go:69: the value cannot pass between SBCs: main.shared.Counter is of type smp.Global[int], which belongs to one machine
near unwinds
far unwinds
rested
`
	for _, flags := range []string{"--board virt --sbcs 2", "--board unix"} {
		run := func(args string) result {
			return finish(t, command(t, machinesData, words("run --machines 2 --timeout 90s "+flags+" gocalls -- "+args)...))
		}
		run("").expect(0, output)
		run("deadlock").expect(121, "main runs once\n",
			`main \(pid 1, machine 0\) on SBC 0 waits for main.Server \(pid \d+, machine 1\) to accept its call of Never\n    at gocalls/main.go:\d+`,
			`main.Server \(pid \d+, machine 1\) on SBC \d waits to accept Repeat or Add or Total or Relay from any caller, or to terminate`)
		run("panic").expect(122, "main runs once\n", `run-time error in task main.* \(pid \d+, machine 1\) on SBC \d: panic: far away`)
	}
}

// Go initializes packages in the order of their paths where it can, and this module's comes before Backplane's.
func TestGoTestsOnSeveralNativeMachines(t *testing.T) {
	t.Parallel()
	dir := userModule(t)
	if err := os.CopyFS(filepath.Join(dir, "far"), os.DirFS(machinesData+"/gotests")); err != nil {
		t.Fatal(err)
	}
	expectVerdicts(t, runTests(t, dir, "--board unix --machines 2 --timeout 90s ./far"), 0, "far 1 passed")
}

func TestANativeMachinesOwnSignalGivesItsStatus(t *testing.T) {
	t.Parallel()
	dir := folder(t, "a.cc", `#include <signal.h>
		process spec p();
		process body p() { signal(SIGALRM, SIG_DFL); raise(SIGALRM); }
		int main(void) { create p() processor(1); }`)
	finish(t, command(t, dir, words("run --board unix --machines 2 --sbcs 1 --timeout 90s a.cc")...)).expect(128+int(syscall.SIGALRM), "")
}

func TestATestsOwnSeedKeepsItToOneMachine(t *testing.T) {
	t.Parallel()
	dir := folder(t, "a.c", "// backplane: flags --seed 1\n#include <backplane.h>\nint main(void) { return bp_sbcs() != 1; }")
	expectVerdicts(t, runTests(t, dir, "--machines 2 --sbcs 1 a.c"), 0, "a.c 1 passed")
}

func TestOptionsThatSeveralMachinesRefuse(t *testing.T) {
	t.Parallel()
	for args, message := range map[string]string{
		"run --machines 0":               "give a number of machines, at least 1",
		"run --machines 65":              "--machines must be from 1 to 64, not 65",
		"run --machines 2 --seed 1":      "--seed is only for a run on one machine",
		"test --machines 2 --explore 3":  "--explore is only for a run on one machine",
		"run --creds file":               "--join must name the NATS server",
		"run --machines 2 --dir nowhere": "--dir: .*no such file",
	} {
		finish(t, command(t, machinesData, append(words(args), "printers.cc")...)).expect(125, "", message)
	}
}

func TestATimeOutListsTheProcessesOfAllMachines(t *testing.T) {
	onEachBoard(t, "spinner.cc", func(t *testing.T, run func(string) result) {
		r := run("--machines 2 --timeout 1s")
		r.expect(124, r.stdout, `\Abackplane: time-out`)
		if r.stdout == "" { // a slow host may not have got that far
			return
		}
		r.expect(124, "spinning\n", `main \(pid 1, machine 0\) on SBC 0 waits for spinner \(pid \d+, machine 1\) to complete its call of spin`,
			`spinner \(pid \d+, machine 1\) on SBC 1 .*\n    at spinner.cc:`)
	})
}
