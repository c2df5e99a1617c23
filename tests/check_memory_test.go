package tests

import (
	"flag"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var rareMemoryCases = flag.Bool("memory.all", false, "run the rare cases of misused memory too, and compare with the host's sanitizers")

const memoryCases = "testdata/memory"

// A mistake is a case of a program in memoryCases that must draw a finding.
type mistake struct {
	name, finding string
	line          int
}

func mistakesIn(t *testing.T, source string) (mistakes []mistake) {
	form := regexp.MustCompile(`^\t(RARE_)?CASE\((\w+)\) .* /\* (.*) \*/$`)
	for i, line := range strings.Split(read(t, memoryCases, source), "\n") {
		if m := form.FindStringSubmatch(line); m != nil && (m[1] == "" || *rareMemoryCases) {
			mistakes = append(mistakes, mistake{m[2], m[3], i + 1})
		}
	}
	if len(mistakes) == 0 {
		t.Fatal("no mistakes in", source)
	}
	return mistakes
}

// checkedCases builds a program of cases, tests its mistakes, and returns a function that runs any case.
func checkedCases(t *testing.T, source string) func(name string, flags ...string) result {
	image := filepath.Join(t.TempDir(), "image")
	finish(t, command(t, memoryCases, "cc", "--check", "-w", "-o", image, source)).expect(0, "")
	run := func(name string, flags ...string) result {
		return finish(t, command(t, memoryCases, append(append(words("run --sbcs 2"), flags...), image, "--", name)...))
	}
	for _, m := range mistakesIn(t, source) {
		want := []string{fmt.Sprintf(`\Abackplane: %s.*\n.*main \(pid 1\).*\n    at %s:%d in cases`, regexp.QuoteMeta(m.finding), source, m.line)}
		if strings.Contains(m.finding, "heap block") {
			want = append(want, `^  main \(pid 1\) allocated the block\n    at .*/\* allocated here`)
		}
		if strings.Contains(m.finding, "freed heap block") && m.name != "after_realloc" {
			want = append(want, `^  \w+ \(pid \d\) freed the block\n(    .*\n)?    .*/\* freed here \*/$`)
		}
		r := run(m.name)
		r.stdout = "" // a call of printf may have begun to print
		r.expect(122, "", want...)
	}
	return run
}

func TestCheckMemoryInC(t *testing.T) {
	t.Parallel()
	checkedCases(t, "plain.c")("correct", "--leaks").expect(0, "")
}

func TestCheckMemoryInCPP(t *testing.T) {
	t.Parallel()
	checkedCases(t, "classes.cpp")("correct", "--leaks").expect(0, "")
}

func TestCheckMemoryOfProcesses(t *testing.T) {
	t.Parallel()
	run := checkedCases(t, "processes.cc")
	run("finished").expect(122, "", `\Abackplane: dangling pointer: a write of 1 byte in the stack of a process that has finished
  keeper \(pid 2\) writes to 0x\w+
    at processes.cc:\d+ in keeper: .*\*kept = 1.*
  the stack was that of lender \(pid 3\)
\z`)
	run("reachable", "--leaks").expect(0, "")
	run("lost").expect(0, "")
	run("lost", "--leaks").expect(122, "", `\Abackplane: memory leak: the program exited with status 0, and could no longer reach 125 bytes in 4 heap blocks
  120 bytes in 3 heap blocks, allocated by main \(pid 1\)
    at processes.cc:\d+ in make_list: .*a node.*
(    called from .*\n)+  5 bytes in 1 heap block, allocated by main \(pid 1\)
    at processes.cc:\d+ in cases: .*strdup`)
}

// The host's sanitizers must give the same verdict on each case of plain C.
func TestCheckMemoryAgreesWithSanitizers(t *testing.T) {
	if !*rareMemoryCases {
		t.Skip("it needs -memory.all")
	}
	t.Parallel()
	native := filepath.Join(t.TempDir(), "native")
	build := exec.CommandContext(t.Context(), "gcc", append(words("-w -fno-builtin -fsanitize=address,undefined -fno-sanitize=alignment -fno-sanitize-recover=all -o"),
		native, filepath.Join(memoryCases, "plain.c"))...)
	finish(t, build).expect(0, "")
	run := func(name string) result {
		cmd := exec.CommandContext(t.Context(), native, name)
		cmd.Env = append(cmd.Environ(), "ASAN_OPTIONS=detect_leaks=0:symbolize=0")
		return finish(t, cmd)
	}
	run("correct").expect(0, "")
	verdicts := map[string]string{
		"heap overrun": "heap-buffer-overflow|unknown-crash", "heap underrun": "heap-buffer-overflow", "use after free": "heap-use-after-free",
		"double free": "double-free", "bad free": "not malloc", "index out of bounds": "out of bounds",
		"division by zero": "division by zero", "signed overflow": "cannot be represented",
	}
	for _, m := range mistakesIn(t, "plain.c") {
		if kind, _, _ := strings.Cut(m.finding, ":"); m.name != "unaligned" { // AddressSanitizer looks only at where that begins
			run(m.name).expect(1, "", verdicts[kind])
		}
	}
}
