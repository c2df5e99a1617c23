package tests

import (
	"flag"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/util/tools"
)

var (
	glibcSeed  = flag.Int("glibc.seed", 1, "the seed of the comparison with glibc")
	glibcCases = flag.Int("glibc.cases", 300, "how many random cases each function gets in the comparison with glibc")
)

// A libraryCall is one line of a program in testdata/glibc, with the result that each library gave.
type libraryCall struct {
	function, arguments string
	got, want           string
}

// runOnBoth runs a program of testdata/glibc on the board and on the host.
func runOnBoth(t *testing.T, program string) []libraryCall {
	t.Helper()
	source := filepath.Join("testdata/glibc", program+".c")
	host, image := filepath.Join(t.TempDir(), "host"), filepath.Join(t.TempDir(), "image")
	flags := words("-O1 -fno-builtin -ffp-contract=off -frounding-math")
	args := []string{fmt.Sprint(*glibcSeed), fmt.Sprint(*glibcCases)}

	output := func(cmd *exec.Cmd) []string {
		t.Helper()
		text, err := tools.Output(cmd)
		if err != nil {
			t.Fatalf("%s: %.4000s", cmd, err)
		}
		return strings.Split(text, "\n")
	}
	output(exec.Command("gcc", append(flags, "-o", host, source, "-lm")...))
	want := output(exec.Command(host, args...))
	output(command(t, ".", "cc", "-O1", "-o", image, source))
	got := output(exec.CommandContext(t.Context(), backplane, append(words("run --sbcs 1 "+image+" --"), args...)...))

	if len(want) < *glibcCases || len(got) != len(want) {
		t.Fatalf("the board printed %d lines and the host %d", len(got), len(want))
	}
	calls := make([]libraryCall, len(want))
	for i := range calls {
		asked, answer, _ := strings.Cut(want[i], "\t")
		boardAsked, boardAnswer, _ := strings.Cut(got[i], "\t")
		if asked != boardAsked {
			t.Fatalf("line %d: the board tried %.300s and the host %.300s", i+1, boardAsked, asked)
		}
		function, arguments, _ := strings.Cut(asked, " ")
		calls[i] = libraryCall{function, arguments, strings.TrimSpace(boardAnswer), strings.TrimSpace(answer)}
	}
	return calls
}

// reportWrong reports the first few wrong calls of each function.
func reportWrong(t *testing.T, calls []libraryCall, right func(libraryCall) bool) {
	t.Helper()
	wrong := map[string][]libraryCall{}
	for _, c := range calls {
		if c.got != c.want && !right(c) {
			wrong[c.function] = append(wrong[c.function], c)
		}
	}
	for _, function := range slices.Sorted(maps.Keys(wrong)) {
		report := fmt.Sprintf("%s is wrong %d times:", function, len(wrong[function]))
		for _, c := range wrong[function][:min(len(wrong[function]), 4)] {
			report += fmt.Sprintf("\n%.200s: got %.200s, want %.200s", c.arguments, c.got, c.want)
		}
		t.Error(report)
	}
	t.Logf("%d calls compared", len(calls))
}

func TestGlibc(t *testing.T) {
	t.Parallel()
	t.Run("math", testMath)
	for _, program := range words("strtod strtol scanf printf time") {
		t.Run(program, func(t *testing.T) {
			t.Parallel()
			reportWrong(t, runOnBoth(t, program), func(libraryCall) bool { return false })
		})
	}
}
