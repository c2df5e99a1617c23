package tests

import (
	"bufio"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"unicode/utf16"

	"github.com/creack/pty"
)

func cProgram(comment, body string) string {
	return "/* " + comment + " */\n#include <stdio.h>\n#include <stdlib.h>\nint main(int argc, char **argv) { " + body + " }\n"
}

var hello = cProgram("", `puts("hello");`)

const echo = `for (int c; (c = getchar()) != EOF;) putchar(c);`

// runnerReport is the JSON of backplane test, as a user's script would declare it.
type runnerReport struct {
	Version                         int
	Interrupted                     bool
	Passed, Failed, Errors, Skipped int
	Results                         []struct {
		Path, Case, Verdict, Message, Replay       string
		Diff, Stdout, Stderr, Processes, Artifacts string
		SBCs, Schedules                            int
		Status                                     *int
		Seed                                       *uint64
	}
}

func decodeReport(t *testing.T, r result) *runnerReport {
	t.Helper()
	report := new(runnerReport)
	if err := json.Unmarshal([]byte(r.stdout), report); err != nil || report.Version != 1 {
		t.Fatalf("%v in:\n%s\n%s", err, r.stdout, r.stderr)
	}
	return report
}

// expectVerdicts matches each result, as "path sbcs verdict: message", with a pattern.
func expectVerdicts(t *testing.T, r result, status int, patterns ...string) *runnerReport {
	t.Helper()
	report := decodeReport(t, r)
	if r.status != status || len(report.Results) != len(patterns) {
		t.Fatalf("status %d with %d results, want %d with %d:\n%s", r.status, len(report.Results), status, len(patterns), r.stderr)
	}
	for i, got := range report.Results {
		line := fmt.Sprintf("%s %d %s: %s", got.Path, got.SBCs, got.Verdict, got.Message)
		if !regexp.MustCompile(`\A` + patterns[i]).MatchString(line) {
			t.Errorf("result %q, want %#q\n%s%s", line, patterns[i], got.Diff, got.Stderr)
		}
	}
	return report
}

func runTests(t *testing.T, dir, args string) result {
	t.Helper()
	return finish(t, command(t, dir, words("test --json "+args)...))
}

func TestTheRunnerGivesATestWhatItAsksFor(t *testing.T) {
	t.Parallel()
	wide := "\xff\xfe"
	for _, unit := range utf16.Encode([]rune("// backplane\u00a0:\u00a0status\u00a03\r\nint main(void) { return 3; }\r\n")) {
		wide += string([]byte{byte(unit), byte(unit >> 8)})
	}
	bulk := strings.Repeat("a line of input\n", 100_000)
	dir := folder(t,
		"t/args.c", cProgram(`backplane: args a "b c" ""`+"\n"+`backplane: env A=1 PASSED_ON`,
			`while (argc--) printf("[%s]", *argv++); printf("%s %s %d", getenv("A"), getenv("PASSED_ON"), !getenv("SECRET"));`),
		"t/args.c.expected", "[args.c][a][b c][]1 yes 1",
		"t/bulk.c", cProgram("", echo), "t/bulk.c.input", bulk, "t/bulk.c.expected", bulk,
		"t/chatty.c", cProgram("Backplane: prose", `fputs("// backplane: status 9", stderr); for (int i = 0; i < 3000; i++) printf("%1000d", i);`),
		"t/flags.c", "// backplane: flags -I parts -DB=2 --dir parts\n// backplane: with other.c\n#include <c.h>\n"+
			cProgram("", `int other(void); return A + B + C + other() != 10 || !fopen("c.h", "r");`),
		"t/other.c", "int other(void) { return 4; }", "t/parts/c.h", "#define C 3", "t/parts/no.c", "}", "t/.hidden/no.c", "}",
		"t/scratch.c", cProgram("backplane: sbcs 1,2,3", `return fopen("mark", "r") || !fopen("mark", "w");`),
		"t/skip.c", "1'000 /* isn't\nbackplane: skip not yet */ }",
		"t/sub/stdin.c", cProgram(`backplane: stdin "one\n"`+"\n * "+`backplane: stdin "two"`, echo), "t/sub/stdin.c.expected", "one\ntwo",
		"t/wide.c", wide,
	)
	cmd := command(t, dir, words("test --json --sbcs 2 -DA=1 t t/args.c t/args.c.expected")...)
	scratch := t.TempDir()
	cmd.Env = append(cmd.Environ(), "PASSED_ON=yes", "SECRET=1", "TMPDIR="+scratch)
	expectVerdicts(t, finish(t, cmd), 0, "t/args.c 2 passed", "t/bulk.c 2 passed", "t/chatty.c 2 passed", "t/flags.c 2 passed",
		"t/scratch.c 1 passed", "t/scratch.c 2 passed", "t/scratch.c 3 passed", "t/skip.c 2 skipped: not yet", "t/sub/stdin.c 2 passed", "t/wide.c 2 passed")
	left, _ := os.ReadDir(scratch)
	if beside, _ := os.ReadDir(dir); len(left) != 0 || len(beside) != 1 {
		t.Errorf("files are left: %v, %v", left, beside)
	}
	finish(t, command(t, dir, words("test --list --filter s.b/|wide t")...)).expect(0, "t/sub/stdin.c\nt/wide.c\n")
	finish(t, command(t, dir, words("test --list --run ^s t")...)).expect(0, "t/scratch.c\nt/skip.c\nt/sub/stdin.c\n")
	expectVerdicts(t, runTests(t, dir, "--strict t/chatty.c"), 1, "t/chatty.c 4 failed: .*standard output differs.*standard error is not empty")
}

