package tests

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// errands does what its first argument says.
const errands = `#include <backplane.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static volatile sig_atomic_t caught;
static void note(int number) { caught = number; }

static int deep(int kib) { volatile char frame[1024]; frame[0] = kib; return kib ? deep(kib - 1) + !frame[1023] * 0 + frame[0] * 0 : 0; }
process spec diver(int kib);
process body diver(kib) { deep(kib); }

static volatile int turns;
process spec other();
process body other() { turns++; }

process spec deaf() { trans void hear(); };
process body deaf() { accept hear() suchthat(0); }

int main(int argc, char **argv) {
	char line[80];
	if (!strcmp(argv[1], "show")) {
		printf("%s on %d: %s, %s, ", argv[0], bp_sbcs(), argv[2], getenv("WHO"));
		fputs(fgets(line, sizeof line, stdin), stdout);
		fputs(fgets(line, sizeof line, fopen("note", "r")), stderr);
		return 7;
	}
	if (!strcmp(argv[1], "dive"))
		create diver(400);
	if (!strcmp(argv[1], "share")) {
		create other() processor(0);
		for (long start = bp_now(); !turns && bp_now() - start < atol(argv[2]) * 1000000;)
			;
		return turns;
	}
	if (!strcmp(argv[1], "stick")) {
		process deaf d = create deaf();
		d.hear();
	}
	if (!strcmp(argv[1], "flood"))
		for (;;)
			puts("y");
	if (!strcmp(argv[1], "catch"))
		signal(SIGTERM, note);
	if (!strcmp(argv[1], "catch") || !strcmp(argv[1], "spin")) {
		printf("%d\n", (int)getpid());
		fflush(stdout);
		while (!caught)
			;
		return caught;
	}
	return 0;
}
`

// expectDeath checks that a command which has ended was ended by a signal.
func expectDeath(t *testing.T, cmd *exec.Cmd, signal syscall.Signal) {
	t.Helper()
	if got := cmd.ProcessState.Sys().(syscall.WaitStatus).Signal(); got != signal {
		t.Errorf("it ended with %v, want %v", cmd.ProcessState, signal)
	}
}

func TestRunOnTheUnixBoard(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cc", errands, "inner/note", "a note\n")
	finish(t, command(t, dir, words("cc --board unix -o p p.cc")...)).expect(0, "")
	run := func(line string) result {
		t.Helper()
		return tidily(t, dir, "input\n", words("run "+line)...)
	}

	t.Run("surroundings", func(t *testing.T) {
		for _, program := range []string{"--board unix p.cc", "--board unix p", "p"} {
			cmd := command(t, dir, words("run --sbcs 3 --env WHO=given --dir inner "+program+" -- show -x")...)
			cmd.Stdin, cmd.Env = strings.NewReader("input\n"), append(cmd.Environ(), "WHO=inherited", "BACKPLANE_SBCS=2")
			finish(t, cmd).expect(7, strings.TrimPrefix(program, "--board unix ")+" on 3: -x, given, input\n", `\Aa note\n\z`)
		}
	})
	t.Run("settings", func(t *testing.T) {
		run("p -- dive").expect(122, "", "stack overflow")
		run("--stack 1M p -- dive").expect(0, "")
		run("--slice 1ms p -- share 100000").expect(1, "")
		run("--slice 1h p -- share 50").expect(0, "")
	})
	t.Run("reports", func(t *testing.T) {
		run("--board unix p.cc -- stick").expect(121, "", `\Abackplane: deadlock`, `at p\.cc:\d+ in main: d\.hear\(\);`)
		r := run("--timeout 200ms p -- spin")
		r.expect(124, r.stdout, `\Abackplane: time-out: the program was stopped after 200ms`, `main \(pid 1\)`)
	})
	t.Run("trace", func(t *testing.T) {
		finish(t, command(t, dir, words("run --dir inner --trace t.json p -- share 100000")...)).expect(1, "")
		if trace := read(t, dir, "t.json"); !strings.Contains(trace, "other") {
			t.Errorf("the trace is %.2000s", trace)
		}
		run("--trace t.txt p").expect(125, "", "--trace: ")
		run("--trace missing/t.json p").expect(125, "", "--trace: cannot write")
	})
	t.Run("signals", func(t *testing.T) {
		for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
			cmd := command(t, dir, words("run p -- spin")...)
			_, out, _ := talk(t, cmd)
			await(t, out, strconv.Itoa(cmd.Process.Pid)+"\n") // so no other process is left to end
			cmd.Process.Signal(signal)
			ended(t, cmd, out)
			expectDeath(t, cmd, signal)
		}
		cmd := command(t, dir, words("run p -- catch")...)
		_, out, _ := talk(t, cmd)
		await(t, out, strconv.Itoa(cmd.Process.Pid)+"\n")
		cmd.Process.Signal(syscall.SIGTERM)
		ended(t, cmd, out).expect(int(syscall.SIGTERM), "")

		cmd = command(t, dir, words("run p -- flood")...)
		_, out, pipe := talk(t, cmd)
		await(t, out, "y\n")
		pipe.Close()
		ended(t, cmd, out)
		expectDeath(t, cmd, syscall.SIGPIPE)
	})
	t.Run("refusals", func(t *testing.T) {
		finish(t, command(t, dir, "cc", "-o", "image", filepath.Join(folder(t, "h.c", hello), "h.c"))).expect(0, "")
		for line, message := range map[string]string{
			"run --seed 1 p":                        "--seed is only for the virt board",
			"test --board virt,unix --seed 1 p.cc":  "--seed is only for the virt board",
			"test --board unix --explore 9 p.cc":    "--explore is only for the virt board",
			"monitor p":                             "the monitor is only for the virt board",
			"monitor --board unix p.cc":             "the monitor is only for the virt board",
			"monitor --board unix --core core":      "a core file is only for the virt board",
			"gdb p":                                 "the gdb server is only for the virt board.*plain gdb",
			"run --board virt p":                    "p is an executable for the unix board",
			"run --board unix image":                "image is an image for the virt board",
			"run --board unix inner/note":           "inner/note is neither a source file nor an executable",
			"run --board unix missing":              "missing: no such file",
			"run --board arm p.cc":                  `--board must be virt or unix, not "arm"`,
			"test --board virt,arm p.cc":            `--board must be virt or unix, not "arm"`,
			"doctor --board arm":                    `--board must be virt or unix, not "arm"`,
			"run --dir missing p":                   "--dir: .*missing",
			"run --board unix --sbcs 17 missing.cc": "--sbcs must be from 1 to 16",
		} {
			tidily(t, dir, "", words(line)...).expect(125, "", message)
		}
	})
}

