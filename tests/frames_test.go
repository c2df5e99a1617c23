package tests

import (
	"strings"
	"testing"
)

const splitFunction = "programs/faults/split_function.c"

func TestTheMonitorShowsOneFrameForASplitFunction(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", read(t, splitFunction))
	finish(t, command(t, dir, words("cc -fpartial-inlining -o image p.c")...)).expect(0, "")
	if !strings.Contains(read(t, dir, "image"), "descend.part.") {
		t.Fatal("gcc has not split the function")
	}
	converse(t, dir, "--sbcs 1 image", `
break store
run
wait => result.state "breakpoint"
continue
wait => result.state "fault"
bt => result.frames.0.line 16 => result.frames.1.line 25 => result.frames.2.line 26 => result.frames.3.line 33
locals => result.frames.# 4`)
}

// gdb unwinds for itself, and would show both halves of a split function.
func TestGDBShowsOneFrameForEachCall(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", read(t, splitFunction))
	finish(t, command(t, dir, words("cc -o image p.c")...)).expect(0, "")
	r := finish(t, command(t, dir, words("gdb --sbcs 1 --batch --ex continue --ex backtrace image")...))
	inOrder(t, r.stdout, `^#0 .*store .*p.c:16\n#1 .*descend .*p.c:25\n#2 .*descend .*p.c:26\n#3 .*main .*p.c:33$`)
}

func TestGDBStepsOverTheLibrarysInlineFunctions(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", "#include <ctype.h>\n#include <string.h>\nint main(int argc, char **argv) {\nargc += isalpha(argc) + strlen(*argv);\nreturn argc; }")
	r := finish(t, command(t, dir, append(words("gdb --sbcs 1 --batch p.c --ex"), "break p.c:4", "--ex", "continue", "--ex", "step")...))
	inOrder(t, r.stdout, `^4\targc .*\n5\treturn argc`)
}
