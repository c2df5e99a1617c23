package tests

import (
	"flag"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var everyRace = flag.Bool("races.all", false, "try the race beside every way to synchronize, not only beside every fourth")

const raceCases = "testdata/races"

// racesIn builds a program that ways.h describes, tests its cases, and returns a function that runs any one.
func racesIn(t *testing.T, source string) func(name string) result {
	image := filepath.Join(t.TempDir(), "image")
	finish(t, command(t, raceCases, "cc", "--check", "-o", image, source)).expect(0, "")
	run := func(t *testing.T, args ...string) result {
		return finish(t, command(t, raceCases, append([]string{"run", "--sbcs", "2", image, "--"}, args...)...))
	}
	t.Run("correct", func(t *testing.T) { run(t).expect(0, "") })
	cases := regexp.MustCompile(`(?m)^\t(WAY|MISTAKE)\((\w+)\)$`).FindAllStringSubmatch(read(t, raceCases, source), -1)
	if len(cases) == 0 {
		t.Fatal("no cases in", source)
	}
	for i, c := range cases {
		member := map[string]string{"WAY": "late", "MISTAKE": "early"}[c[1]]
		if member == "early" || i%4 == 0 || *everyRace {
			t.Run(c[2], func(t *testing.T) {
				run(t, c[2]).expect(122, "", `\Abackplane: data race on shared\[0\]\.`+member+`$`, ` in read_`+member+`: `, ` in write_`+member+`: `)
			})
		}
	}
	return func(name string) result { return run(t, name) }
}

func TestRacesAmongProcesses(t *testing.T) {
	t.Parallel()
	racesIn(t, "processes.cc")("long_gone").expect(122, "", `^  before that, an earlier writer \(pid 2\) wrote it, holding no lock$`)
}

func TestRacesInCCXX(t *testing.T) {
	t.Parallel()
	racesIn(t, "classes.cpp")
}

func TestRacesAmongThreads(t *testing.T) {
	t.Parallel()
	run := racesIn(t, "threads.c")
	run("wrong_lock").expect(122, "", `\Abackplane: data race on account->deposits\[2\], in a heap block of \d+ bytes
  main \(pid 1\) reads it, holding the lock account->lock
    at threads.c:\d+ in deposit: a->deposits\[2\]\+\+;
    called from threads.c:\d+ in wrong_lock: deposit\(account\);
    called from threads.c:\d+ in main: .*
  before that, thread depositor \(pid 2\) wrote it, holding the lock other.lock
    at threads.c:\d+ in deposit: .*
    called from threads.c:\d+ in depositor: deposit\(account\);
  main \(pid 1\) allocated the block
    at threads.c:\d+ in wrong_lock: .*calloc`)
	run("on_a_stack").expect(122, "", `\Abackplane: data race on local.deposits\[2\], on the stack of main \(pid 1\)
  main \(pid 1\) writes it, holding no lock
    at threads.c:\d+ in on_a_stack: memset`)
	run("freeing").expect(122, "", `^  main \(pid 1\) frees it, holding no lock\n    at threads.c:\d+ in freeing: free`)
	run("half_atomic").expect(122, "", `\Abackplane: data race on other.deposits\[2\]\n  main \(pid 1\) writes it atomically`)
	for _, name := range []string{"second_access", "across_words"} {
		run(name).expect(122, "", `\Abackplane: data race on other.deposits\[2\]
  main \(pid 1\) reads it, holding no lock
    at threads.c:\d+ in read_two: return sum \+ \*second;
    called from threads.c:\d+ in `+name+`: `)
	}
	run("after_a_copy").expect(122, "", `^  before that, thread copier \(pid 2\) wrote it, holding no lock\n    at threads.c:\d+ in copier: memcpy`)
	run("repeated_write").expect(122, "", `^  main \(pid 1\) writes it, holding no lock\n    at threads.c:\d+ in deposit: `, `^  before that, thread auditor \(pid 2\) read it`)
	run("older_hook").expect(122, "", `^  main \(pid 1\) writes it, holding no lock\n    at threads.c:\d+ in older_hook: `)
}

func TestCheckRefusesWhatItCannotCheck(t *testing.T) {
	t.Parallel()
	dir := folder(t, "a.c", "int n; int main(void) { return n++; }", "go/main.go", "package main\nfunc main() {}\n",
		"native.c", "// backplane: board unix\nint main(void) {}\n",
		"lock.c", "#include <backplane.h>\nbp_lock l; __attribute__((constructor)) void take(void) { bp_lock_get(&l, 0); }", "sum.c", "int sum(int *p) { return p[0] + p[1]; }")
	do := func(line string) result { return finish(t, command(t, dir, words(line)...)) }
	do("run --check --board unix a.c").expect(125, "", "--check works on the virt board only")
	do("run --check --machines 2 a.c").expect(125, "", "--check works on one machine only")
	do("run --check ./go").expect(125, "", "not for Go")
	if r := do("test --check native.c"); r.status != 0 || !strings.Contains(r.stdout, "--check is for virt") {
		t.Errorf("a test for the unix board is not skipped: status %d\n%s%s", r.status, r.stdout, r.stderr)
	}
	do("cc -o plain a.c").expect(0, "")
	do("run --check plain").expect(125, "", "plain was built without --check")
	do("cc --check -c a.c").expect(0, "")
	do("run a.o").expect(125, "", "was compiled with --check: give that flag when linking too")
	do("cc -c lock.c sum.c").expect(0, "")
	do("run --check a.o lock.o").expect(125, "", "synchronizes, and was compiled without --check")
	do("run --check --sbcs 1 a.o sum.o").expect(0, "")
}
