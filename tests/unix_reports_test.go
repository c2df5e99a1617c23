package tests

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// reportingProgram builds p.cc into the executable p of a new folder.
func reportingProgram(t *testing.T, source string, flags ...string) (dir string) {
	t.Helper()
	dir = folder(t, "p.cc", source)
	finish(t, command(t, dir, append(words("cc --board unix -o p p.cc"), flags...)...)).expect(0, "")
	return dir
}

// withoutBackplane prepares a command to run in dir, with no environment but env.
func withoutBackplane(t *testing.T, dir string, env []string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), hang)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Env = dir, append([]string{}, env...)
	return cmd
}

const stuckInACall = `#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
process spec deaf() { trans void open(); trans void hello(); };
process body deaf() { accept open(); }
int main(int argc, char **argv)
{
	if (argc > 1 && !strcmp(argv[1], "unlink")) unlink(argv[0]);
	if (argc > 1 && !strcmp(argv[1], "descriptors")) while (dup(0) >= 0) ;
	process deaf d = create deaf() processor(0);
	printf("before");
	d.hello();
}
`

func TestAnExecutableReportsWithWhateverIsLeftOfIt(t *testing.T) {
	t.Parallel()
	dir := reportingProgram(t, stuckInACall)
	for _, c := range []struct{ name, script, inMain, inDeaf string }{
		{"whole", "./p", `    at p.cc:13 in main: d.hello\(\);\n`, `    at p.cc:6 in deaf: process body.*\n`},
		{"removed", "cp p q && ./q unlink", `    at p.cc:13 in main: d.*\n`, `    at p.cc:6 in deaf: .*\n`},
		{"out of descriptors", "ulimit -n 64 && ./p descriptors", `    at p.cc:13 in main: d.*\n`, `    at p.cc:6 in deaf: .*\n`},
		{"stripped", "strip -o q p && ./q", "", ""},
		{"without its source", "rm p.cc && ./p", `    at p.cc:13 in main\n`, `    at p.cc:6 in deaf\n`},
	} {
		t.Run(c.name, func(t *testing.T) {
			finish(t, withoutBackplane(t, dir, words("PATH=/usr/bin:/bin"), "sh", "-c", c.script)).expect(121, "before",
				`\Abackplane: deadlock: no process can ever run again\n`+
					`  main \(pid 1\) on SBC 0 waits for deaf \(pid 2\) to accept its call of hello\n`+c.inMain+
					`  deaf \(pid 2\) on SBC 0 waits to accept open from any caller\n`+c.inDeaf+`\z`)
		})
	}
}

func TestAReportFindsASubfoldersSourceFromElsewhere(t *testing.T) {
	t.Parallel()
	for _, board := range words("virt unix") {
		t.Run(board, func(t *testing.T) {
			t.Parallel()
			dir := folder(t, "src/p.c", "int main(void) { return *(int *)8; }\n")
			finish(t, command(t, dir, words("cc -o p src/p.c --board "+board)...)).expect(0, "")
			finish(t, command(t, filepath.Join(dir, "src"), words("run ../p --board "+board)...)).expect(122, "", `\n    at p.c:1 in main: int main.*\n\z`)
		})
	}
}

func TestAnExecutableThatIsOutOfTimeShowsEveryLine(t *testing.T) {
	t.Parallel()
	dir := reportingProgram(t, `#include <stdio.h>
#include <time.h>
#include <unistd.h>
process spec spinner(); process spec watcher(); process spec reader(FILE *f);
process body spinner() { for (;;) ; }
process body watcher() { for (struct timespec now;;) clock_gettime(CLOCK_MONOTONIC, &now); }
process body reader(f) { char line[9]; fgets(line, sizeof line, f); }
int main(void)
{
	int ends[2];
	if (pipe(ends) != 0) return 1;
	printf("before");
	create reader(fdopen(ends[0], "r")) priority(1) processor(0);
	create spinner() processor(0);
	create watcher() processor(1);
	delay 1000;
}`)
	finish(t, withoutBackplane(t, dir, words("BACKPLANE_TIMEOUT=1s BACKPLANE_TRACE=t.json"), "./p")).expect(124, "before",
		`\Abackplane: time-out: the program was stopped after 1s\n`,
		`^  main \(pid 1\) on SBC 0 waits in a delay\n    at p.cc:16 in main`,
		`^  reader \(pid 2\) on SBC 0 waits for input or output\n    at p.cc:7 in reader`,
		`^  spinner \(pid 3\) on SBC 0 is running\n    at p.cc:5 in spinner`,
		`^  watcher \(pid 4\) on SBC 1 is running\n    at p.cc:6 in watcher`)
	if ending := readTrace(t, dir, "t.json").OtherData.Ending; ending != "time-out" {
		t.Errorf("the trace ends by %q", ending)
	}
}

