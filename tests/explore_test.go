package tests

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"
)

var replaySeeds = flag.Int("seeds", 1, "how many seeds the tests of replay try on each number of SBCs")

const scheduleInput = "one\ntwo and a half\nno end"

// dawdler takes its time over each read.
type dawdler struct{ io.Reader }

func (d dawdler) Read(p []byte) (int, error) {
	time.Sleep(2 * time.Millisecond)
	return d.Reader.Read(p)
}

// eachSchedule gives test a folder that holds schedule.cc, and the flags of a schedule.
func eachSchedule(t *testing.T, test func(t *testing.T, dir, flags string)) {
	for i, sbcs := range []int{1, 2, 4} {
		for n := range *replaySeeds {
			flags := fmt.Sprint(" --sbcs ", sbcs, " --seed ", 2+2*i+n, " ")
			t.Run(flags, func(t *testing.T) {
				t.Parallel()
				test(t, folder(t, "schedule.cc", read(t, "testdata/schedule.cc")), flags)
			})
		}
	}
}

func TestASeedReplaysWhateverTheHostDoes(t *testing.T) {
	t.Parallel()
	eachSchedule(t, func(t *testing.T, dir, flags string) {
		run := func(more string, stdin io.Reader, env ...string) string {
			cmd := command(t, dir, words("run"+flags+more+" -- flood")...)
			cmd.Stdin, cmd.Env = stdin, append(os.Environ(), env...)
			r := finish(t, cmd)
			if r.status != 0 {
				t.Fatalf("status %d: %s", r.status, r.stderr)
			}
			return fmt.Sprintf("%x %s", sha256.Sum256([]byte(r.stdout+r.stderr)), r.stdout[strings.LastIndex(r.stdout, "digest"):])
		}
		want := run("--trace a.json schedule.cc", strings.NewReader(scheduleInput))
		slow := dawdler{iotest.OneByteReader(strings.NewReader(scheduleInput))}
		if got := run("--trace b.json schedule.cc", slow, "EXTRA=variable"); got != want || read(t, dir, "a.json") != read(t, dir, "b.json") {
			t.Errorf("with slow input the run or its trace differs: %s, not %s", got, want)
		}
		if got := run("./schedule.cc", strings.NewReader(scheduleInput)); got != want {
			t.Errorf("without a trace: %s, not %s", got, want)
		}
		if run("--seed 1000 schedule.cc", strings.NewReader(scheduleInput)) == want {
			t.Error("another seed gives the same run")
		}
	})
}

func TestTheMonitorKeepsTheSchedule(t *testing.T) {
	t.Parallel()
	eachSchedule(t, func(t *testing.T, dir, flags string) {
		cmd := command(t, dir, words("run"+flags+"schedule.cc")...)
		cmd.Stdin = strings.NewReader(scheduleInput)
		plain := finish(t, cmd).stdout
		_, want, _ := strings.Cut(plain, "digest")

		const hits = 48
		cmd = command(t, dir, words("monitor"+flags+"schedule.cc")...)
		cmd.Stdin = strings.NewReader("run\nstop\nps\ncontinue\nwait\nbt 1\nstop\nbreak milestone\n" +
			fmt.Sprintf("input %q\neof\n", scheduleInput) + strings.Repeat("continue\nwait\nbt\n", hits) + "continue\nwait\n")
		r := finish(t, cmd)
		slipped := strings.Contains(r.stderr, "clock slipped") // it must keep the schedule, or say that it has not
		if slipped {
			t.Log("the clock slipped")
		}
		if want == "" || !slipped && !strings.Contains(r.stdout, "digest"+want) || !strings.Contains(r.stdout, "is at breakpoint 1") {
			t.Errorf("want digest%s%s%s", want, r.stdout[max(len(r.stdout)-1500, 0):], r.stderr)
		}
	})
}

func TestExploringFindsAndReplays(t *testing.T) {
	t.Parallel()
	for name, status := range map[string]int{"philosophers.cc": 121, "deposits.cc": 1} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := folder(t, name, read(t, "../examples/explore", name))
			r := finish(t, command(t, dir, words("test --json --explore 100 --sbcs 1,4 "+name)...))
			var report struct {
				Results []struct {
					Status                 int
					Replay, Stdout, Stderr string
				}
			}
			if err := json.Unmarshal([]byte(r.stdout), &report); err != nil || r.status != 1 || len(report.Results) != 2 {
				t.Fatalf("status %d, %v:\n%s", r.status, err, r.stderr)
			}
			for _, found := range report.Results {
				if found.Status != status || !strings.Contains(r.stderr, "replay: "+found.Replay+"\n") {
					t.Fatalf("status %d:\n%s", found.Status, r.stderr)
				}
				again := finish(t, replay(t, dir, found.Replay))
				if again.status != status || again.stdout != found.Stdout || again.stderr != found.Stderr {
					t.Errorf("%s gives %+v, not %+v", found.Replay, again, found)
				}
			}
		})
	}
}

