package tests

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// directives returns a comment with each of lines as a directive.
func directives(lines ...string) string {
	return "// backplane: " + strings.Join(lines, "\n// backplane: ") + "\n"
}

// asker prompts without a line end, takes a key without one, and prints its last at the end of its input.
var asker = cProgram("", `char name[99]; int n, sum = 0;
	printf("name? "); fgets(name, sizeof name, stdin);
	printf("hello, %ssure? ", name); printf("got %c\n", getchar());
	while (scanf("%d", &n) == 1) sum += n;
	printf("sum %d\n", sum);`)

// squarer answers while it already waits for more, and would lose an answer if its input ended too soon.
const squarer = `#include <stdio.h>
#include <stdlib.h>
process spec worker() { async trans square(int n); };
process body worker() { for (;;) select { accept square(n) { delay 0.05; printf("%d\n", n * n); } or terminate; } }
int main(void) { process worker w = create worker() processor(1); for (int n; scanf("%d", &n) == 1;) w.square(n); exit(0); }
`

func TestADialogueRunsInItsOrder(t *testing.T) {
	t.Parallel()
	dir := folder(t,
		"ask.c", directives(`expect ^name\?`, `expect hello, Ada$`, `expect sure\?`, `send "y"`, `expect got y`, `send "1 2\n"`, `expect ^sum 3$`)+asker,
		"ask.c.stdin", "Ada\n", "ask.c.expected", "name? hello, Ada\nsure? got y\nsum 3\n",
		"square.cc", directives(`send "4\n"`, `expect ^16$`, `send "5\n"`, `expect ^25$`, `send "end\n"`)+squarer,
		"thread.c", directives(`board unix`, `expect late`, `send "x"`)+"#include <pthread.h>\n#include <time.h>\nint puts(const char *);\n"+
			`void *late(void *unused) { nanosleep(&(struct timespec){0, 100000000}, 0); puts("late"); return unused; }`+"\n"+
			cProgram("", `pthread_t thread; pthread_create(&thread, 0, late, 0); getchar();`),
		"last.cc", directives(`send "4\n"`, `expect ^16$`)+squarer,
	)
	passed := func(n int) []string { return slices.Repeat([]string{`\S+ \d passed`}, n) }
	expectVerdicts(t, runTests(t, dir, "--board virt,unix --sbcs 2 ."), 0, passed(7)...)
	expectVerdicts(t, runTests(t, dir, "--explore 2 --sbcs 2 ask.c last.cc"), 0, passed(2)...)
	expectVerdicts(t, runTests(t, dir, "--board virt,unix --machines 2 --sbcs 1 square.cc"), 0, passed(2)...)
}

// None of these may wait for its time limit, which is longer than that of this test.
func TestAFailedDialogueShowsWhatCameAtOnce(t *testing.T) {
	t.Parallel()
	dir := folder(t,
		"deaf.c", directives(`expect never`)+cProgram("", `static char prompt[1 << 16]; for (;; fwrite(prompt, 1, sizeof prompt, stdout)) getchar();`),
		"ended.c", directives(`expect hello`, `expect hello`)+hello,
		"waits.c", directives(`send "Bob\n"`, `expect hello, Ada`, `send "y"`)+asker, "waits.c.expected", "unseen",
	)
	deaf := "deaf.c 2 failed: deaf.c:1: expected `never`, but got nothing: the program is waiting for input$"
	ended := "ended.c 2 failed: ended.c:2: expected `hello`, but got \"\\\\n\": the program has ended$"
	waits := "waits.c 2 failed: waits.c:2: expected `hello, Ada`, but got \"name\\? hello, Bob\\\\nsure\\? \": the program is waiting for input$"
	report := expectVerdicts(t, runTests(t, dir, "--board virt,unix --sbcs 2 --timeout 1h --trace ."), 1, deaf, deaf, ended, ended, waits, waits)
	for _, r := range report.Results[2:] {
		if !strings.Contains(read(t, dir, r.Artifacts, "trace.html"), "<html") {
			t.Errorf("%s has no trace", r.Artifacts)
		}
	}
}

func TestASeededDialogueIsReplayedExactly(t *testing.T) {
	t.Parallel()
	// What it prints depends on every instruction that has run.
	clock := strings.Replace(squarer, `printf("%d\n", n * n)`, `printf("%ld\n", bp_now())`, 1)
	dir := folder(t, "clock.cc", directives(`env A=1`, `send "4\n"`, `expect \d$`, `send "5\n"`, `expect never`, `send "6\n"`)+"#include <backplane.h>\n"+clock)
	const failure = `clock.cc 2 failed: clock.cc:5: expected .never., but got "\\n\d+\\n": the program is waiting for input$`
	first := expectVerdicts(t, runTests(t, dir, "--seed 7 --explore 3 --sbcs 2 --timeout 1h clock.cc"), 1, failure).Results[0]
	replay := exec.CommandContext(t.Context(), "sh", "-c", "exec "+filepath.Dir(backplane)+"/"+first.Replay+" --json")
	replay.Dir = dir
	if again := expectVerdicts(t, finish(t, replay), 1, failure).Results[0]; again.Stdout != first.Stdout {
		t.Errorf("%s printed %q, not %q", first.Replay, again.Stdout, first.Stdout)
	}
}

func TestATestHasItsOwnDiskAndSerialLine(t *testing.T) {
	t.Parallel()
	logger, err := filepath.Abs("../examples/logger/logger.cc")
	if err != nil {
		t.Fatal(err)
	}
	image, include := "old\n"+strings.Repeat("\x00", 1020), `#include "`+logger+`"`
	dir := folder(t,
		"blank.cc", directives(`disk 64K`, `expect ready, 0 lines`, `serial send "one\n"`, `serial expect ^ok 1$`, `serial send "end\n"`)+include,
		"copy.cc", directives(`sbcs 1`, `disk parts/log.img`, `serial send "new\nend\n"`, `serial expect ok 1`)+include, "parts/log.img", image,
	)
	report := expectVerdicts(t, runTests(t, dir, "--sbcs 1,2 --jobs 2 ."), 1, "blank.cc 1 passed", "blank.cc 2 passed",
		`copy.cc 1 failed: copy.cc:4: on the serial line, expected .ok 1., but got "ok 2\\n": the program has ended$`)
	if kept := read(t, dir, report.Results[2].Artifacts, "disk.img"); kept != "old\nnew\n"+image[8:] || read(t, dir, "parts/log.img") != image {
		t.Errorf("the disk that was kept begins %.20q, or the image has changed", kept)
	}
	expectVerdicts(t, runTests(t, dir, "--board unix blank.cc"), 0, "blank.cc 4 skipped: it is only for the virt board")
}

func TestBadStepsAreErrorsAndProseIsNone(t *testing.T) {
	t.Parallel()
	dir := folder(t,
		"a.c", directives("send hello"), "b.c", directives("expect ("), "c.c", directives("serial read x"),
		"d.c", directives("disk 1000"), "e.c", directives("disk none.img"), "f.c", directives("disk 1M", "machines 2"),
		"g.c", "// Backplane: serial driver\n// backplane disk driver\n"+directives("skip prose"),
	)
	expectVerdicts(t, runTests(t, dir, "."), 1, "a.c 4 error: a.c:1: send: hello is not a string", "b.c 4 error: b.c:1: expect: error parsing regexp",
		"c.c 4 error: c.c:1: serial: write serial send", "d.c 4 error: .*multiple of 512", "e.c 4 error: .*there is no file none.img",
		"f.c 4 error: .*only for one machine", "g.c 4 skipped: prose")
}
