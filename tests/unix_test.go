package tests

import (
	"bufio"
	"context"
	"debug/elf"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// nativeCommand runs an executable by itself, in an environment that has only env.
func nativeCommand(t *testing.T, path string, env []string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), hang)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Env = append([]string{}, env...)
	return cmd
}

const moods = `#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

process spec waiter(int how);
process body waiter(how) {
	if (how == 0)
		getchar();
	else if (how == 1)
		sleep(100000);
	else
		pause();
}

process spec quitter();
process body quitter() { printf("unflushed"); exit(42); }

int main(int argc, char **argv) {
	if (argc == 1) {
		printf("%d\n", bp_sbcs());
	} else if (strcmp(argv[1], "exit") == 0) {
		create quitter();
		pause();
	} else if (strcmp(argv[1], "flood") == 0) {
		for (;;)
			puts("y");
	} else {
		for (int i = 0; i < 12; i++)
			create waiter(i % 3);
		write(1, "waiting\n", 8);
	}
	return 3;
}`

func TestAUnixExecutableIsAnOrdinaryProgram(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cc", moods, "p", "in the way, and not executable")
	compile(t, dir, "--board unix -o p p.cc").expect(0, "")
	program := filepath.Join(dir, "p")

	t.Run("it needs only the C library", func(t *testing.T) {
		file, err := elf.Open(program)
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		if needed, err := file.ImportedLibraries(); !slices.Equal(needed, []string{"libc.so.6"}) {
			t.Errorf("it needs %q (%v)", needed, err)
		}
	})
	t.Run("settings", func(t *testing.T) {
		finish(t, nativeCommand(t, program, nil)).expect(3, "4\n")
		finish(t, nativeCommand(t, program, words("BACKPLANE_SBCS=16 BACKPLANE_SLICE=0.5ms BACKPLANE_STACK=4K"))).expect(3, "16\n")
		for _, bad := range words("SBCS=0 SBCS=17 SBCS=1.5 SBCS=two SLICE=5 SLICE=0 STACK=1 STACK=2G TIMEOUT=-1s TRACE=t.txt TRACE=/missing/t.json") {
			finish(t, nativeCommand(t, program, []string{"BACKPLANE_" + bad})).expect(125, "", `\Abackplane: BACKPLANE_`+regexp.QuoteMeta(bad)+`: .+\n\z`)
		}
	})
	t.Run("any process may exit", func(t *testing.T) {
		finish(t, nativeCommand(t, program, nil, "exit")).expect(42, "unflushed")
	})

	// begin starts the program with an input that never comes, and returns after its first line.
	begin := func(t *testing.T, mood string) (cmd *exec.Cmd, closeOutput func() error) {
		cmd = nativeCommand(t, program, nil, mood)
		if _, err := cmd.StdinPipe(); err != nil {
			t.Fatal(err)
		}
		out, err := cmd.StdoutPipe()
		if err == nil {
			err = cmd.Start()
		}
		if err == nil {
			_, err = bufio.NewReader(out).ReadString('\n')
		}
		if err != nil {
			t.Fatal(err)
		}
		return cmd, out.Close
	}
	diesOf := func(t *testing.T, cmd *exec.Cmd, signal syscall.Signal) {
		err := cmd.Wait()
		if status := cmd.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != signal {
			t.Errorf("it ended with %v, want %v", err, signal)
		}
	}
	t.Run("a closed pipe", func(t *testing.T) {
		cmd, closeOutput := begin(t, "flood")
		closeOutput()
		diesOf(t, cmd, syscall.SIGPIPE)
	})
	t.Run("a signal from outside", func(t *testing.T) {
		for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGUSR1} {
			cmd, _ := begin(t, "wait")
			cmd.Process.Signal(signal)
			diesOf(t, cmd, signal)
		}
	})
	t.Run("no thread wakes while it waits", func(t *testing.T) {
		cmd, _ := begin(t, "wait")
		// A program that polled would never be the same for so many slices, and would be killed as hanging.
		for before, now := "", activity(t, cmd.Process.Pid); now != before || strings.Contains(now, "running"); {
			time.Sleep(300 * time.Millisecond)
			before, now = now, activity(t, cmd.Process.Pid)
		}
		cmd.Process.Signal(syscall.SIGTERM)
		diesOf(t, cmd, syscall.SIGTERM)
	})
}

// activity lists the state of each of a process's threads, and how often it has left a processor.
func activity(t *testing.T, pid int) string {
	files, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", pid))
	var lines []string
	for _, file := range files {
		status, _ := os.ReadFile(file) // the thread may have ended
		lines = append(lines, regexp.MustCompile(`(?m)^State:.*|ctxt_switches:.*`).FindAllString(string(status), -1)...)
	}
	if len(lines) == 0 {
		t.Fatal("the process has no threads")
	}
	return strings.Join(lines, "\n")
}

// The library reads by itself, and still blocks only its caller: the slice is too long to come to its aid.
func TestAUnixProgramLinksASharedLibrary(t *testing.T) {
	t.Parallel()
	dir := folder(t, "next.c", "#include <unistd.h>\nint next(int fd) { char c; return read(fd, &c, 1) == 1 ? c : -1; }",
		"p.cc", `#include <stdlib.h>
		#include <unistd.h>
		int next(int), ends[2];
		process spec reader();
		process body reader() { exit(next(ends[0])); }
		int main() { pipe(ends); create reader() priority(1); write(ends[1], "*", 1); }`)
	shell(t, dir, nil, words("gcc -shared -fPIC -o libnext.so next.c")...)
	compile(t, dir, "-c p.cc --board=unix").expect(0, "")
	for _, library := range []string{"-L. -lnext", "libnext.so"} {
		compile(t, dir, "-pthread --board unix p.o "+library).expect(0, "")
		finish(t, nativeCommand(t, filepath.Join(dir, "a.out"), []string{"LD_LIBRARY_PATH=" + dir, "BACKPLANE_SBCS=1", "BACKPLANE_SLICE=1h"})).expect('*', "")
	}
	for line, message := range map[string]string{
		"p.o":                             `p\.o: it was compiled for the unix board, and this program is for virt`,
		"--board unix p.o":                `undefined reference to 'next'`,
		"--board unix p.o -lmissing":      `cannot find -lmissing`,
		"-static p.o --board unix":        `-static is not supported`,
		"--board unix -fsanitize=address": `cannot follow a switch`,
		"--board vax p.cc":                `the boards are virt and unix`,
	} {
		compile(t, dir, line).expect(125, "", message)
	}
}

func TestTheExampleBuildsWithCMakeForTheUnixBoard(t *testing.T) {
	t.Parallel()
	dir, _ := exampleProject(t)
	toolchain := strings.TrimSpace(compile(t, dir, "--board unix --print-cmake-toolchain").stdout)
	shell(t, dir, nil, "cmake", "-B", "build", "-DCMAKE_TOOLCHAIN_FILE="+toolchain)
	shell(t, dir, nil, "cmake", "--build", "build")
	finish(t, nativeCommand(t, filepath.Join(dir, "build/squares"), nil)).expect(0, tenSquares+"\n")
}