func TestTheRunnerSaysWhyATestFailed(t *testing.T) {
	t.Parallel()
	dir := folder(t,
		"build.c", "int main(void) { return missing; }",
		"crlf.c", hello, "crlf.c.expected", "hello\r\n",
		"hang.c", cProgram("backplane: timeout 100ms", "for (;;);"),
		"misnamed.c", hello, "misnamed.expected", "other",
		"newline.c", hello, "newline.c.expected", "hello",
		"pattern.c", cProgram("backplane: stderr ^wanted$", `fputs("unwanted", stderr);`),
		"runaway.c", cProgram("", `for (;;) printf("%1000d\n", 1);`), "runaway.c.expected", "1\n",
		"status.c", cProgram("backplane: status 2", "return 3;"),
		"stuck.cc", "process spec p() { trans void a(); trans void b(); };\nprocess body p() { accept a(); }\nint main(void) { process p q = create p(); q.b(); }",
	)
	r := runTests(t, dir, "--sbcs 1 .")
	results := expectVerdicts(t, r, 1,
		"build.c 1 error: the program could not be built",
		"crlf.c 1 failed: standard output differs at line 1, column 6: the expected file has CRLF",
		"hang.c 1 failed: time-out after 100ms",
		"misnamed.c 1 error: misnamed.expected must be named misnamed.c.expected",
		"newline.c 1 failed: .*the expected file lacks the final newline",
		`pattern.c 1 failed: standard error does not match \^wanted\$`,
		"runaway.c 1 failed: stopped for printing",
		"status.c 1 failed: exit status 3, not 2",
		`stuck.cc 1 failed: deadlock \(status 121, not 0\)`,
	).Results
	r.expect(1, r.stdout, `^\[\d/9\] FAIL crlf.c sbcs=1`, `^  \| -hello\\r\n  \| \+hello$`, `No newline at end of file`,
		`^  \| build.c:1:\d+: error: `, `^  \|     at stuck.cc:3 in main`, `^0 passed, 7 failed, 2 in error`)
	if len(r.stdout)+len(r.stderr) > 200_000 {
		t.Errorf("the reports take %d and %d bytes", len(r.stdout), len(r.stderr))
	}

	kept := filepath.Join(dir, results[8].Artifacts)
	if table := read(t, kept, "processes.txt"); !regexp.MustCompile(`main .*c_wservice .*stuck.cc:3`).MatchString(table) || table != results[8].Processes {
		t.Errorf("the process table:\n%s", table)
	}
	monitor := command(t, kept, "monitor", "--core", "core")
	monitor.Stdin = strings.NewReader("status\n")
	if r := finish(t, monitor); r.status != 0 || !strings.Contains(r.stdout, "deadlock") {
		t.Errorf("the core file: status %d\n%s%s", r.status, r.stdout, r.stderr)
	}
	// Once the test passes, its old evidence goes.
	if err := os.WriteFile(filepath.Join(dir, "stuck.cc"), []byte(hello), 0o666); err != nil {
		t.Fatal(err)
	}
	expectVerdicts(t, runTests(t, dir, "--sbcs 1 stuck.cc"), 0, "stuck.cc 1 passed")
	if _, err := os.Stat(kept); err == nil {
		t.Error(kept, "is still there")
	}
}