func TestRunLinksALibrary(t *testing.T) {
	t.Parallel()
	dir := folder(t, "seven.c", "int seven(void) { return 7; }", "p.cc", "/* backplane: status 7 */ int seven(void); int main(void) { return seven(); }")
	shell(t, dir, nil, words("gcc -c seven.c")...)
	shell(t, dir, nil, words("ar rc libseven.a seven.o")...)
	for line, status := range map[string]int{"run": 7, "test": 0} {
		cmd := command(t, dir, line, "--board", "unix", "-lseven", "p.cc")
		cmd.Env = append(cmd.Environ(), "LIBRARY_PATH=.") // each new value costs a new run-time library
		r := finish(t, cmd)
		r.expect(status, r.stdout)
	}
}

func TestGoOnTheUnixBoardIsHosted(t *testing.T) {
	t.Parallel()
	dir := folder(t, "go.mod", "module example\n\ngo 1.26\n", "main.go", `package main

import ("fmt"; "io"; "os"; "runtime"; "time")

func main() {
	if len(os.Args) == 1 {
		os.CreateTemp("", "litter")
		time.Sleep(time.Hour)
	}
	fmt.Print(runtime.GOARCH != "riscv64", os.Args[1:], " ")
	io.Copy(os.Stdout, os.Stdin)
	os.Exit(3)
}`, "lib/lib_test.go", `package lib

import "testing"

func TestGood(t *testing.T) {}
func TestBad(t *testing.T)  { t.Error("as intended") }`)
	run := func(line string) result {
		t.Helper()
		return tidily(t, dir, "input", words("run --board unix "+line)...)
	}
	run(". -- a").expect(3, "true [a] input")
	run("--timeout 1m main.go -- a").expect(3, "true [a] input")
	run("--timeout 200ms .").expect(124, "", "time-out: the program was stopped after 200ms")
	run("--sbcs 2 .").expect(125, "", "--sbcs must be 1 for a Go program on the unix board")
	run("--trace t.json .").expect(125, "", "--trace: a Go program is traced only on the virt board")

	report := expectVerdicts(t, runTests(t, dir, "--board unix --sbcs 2,4 lib"), 1, "lib 1 passed", "lib 1 failed")
	if bad := report.Results[1]; bad.Case != "TestBad" || !strings.Contains(bad.Stdout, "as intended") {
		t.Errorf("the failure is %+v", bad)
	}
}

// The test starts a child, which tells its own id through a FIFO and then sleeps.
func TestNothingOutlivesATestOnTheUnixBoard(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", `#include <stdio.h>
		#include <stdlib.h>
		#include <unistd.h>
		int main(void) {
			system("sleep 600 & echo $PPID $! >ids");
			char byte;
			return read(fileno(fopen("go", "r")), &byte, 1);
		}`)
	finish(t, command(t, dir, words("cc --board unix -o p p.c")...)).expect(0, "")
	for _, name := range []string{"ids", "go"} {
		if err := unix.Mkfifo(filepath.Join(dir, name), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for signal, status := range map[syscall.Signal]int{0: 0, syscall.SIGINT: 130, syscall.SIGKILL: -1} {
		cmd := command(t, dir, words("test --dir . --env PATH=/bin:/usr/bin p")...)
		_, out, _ := talk(t, cmd)
		var pidfds []int
		for _, id := range words(read(t, dir, "ids")) {
			pid, _ := strconv.Atoi(id)
			fd, err := unix.PidfdOpen(pid, 0)
			if err != nil {
				t.Fatal(err)
			}
			defer unix.Close(fd)
			defer unix.PidfdSendSignal(fd, unix.SIGKILL, nil, 0)
			pidfds = append(pidfds, fd)
		}
		if signal == 0 {
			os.WriteFile(filepath.Join(dir, "go"), nil, 0)
		}
		cmd.Process.Signal(signal)
		io.Copy(io.Discard, out)
		ended(t, cmd, out).expect(status, "")
		awaitDeath(t, pidfds[0])
		if signal != syscall.SIGKILL { // which leaves the runner no time to end the program's children
			awaitDeath(t, pidfds[1])
		}
	}
}
