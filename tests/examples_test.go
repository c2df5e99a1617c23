package tests

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestExamples(t *testing.T) {
	t.Parallel()
	for _, sbcs := range []int{1, 2, 4} {
		t.Run(fmt.Sprint(sbcs), func(t *testing.T) {
			t.Parallel()
			run := func(args string) result {
				return finish(t, command(t, "../examples", words(fmt.Sprint("run --sbcs ", sbcs, " ", args))...))
			}
			run("buffer.cc").expect(0, read(t, "../examples/buffer.cc.expected"))
			run("threads/pool.c").expect(0, read(t, "../examples/threads/pool.c.expected"))
			run("primes.cc -- 100001").expect(0, "9592 primes below 100001\n", fmt.Sprintf(` s on %d SBC`, sbcs))

			var meals []string
			for seat := range 5 {
				for meal := 1; meal <= 3; meal++ {
					meals = append(meals, fmt.Sprintf("philosopher %d on SBC %d eats meal %d\n", seat, seat%sbcs, meal))
				}
			}
			dinner := run("philosophers.cc")
			dinner.stdout = strings.Join(slices.Sorted(strings.Lines(dinner.stdout)), "")
			dinner.expect(0, strings.Join(meals, "")+"the waiter on SBC 0 has served all 15 meals\n")
		})
	}
}

// The examples that explore are wrong on purpose, and may fail by chance. So may the
// first half of counter.c, which only a seed makes certain to lose updates. By default primes.cc takes seconds.
func TestTheExamplesOnTheUnixBoard(t *testing.T) {
	t.Parallel()
	paths := slices.DeleteFunc(words(finish(t, command(t, "../examples", "test", "--list", ".")).stdout),
		func(path string) bool {
			return strings.HasPrefix(path, "explore/") || strings.HasPrefix(path, "logger/") || path == "microkernel/counter.c" || path == "primes.cc" || path == "machines/primes.cc"
		})
	finish(t, command(t, "../examples", words("run --board unix --machines 3 machines/primes.cc")...)).expect(0, read(t, "../examples/machines/primes.cc.expected"))
	finish(t, command(t, "../examples", words("run --board unix primes.cc -- 100001")...)).expect(0, "9592 primes below 100001\n", " s on 4 SBCs")
	r := finish(t, command(t, "../examples", append(words("test --board unix --sbcs 1,4 --jobs 1 --artifacts "+t.ArtifactDir()), paths...)...))
	if r.status != 0 || !strings.Contains(r.stdout, fmt.Sprint(2*len(paths), " passed")) {
		t.Errorf("status %d\n%s%s", r.status, r.stdout, r.stderr)
	}
	r = finish(t, command(t, "../examples", words("run --board unix microkernel/counter.c")...))
	_, r.stdout, _ = strings.Cut(r.stdout, "\n")
	r.expect(0, "guarded: 20000\n")
	for _, name := range words("buffer mesh") {
		finish(t, command(t, "../examples/ccxx", "run", "--board", "unix", name)).expect(0, read(t, "../examples/ccxx", name+".cpp.expected"))
	}
}

func TestTheProgramInTheReadme(t *testing.T) {
	t.Parallel()
	blocks := regexp.MustCompile("(?s)```c\n(.*?)```.*?```text\n(.*?)```").FindStringSubmatch(read(t, "../README.md"))
	finish(t, command(t, folder(t, "hello.cc", blocks[1]), "run", "hello.cc")).expect(0, blocks[2])
}