func TestALongOutputHidesNoEvidenceInTheLog(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", cProgram("", `for (int i = 0; i < 100; i++) puts("got"), fputs("chatter\n", stderr); abort();`),
		"p.c.expected", strings.Repeat("wanted\n", 100))
	inOrder(t, finish(t, command(t, dir, words("test --sbcs 1 p.c")...)).stdout,
		`\| -wanted$`, `\| \.\.\. and 80 more with -$`, `\| \+got$`, `\| chatter$`, `\| \.\.\. and 40 more lines$`, `\| backplane: .*abort was called`)
}

func TestAMistypedDirectiveIsAnError(t *testing.T) {
	t.Parallel()
	var files, want []string
	for i, c := range [][2]string{
		{"backplane: staus 3", `"staus" is no directive; there are args, `},
		{"backplane: status: 3", `"status:" is no directive`},
		{"backplane status 3", "a colon is missing"},
		{"backplane: status", "status needs a value"},
		{"backplane: status 256", "status: give a number from 0 to 255"},
		{"backplane: sbcs 1,17", "sbcs: give numbers of SBCs from 1 to 16"},
		{"backplane: timeout 5", "timeout: give a time"},
		{"backplane: stdin bare", "stdin: bare is not a string"},
		{`backplane: args "open`, `args: "open is not a string`},
		{"backplane: stderr (", "stderr: error parsing regexp"},
		{"backplane: flags --stak 1M", "flags: unknown flag: --stak"},
		{"backplane: flags --slice 1us", "flags: --slice must be at least"},
		{"backplane: flags --machines 2", "flags: --machines and --join are for the whole run"},
		{"backplane: flags other.c", `flags: "other.c" is not a flag`},
	} {
		name := fmt.Sprintf("%02d.c", i)
		files, want = append(files, name, "\r\n"+cProgram(c[0], "")), append(want, fmt.Sprintf("%s 4 error: %[1]s:2: %s", name, c[1]))
	}
	files = append(files, "twice.c", "// backplane: status 1\n// backplane: status 2\n")
	expectVerdicts(t, runTests(t, folder(t, files...), "."), 1, append(want, "twice.c 4 error: twice.c:2: status is given twice")...)
}

func TestTheRunnerRefusesToDoNothing(t *testing.T) {
	t.Parallel()
	dir := folder(t, "empty/notes.txt", "", "p.c", hello)
	for args, complaint := range map[string]string{
		"":                       "no program or folder to test",
		"empty":                  "no tests in empty",
		"p.c gone":               "gone: no such file",
		"--filter zebra .":       "no tests match --filter zebra",
		"--run zebra .":          "no tests match --run zebra",
		"--sbcs 1,,2 .":          "give numbers of SBCs",
		"--jobs 0 .":             "--jobs must be at least 1",
		"--timeout 0 .":          "--timeout must be more than 0",
		"--junit none/out.xml .": "--junit: cannot write none/out.xml",
		"--junit p.go .":         "p.go is the name of a source file",
		"--junit p.c .":          "p.c is the name of a source file",
	} {
		runTests(t, dir, args).expect(125, "", complaint)
	}
}