func TestAnExecutableReportsInHardPlaces(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cpp", `#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <link.h>
static int look(dl_phdr_info *, size_t, void *null) { return *(volatile int *)null; }
static void leave() { abort(); }
int main(int, char **argv)
{
	switch (argv[1][0]) {
	case 'b': std::ios::sync_with_stdio(false); std::cout << "out,"; fputs("file", fopen("log", "w")); break;
	case 'l': return dl_iterate_phdr(look, nullptr);
	case 'e': return atexit(leave);
	case 'p': for (;;) puts("more");
	}
	abort();
}`)
	finish(t, command(t, dir, words("cc --board unix -o p p.cpp")...)).expect(0, "")
	for _, c := range []struct{ name, script, stdout, stderr string }{
		{"with output in buffers", "./p b; s=$?; cat log; exit $s", "out,file", `abort was called\n    at p.cpp:15 in main`},
		{"with the loader's lock held", "./p l", "", `null pointer.*\n    at p.cpp:5 in look.*\n    called from p.cpp:11 in main`},
		{"in an exit handler", "./p e", "", `abort was called\n    at p.cpp:6 in leave`},
		{"with too few addresses for a report", "ulimit -v 500000 && ./p a", "", `\Abackplane: the run has ended, and cannot be reported on: .*\n\z`},
	} {
		t.Run(c.name, func(t *testing.T) {
			finish(t, withoutBackplane(t, dir, words("PATH=/usr/bin:/bin"), "sh", "-c", c.script)).expect(122, c.stdout, c.stderr)
		})
	}
	t.Run("with a full pipe at its time limit", func(t *testing.T) {
		unread, pipe, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		defer unread.Close()
		defer pipe.Close()
		cmd := withoutBackplane(t, dir, words("BACKPLANE_TIMEOUT=500ms"), "./p", "p")
		cmd.Stdout = pipe
		finish(t, cmd).expect(124, "", `\Abackplane: time-out: .*\n  main .*\n    at p.cpp:13 in main`)
	})
}

func TestAnExecutableAuditsItsTables(t *testing.T) {
	t.Parallel()
	// The program finds the tables by the address of its saved registers, and spoils a count.
	var tables *abi.Tables
	distance := unsafe.Offsetof(tables.Tasks) + unsafe.Sizeof(abi.Task{}) + unsafe.Offsetof(abi.Task{}.Context) - unsafe.Offsetof(tables.AwaitingHost)
	dir := reportingProgram(t, fmt.Sprintf(`int main(int argc, char **argv) {
			char *context;
			__asm__("movq %%%%gs:%d, %%0" : "=r"(context));
			if (argc > 1) *(unsigned *)(context - %d) = 9;
			return 3;
		}`, unsafe.Offsetof(abi.UnixSBC{}.Context), distance))
	finish(t, withoutBackplane(t, dir, words("BACKPLANE_AUDIT=1"), "./p")).expect(3, "")
	finish(t, withoutBackplane(t, dir, words("BACKPLANE_AUDIT=1"), "./p", "damage")).expect(122, "", `\Abackplane: the kernel's tables are damaged, .*\n\z`)
}

