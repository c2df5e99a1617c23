package tests

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// boardsOf lists the board of each result. One that has none is "-".
func boardsOf(t *testing.T, r result) string {
	var report struct{ Results []map[string]any }
	if err := json.Unmarshal([]byte(r.stdout), &report); err != nil {
		t.Fatal(err)
	}
	var boards []string
	for _, result := range report.Results {
		board, named := result["board"].(string)
		if !named {
			board = "-"
		}
		boards = append(boards, board)
	}
	return strings.Join(boards, " ")
}

func TestEachTestRunsOnTheBoardsThatItIsFor(t *testing.T) {
	t.Parallel()
	const onUnix = "#ifdef __BP_UNIX__\nreturn 1;\n#endif\n"
	dir := folder(t, "both.c", cProgram("", "\n"+onUnix), "unix.c", cProgram("backplane: board unix\nbackplane: status 1", "\n"+onUnix),
		"virt.c", cProgram("backplane: board virt", "\n"+onUnix))
	expect := func(args, boards string, status int, patterns ...string) {
		t.Helper()
		r := runTests(t, dir, args)
		expectVerdicts(t, r, status, patterns...)
		if got := boardsOf(t, r); got != boards {
			t.Errorf("%s: the boards are %s, want %s", args, got, boards)
		}
	}
	expect(".", "- unix -", 0, "both.c 4 passed", "unix.c 4 passed", "virt.c 4 passed")
	expect("--board virt unix.c", "virt", 0, "unix.c 4 skipped: it is only for the unix board")
	expect("--board unix virt.c", "unix", 0, "virt.c 4 skipped: it is only for the virt board")
	expect("--explore 2 unix.c", "unix", 1, "unix.c 4 error: --explore is only for the virt board")
	expect("--board virt,unix,virt --sbcs 1,2 --junit r.xml .", "virt virt unix unix unix unix virt virt", 1,
		"both.c 1 passed", "both.c 2 passed", "both.c 1 failed: exit status 1, not 0", "both.c 2 failed",
		"unix.c 1 passed", "unix.c 2 passed", "virt.c 1 passed", "virt.c 2 passed")
	if xml := read(t, dir, "r.xml"); !strings.Contains(xml, `name="both.c board=virt sbcs=1"`) || !strings.Contains(xml, `name="both.c board=unix sbcs=1"`) {
		t.Errorf("the JUnit report is\n%s", xml)
	}
	kept, _ := os.ReadDir(filepath.Join(dir, "backplane-artifacts/both.c.failed/board=unix,sbcs=2"))
	if !slices.EqualFunc(kept, words("failure.txt stderr stdout"), func(e os.DirEntry, name string) bool { return e.Name() == name }) {
		t.Errorf("the evidence is %v", kept)
	}

	finish(t, command(t, dir, words("cc --board unix -o built virt.c")...)).expect(0, "")
	expect("built", "unix", 1, "built 4 failed: exit status 1")
	expect("--board virt,unix built", "unix", 1, "built 4 failed: exit status 1")
}

func TestTheRunnerJudgesEachEndingOnTheUnixBoard(t *testing.T) {
	t.Parallel()
	dir := folder(t,
		"t/a.cc", `/* backplane: status 121
			backplane: stderr ^ +at a\.cc:\d+ in main */
			#include <stdio.h>
			process spec deaf() { trans void hear(); };
			process body deaf() { accept hear() suchthat(0); }
			int main(void) { process deaf d = create deaf(); fprintf(stderr, "%2000000s", ""); d.hear(); }`,
		"t/b.c", cProgram("", "return 121;"),
		"t/c.c", cProgram("", "return *(volatile int *)0;"),
		"t/d.c", cProgram("backplane: timeout 200ms", "for (;;);"),
		"t/e.c", cProgram("", `for (;;) puts("y");`), "t/e.c.expected", "y\n",
		"t/f.c", cProgram("backplane: flags --seed 1", ""),
		"t/g.c", cProgram("backplane: board both", ""),
		"t/h.c", cProgram(`backplane: stdin "in"`, echo+`return getenv("PATH") || fopen("t/h.c", "r");`), "t/h.c.expected", "in")
	expectVerdicts(t, runTests(t, dir, "--board unix t"), 1,
		"t/a.cc 4 passed", "t/b.c 4 failed: exit status 121, not 0", `t/c.c 4 failed: fault or run-time error \(status 122`,
		"t/d.c 4 failed: time-out after 200ms", "t/e.c 4 failed: stopped for printing", "t/f.c 4 error: --seed is only for the virt board",
		`t/g.c 4 error: t/g.c:1: board: give virt or unix, not "both"`, "t/h.c 4 passed")
}