func TestAProgramsTextStaysTextInJUnit(t *testing.T) {
	t.Parallel()
	dir := folder(t, "a/<&>.c", cProgram("", `fwrite("]]></failure>\033[2J\377\0!", 19, 1, stdout); return 1;`), "b/ok.c", hello, "b/bad.c", "}")
	r := finish(t, command(t, dir, words("test --sbcs 1,2 --junit out.xml a b")...))
	const shown = `]]></failure>\x1b[2J\xff\x00`
	if r.expect(1, r.stdout); !strings.Contains(r.stdout, shown) || strings.ContainsAny(r.stdout, "\x1b\r") || !strings.Contains(r.stdout, "/6] PASS b/ok.c sbcs=2") {
		t.Errorf("the log:\n%q", r.stdout)
	}
	type counts struct {
		Tests    int `xml:"tests,attr"`
		Failures int `xml:"failures,attr"`
		Errors   int `xml:"errors,attr"`
	}
	var junit struct {
		counts
		Suites []struct {
			counts
			Cases []struct {
				Name    string `xml:"name,attr"`
				Failure string `xml:"failure"`
				Stdout  string `xml:"system-out"`
			} `xml:"testcase"`
		} `xml:"testsuite"`
	}
	text := read(t, dir, "out.xml")
	if err := xml.Unmarshal([]byte(text), &junit); err != nil || junit.counts != (counts{6, 2, 2}) || len(junit.Suites) != 2 || junit.Suites[1].counts != (counts{4, 0, 2}) {
		t.Fatalf("%v:\n%s", err, text)
	}
	if c := junit.Suites[0].Cases[1]; c.Name != "<&>.c sbcs=2" || c.Stdout != shown || !strings.Contains(c.Failure, shown) || !strings.HasPrefix(c.Failure, "exit status 1, not 0\n") {
		t.Errorf("%+v", c)
	}
}

func TestNoTestCanExpectQEMUToFail(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", cProgram("backplane: status 125", ""))
	broken := commands(t, "qemu-system-riscv64", "echo no such machine >&2; exit 1")
	cmd := command(t, dir, words("test --json p.c")...)
	cmd.Env = append(cmd.Environ(), "PATH="+broken+":"+os.Getenv("PATH"))
	expectVerdicts(t, finish(t, cmd), 1, "p.c 4 error: QEMU ended .*no such machine")
}

func TestAnInterruptedRunReportsWhatItHas(t *testing.T) {
	t.Parallel()
	dir := folder(t, "a.c", hello, "b.c", spinner, "c.c", hello)
	cmd := command(t, dir, words("test --json --jobs 1 --junit out.xml .")...)
	var stdout strings.Builder
	cmd.Stdout = &stdout
	progress, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	bufio.NewReader(progress).ReadString('\n')
	cmd.Process.Signal(syscall.SIGINT)
	cmd.Wait()
	report := expectVerdicts(t, result{t, cmd.ProcessState.ExitCode(), stdout.String(), ""}, 130, "a.c 4 passed", "b.c 4 skipped: interrupted", "c.c 4 skipped: interrupted")
	if !report.Interrupted || !strings.Contains(read(t, dir, "out.xml"), `skipped="2"`) {
		t.Error("the reports do not tell of the interruption")
	}
}

func TestATerminalKeepsOnlyWhatDidNotPass(t *testing.T) {
	t.Parallel()
	cmd := command(t, folder(t, "a.c", hello, "b.c", cProgram("", "return 1;")), words("test --jobs 1 .")...)
	cmd.Env = append(cmd.Environ(), "TERM=xterm", "NO_COLOR=1")
	terminal, err := pty.StartWithSize(cmd, &pty.Winsize{Rows: 24, Cols: 80})
	if err != nil {
		t.Fatal(err)
	}
	defer terminal.Close()
	written, _ := io.ReadAll(terminal) // it ends with an error, when the command has gone
	cmd.Wait()
	left := regexp.MustCompile(`[^\n]*\r\x1b\[K|\r| \([\d.]+ s\)`).ReplaceAllString(string(written), "")
	result{t, cmd.ProcessState.ExitCode(), left, string(written)}.expect(1, `[2/2] FAIL b.c sbcs=4: exit status 1, not 0
  process table and core file: backplane-artifacts/b.c.failed/sbcs=4

FAIL b.c sbcs=4
1 passed, 1 failed
`, `\[1/2\] 1 passed, 0 failed; building b.c`)
}