func TestAnExecutableWritesItsTrace(t *testing.T) {
	t.Parallel()
	dir := reportingProgram(t, "#include <stdio.h>\n#include <unistd.h>\n"+tracedServer+`
		int main(int argc, char **argv) {
			process server s = create server() processor(1);
			for (int i = 0; i < 300; i++) { s.plain(i); s.post(); }
			if (argc > 1) { puts("ready"); fflush(stdout); delay 1000; }
			return chdir("/") + 3;
		}`)
	calls := map[string]int{
		"call of plain: main (pid 1) -> server (pid 2)":             300,
		"reply to plain: server (pid 2) -> main (pid 1)":            300,
		"asynchronous call of post: main (pid 1) -> server (pid 2)": 300,
	}
	t.Run("json", func(t *testing.T) {
		finish(t, withoutBackplane(t, dir, words("BACKPLANE_TRACE=t.json"), "./p")).expect(3, "")
		readTrace(t, dir, "t.json").expect(calls)
	})
	t.Run("html", func(t *testing.T) {
		finish(t, withoutBackplane(t, dir, words("BACKPLANE_TRACE=t.html"), "./p")).expect(3, "")
		inOrder(t, read(t, dir, "t.html"), `<h1>\./p</h1>`, `>exit status 3<`, `"name":"server \(pid 2\)"`, `</html>`)
	})
	t.Run("to a full disk", func(t *testing.T) {
		if err := os.Symlink("/dev/full", filepath.Join(dir, "full.json")); err != nil {
			t.Fatal(err)
		}
		finish(t, withoutBackplane(t, dir, words("BACKPLANE_TRACE=full.json"), "./p")).expect(3, "", `--trace: cannot write .*full.json: no space`)
	})
	t.Run("after Ctrl-C", func(t *testing.T) {
		cmd := withoutBackplane(t, dir, words("BACKPLANE_TRACE=c.json"), "./p", "wait")
		out, _ := cmd.StdoutPipe()
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		readUntil(t, bufio.NewReader(out), "ready")
		cmd.Process.Signal(os.Interrupt)
		if err := cmd.Wait(); err == nil || !strings.Contains(err.Error(), "signal: interrupt") {
			t.Errorf("it ended with %v", err)
		}
		c := readTrace(t, dir, "c.json")
		if c.expect(map[string]int{"call of plain": 300}); c.OtherData.Ending != "interrupted" {
			t.Errorf("the trace ends by %q", c.OtherData.Ending)
		}
	})
}

func TestPlainGDBOnAnExecutable(t *testing.T) {
	t.Parallel()
	dir := reportingProgram(t, gdbWorkers, "-O0")
	args := words("gdb-multiarch --batch -nx ./p")
	for _, c := range []string{
		"break p.cc:21", "break p.cc:10", "run", "backtrace", "print n", "delete 2", "continue", "backtrace", "print x", "finish", "next", "print sum", "continue",
	} {
		args = append(args, "--ex", c)
	}
	// The slice is short, so that the timer's signal is pending at every stop.
	out, err := withoutBackplane(t, dir, append(os.Environ(), "BACKPLANE_SLICE=200us"), args...).CombinedOutput()
	if text := string(out); err != nil || strings.Contains(text, "received signal") || strings.Contains(text, "Backtrace stopped") || strings.Contains(text, "?? ()") {
		t.Errorf("%v:\n%s", err, out)
	}
	inOrder(t, string(out), `Breakpoint 2, .* at p.cc:10$`, `^#0 +__cc_body_adder .* at p.cc:10$`, `^\$1 = 1.25$`,
		`Breakpoint 1, twice \(x=1.25\) at p.cc:21$`, `^#1 .* main \(\) at p.cc:27$`, `^\$2 = 1.25$`, `^Value returned is \$3 = 2.5$`, `^28\t`, `^\$4 = 2.5$`,
		`^sum 2.5$`, `exited with code 07`)
}

func TestPlainGDBStepsOverKernelCalls(t *testing.T) {
	t.Parallel()
	args := words("gdb-multiarch --batch -nx ./p")
	for _, c := range []string{"skip -gfile backplane-*", "skip -rfunction ^__cc_([^b]|b[^o])", "set print thread-events off", "break p.cc:25", "run", "next", "step", "step", "continue"} {
		args = append(args, "--ex", c)
	}
	gdbSays(t, withoutBackplane(t, reportingProgram(t, gdbWorkers, "-O0"), append(os.Environ(), "BACKPLANE_SLICE=1ms"), args...),
		`^25\t.*\n26\t.*\n27\t.*\ntwice \(x=1.25\) at p.cc:21$`, `exited with code 07`)
}