// replay prepares a command line in which backplane is the one under test.
func replay(t *testing.T, dir, line string) *exec.Cmd {
	cmd := command(t, dir)
	cmd.Path, cmd.Args = "/bin/sh", []string{"sh", "-c", line}
	cmd.Env = append(os.Environ(), "PATH="+filepath.Dir(backplane)+":"+os.Getenv("PATH"))
	return cmd
}

func TestAReplayHasAllThatTheTestHad(t *testing.T) {
	t.Parallel()
	dir := folder(t, "echo.c", `/* backplane: args "it's" "a b"
 * backplane: env WORD=x
 * backplane: stdin "y"
 * backplane: flags -D N=7 -O0 --slice 150us --seed 40
 */
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
int main(int n, char **v) { printf("%s|%s|%s|%c|%d|%ld\n", v[1], v[2], getenv("WORD"), getchar(), N, bp_now()); return 3; }
`)
	_, line, _ := strings.Cut(finish(t, command(t, dir, words("test --explore 2 echo.c")...)).stdout, "replay: ")
	line, _, _ = strings.Cut(line, "\n")
	want := read(t, dir, "backplane-artifacts/echo.c.failed/sbcs=4/stdout")
	if !strings.HasPrefix(want, "it's|a b|x|y|7|") || !strings.Contains(line, "--seed 40 ") {
		t.Errorf("%s printed %s", line, want)
	}
	finish(t, replay(t, dir, line)).expect(3, want)
}

func TestExploringPassesAndRefuses(t *testing.T) {
	t.Parallel()
	for args, want := range map[string]string{
		"3 buffer.cc":     "PASS buffer.cc sbcs=4 schedules=3 ",
		"3 sieve/main.go": "PASS sieve/main.go sbcs=4 schedules=3 ",
		"0 buffer.cc":     "at least 1",
	} {
		r := finish(t, command(t, "../examples", words("test --artifacts "+t.TempDir()+" --explore "+args)...))
		if !strings.Contains(r.stdout+r.stderr, want) || (r.status == 0) != strings.HasPrefix(want, "PASS") {
			t.Errorf("--explore %s: status %d\n%s%s", args, r.status, r.stdout, r.stderr)
		}
	}
}

func TestShortSleepsUnderTheFinestSchedule(t *testing.T) {
	t.Parallel()
	r := finish(t, command(t, ".", words("test --explore 1 --artifacts "+t.ArtifactDir()+" programs/kernel/short_sleep.c")...))
	if r.status != 0 {
		t.Errorf("status %d\n%s%s", r.status, r.stdout, r.stderr)
	}
}

func TestACheckedSearchFindsNarrowWindows(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]string{
		"lost_update.c": "assertion failed: count == 2", "late_total.c": "assertion failed: total == counted",
		"lost_wakeup.c": "waits for any thread to signal the condition changed", "two_calls.cc": "assertion failed: ++booked == 1",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const classics = "../examples/explore/classics"
			dir := folder(t, name, read(t, classics, name), "together.h", read(t, classics, "together.h"))
			r := finish(t, command(t, dir, words("test --json --check --explore 50 --sbcs 2 "+name)...))
			var report struct {
				Results []struct {
					Status         int
					Replay, Stderr string
				}
			}
			if err := json.Unmarshal([]byte(r.stdout), &report); err != nil || len(report.Results) != 1 || !strings.Contains(report.Results[0].Stderr, want) {
				t.Fatalf("%v: no %q in\n%s", err, want, r.stderr)
			}
			found := report.Results[0]
			if again := finish(t, replay(t, dir, found.Replay)); again.status != found.Status || again.stderr != found.Stderr {
				t.Errorf("%s gives %+v, not %+v", found.Replay, again, found)
			}
		})
	}
}

// The program ends only if each of four kinds of loop lets the others run. It prints the order in which they did, and the time.
const spinners = `#include <backplane.h>
#include <stdatomic.h>
#include <stdio.h>
static atomic_int stage, turns, order;
static atomic_flag taken = ATOMIC_FLAG_INIT;
static long spin(void *kind)
{
	while (stage != (long)kind)
		if ((long)kind == 1) turns++;
		else if ((long)kind == 2) bp_yield();
		else if ((long)kind == 3) for (volatile int i = 0; i < 1000; i++);
	stage--;
	while (atomic_flag_test_and_set(&taken));
	order = 10 * order + (long)kind;
	atomic_flag_clear(&taken);
	return 0;
}
int main(void)
{
	bp_task tasks[4];
	for (long i = 0; i < 4; i++) tasks[i] = bp_spawn(spin, (void *)(i + 1), BP_ANY_SBC, 0);
	stage = 4;
	for (int i = 0; i < 4; i++) bp_join(tasks[i]);
	printf("%d %d %ld\n", order, turns, bp_now());
}
`

func TestACheckedScheduleEndsSpinsAndReplays(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", spinners)
	finish(t, command(t, dir, words("cc --check -o p p.c")...)).expect(0, "")
	for _, flags := range []string{"--seed 3 --sbcs 1", "--seed 5 --sbcs 3"} {
		first := finish(t, command(t, dir, words("run p "+flags)...))
		first.expect(0, first.stdout)
		finish(t, command(t, dir, words("run p --trace t.json "+flags)...)).expect(0, first.stdout)
	}
}
