package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestUpdateWritesOnlyWhatAllBootsAgreeOn(t *testing.T) {
	t.Parallel()
	dir := folder(t,
		"disagree.c", "#include <backplane.h>\n"+cProgram("", `printf("%d\n", bp_sbcs());`), "disagree.c.expected", "1\n",
		"fails.c", cProgram("backplane: sbcs 1", `puts("new"); return 3;`), "fails.c.expected", "old\n",
		"new.c", cProgram("backplane: sbcs 1", `puts("hello");`),
		"same.c", cProgram("backplane: sbcs 1", `puts("hello");`), "same.c.expected", "hello\n",
		"silent.c", cProgram("backplane: sbcs 1", ""),
		"stale.c", hello, "stale.c.expected", "a longer text\n",
	)
	r := runTests(t, dir, "--update --board unix --sbcs 1,2 --jobs 1 .")
	expectVerdicts(t, r, 1, "disagree.c 1 passed", "disagree.c 2 failed: standard output differs from that of another boot, with board=unix sbcs=1",
		"fails.c 1 failed: exit status 3, not 0$", "new.c 1 passed", "same.c 1 passed", "silent.c 1 passed", "stale.c 1 passed", "stale.c 2 passed")
	for name, want := range map[string]string{"disagree.c": "1\n", "fails.c": "old\n", "new.c": "hello\n", "same.c": "hello\n", "stale.c": "hello\n", "silent.c": ""} {
		if got, err := os.ReadFile(filepath.Join(dir, name+".expected")); string(got) != want || (err != nil) != (want == "") {
			t.Errorf("%s.expected holds %q (%v), want %q", name, got, err, want)
		}
	}
	for _, line := range []string{"wrote new.c.expected", "wrote stale.c.expected", "fails.c.expected is not written", "disagree.c.expected is not written"} {
		if !strings.Contains(r.stderr, "\n"+line) {
			t.Errorf("no line says %q:\n%s", line, r.stderr)
		}
	}
	if strings.Count(r.stderr, "wrote") != 2 || !strings.Contains(r.stdout, "\"updated\": [\n    \"new.c.expected\",\n    \"stale.c.expected\"\n") {
		t.Errorf("the reports:\n%s%s", r.stderr, r.stdout)
	}
}

func TestRepeatBootsUntilAFailureAndFailFastStopsThere(t *testing.T) {
	t.Parallel()
	dir := folder(t,
		"a.c", cProgram("", `FILE *f = fopen("a.boots", "a"); fputc('x', f);`),
		"b.c", cProgram("", `FILE *f = fopen("b.boots", "a"); fputc('x', f); return ftell(f) == 2;`),
		"c.c", "not even built",
	)
	r := runTests(t, dir, "--repeat 3 --fail-fast --jobs 1 --board unix --dir . --junit r.xml .")
	report := expectVerdicts(t, r, 1, "a.c 4 passed", "b.c 4 failed", "c.c 4 skipped: another test has failed first")
	if report.Interrupted || read(t, dir, "a.boots") != "xxx" || read(t, dir, "b.boots") != "xx" || !strings.Contains(r.stderr, "b.c board=unix sbcs=4 run=2: ") {
		t.Errorf("the boots were not 3 and 2, or not reported so:\n%s", r.stderr)
	}
	if xml := read(t, dir, "r.xml"); !strings.Contains(xml, `tests="3" failures="1" errors="0" skipped="1"`) {
		t.Error(xml)
	}
}

func TestShardsShareOutTheTestsThatAreNotExcluded(t *testing.T) {
	t.Parallel()
	dir := folder(t, "x/a.c", "", "x/b.c", "", "x/slow.c", "", "y/c.c", "", "y/d.c", "", "y/e.c", "", "y/flaky.c", "",
		"y/host/a_test.go", "package host\nimport _ \""+modulePrefix+"host\"\n")
	list := func(args string) []string {
		return slices.Sorted(slices.Values(words(finish(t, command(t, dir, words("test --list --exclude slow --exclude ^y/f "+args)...)).stdout)))
	}
	var all []string
	for shard := 1; shard <= 3; shard++ {
		part := list(fmt.Sprintf("--shard %d/3 x y", shard))
		if len(part) < 1 || len(part) > 2 || !slices.Equal(part, list(fmt.Sprintf("--shard %d/3 y x", shard))) {
			t.Errorf("shard %d is uneven, or depends on the order of the paths: %v", shard, part)
		}
		all = append(all, part...)
	}
	if slices.Sort(all); !slices.Equal(all, words("x/a.c x/b.c y/c.c y/d.c y/e.c")) {
		t.Errorf("the shards hold %v", all)
	}
	expectVerdicts(t, runTests(t, dir, "--shard 9/9 x"), 0)
	for args, message := range map[string]string{
		"--shard 0/2": "give K/N", "--shard 3/2": "give K/N", "--shard 2": "give K/N", "--repeat 0": "at least 1", "--exclude .": "--exclude leaves no test",
	} {
		finish(t, command(t, dir, words("test x "+args)...)).expect(125, "", message)
	}
}

func TestALongTraceChangesNoVerdict(t *testing.T) {
	t.Parallel()
	dir := folder(t, "long.cc", `process spec p() { trans void t(void); };
		process body p() { for (;;) select { accept t(); or terminate; } }
		int main(void) { process p one = create p(); for (int i = 0; i < 200000; i++) one.t(); }`)
	expectVerdicts(t, runTests(t, dir, "--strict --trace --board unix --sbcs 1 long.cc"), 0, "long.cc 1 passed")
}

func TestAFailureOnSeveralMachinesKeepsItsTableAndTrace(t *testing.T) {
	t.Parallel()
	dir := folder(t, "stuck.cc", "process spec p() { trans void t(void); };\nprocess body p() { accept t(); }\nint main(void) { create p() processor(1); }")
	r := runTests(t, dir, "--machines 2 --sbcs 1 --trace --coverage lcov.info stuck.cc")
	kept := expectVerdicts(t, r, 1, "stuck.cc 1 failed: deadlock").Results[0].Artifacts
	if !strings.Contains(read(t, dir, kept, "processes.txt"), "stuck.cc:2") || !strings.Contains(read(t, dir, kept, "trace.html"), "<html") ||
		!strings.Contains(r.stderr, "\n  process table: ") || !strings.Contains(read(t, dir, "lcov.info"), "\nDA:3,1\n") {
		t.Error(r.stderr)
	}
}
