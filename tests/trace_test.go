package tests

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"unsafe"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

type traceEvent struct {
	Ph, Cat, Name, Bp string
	Pid, Tid, ID      int
	Ts, Dur           float64
	Args              struct {
		Name, Activity, Outcome, Caller, Line, Source, Text string

		Priority     int
		Percent      float64
		Lender       string   `json:"inherited from"`
		Running      float64  `json:"processor time (µs)"`
		LongestWaits []string `json:"longest waits"`
	}
}

func (e traceEvent) start() int64 { return int64(math.Round(e.Ts * 1000)) }
func (e traceEvent) end() int64   { return e.start() + int64(math.Round(e.Dur*1000)) }

// chromeTrace counts a file's slices and arrows, each put into a line of words.
type chromeTrace struct {
	t         *testing.T
	OtherData struct {
		Version int
		Ending  string
		Missing []int
	}
	TraceEvents []traceEvent
	facts       map[string]int
	tracks      map[int]string
}

// readTrace checks what Perfetto insists on: the slices of a track nest, and
// each end of a flow lies within a slice.
func readTrace(t *testing.T, path ...string) *chromeTrace {
	t.Helper()
	c := &chromeTrace{t: t, facts: map[string]int{}}
	if err := json.Unmarshal([]byte(read(t, path...)), c); err != nil || c.OtherData.Version != 1 {
		t.Fatalf("version %d: %v", c.OtherData.Version, err)
	}
	slices.SortStableFunc(c.TraceEvents, func(a, b traceEvent) int { return cmp.Compare(a.Ts, b.Ts) })
	tracks, open, flows := map[int]string{}, map[int][]traceEvent{}, map[int]string{}
	for _, e := range c.TraceEvents {
		stack := slices.DeleteFunc(open[e.Tid], func(s traceEvent) bool { return s.end() <= e.start() })
		switch {
		case e.Ph == "M":
			if e.Name == "thread_name" {
				tracks[e.Tid] = e.Args.Name
			}
		case e.Ph == "X":
			if e.Dur <= 0 || len(stack) != 0 && (e.Cat != "transaction" || e.end() > stack[len(stack)-1].end()) {
				t.Fatalf("%+v does not nest in %+v", e, stack)
			}
			stack = append(stack, e)
			parts := []string{tracks[e.Tid], e.Name, e.Args.Activity, e.Args.Caller, e.Args.Outcome}
			c.facts[strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ": ")]++
		case e.Ph == "C", e.Ph == "i":
		case len(stack) == 0:
			t.Fatalf("%+v lies in no slice", e)
		case e.Ph == "s":
			flows[e.ID] = stack[0].Name
		case e.Ph == "f" && e.Bp == "e" && flows[e.ID] != "":
			c.facts[fmt.Sprintf("%s: %s -> %s", e.Name, flows[e.ID], stack[0].Name)]++
			delete(flows, e.ID)
		default:
			t.Fatalf("%+v is out of place", e)
		}
		open[e.Tid] = stack
	}
	if len(flows) != 0 {
		t.Errorf("flows never end: %v", flows)
	}
	c.tracks = tracks
	return c
}

// count is of the facts that begin with prefix.
func (c *chromeTrace) count(prefix string) (n int) {
	for fact, times := range c.facts {
		if strings.HasPrefix(fact, prefix) {
			n += times
		}
	}
	return n
}

func (c *chromeTrace) expect(counts map[string]int) {
	c.t.Helper()
	for prefix, want := range counts {
		if got := c.count(prefix); got != want {
			c.t.Errorf("%q occurs %d times, want %d, among %.4000s", prefix, got, want, fmt.Sprintf("%#v", c.facts))
		}
	}
}

// traced runs a program with --trace t.json.
func traced(t *testing.T, flags, source string) (result, *chromeTrace) {
	t.Helper()
	dir := folder(t, "p.cc", source)
	r := finish(t, command(t, dir, words("run --trace t.json p.cc "+flags)...))
	return r, readTrace(t, dir, "t.json")
}

const tracedServer = `
	process spec server() { trans int plain(int n); trans void outer(); trans void inner(); async trans post(); trans void never(); };
	process spec helper(process server s);
	process body server() {
		for (;;)
			select {
				accept plain(n) { treturn n; }
			or	accept outer() { accept inner(); }
			or	accept post();
			or	terminate;
			}
	}
	process body helper(s) { s.inner(); }
`

func TestATraceShowsEveryKindOfCall(t *testing.T) {
	t.Parallel()
	for _, sbcs := range []int{1, 2, 4} {
		t.Run(fmt.Sprint(sbcs), func(t *testing.T) {
			t.Parallel()
			r, c := traced(t, fmt.Sprint("--slice 100us --sbcs ", sbcs), tracedServer+`
				int main(void) {
					process server s = create server() processor(1);
					for (int i = 0; i < 300; i++) { s.plain(i); s.post(); }
					create helper(s) processor(2);
					s.outer();
					within 0.01 ? s.never() : (void)0;
				}`)
			r.expect(0, "")
			c.expect(map[string]int{
				"call of plain: main (pid 1) -> server (pid 2)":             300,
				"reply to plain: server (pid 2) -> main (pid 1)":            300,
				"server (pid 2): plain: main (pid 1)":                       300,
				"asynchronous call of post: main (pid 1) -> server (pid 2)": 300,
				"server (pid 2): post: main (pid 1)":                        300,
				"server (pid 2): inner: helper (pid 3)":                     1,
				"reply to inner: server (pid 2) -> helper (pid 3)":          1,
				"creates helper (pid 3): main (pid 1) -> helper (pid 3)":    1,
				fmt.Sprintf("SBC %d: helper (pid 3): finished", 2%sbcs):     1,

				"main (pid 1): c_trans: waits for server (pid 2) to complete its call of plain: woken by server (pid 2)": 300,
				"main (pid 1): c_wservice: waits for server (pid 2) to accept its call of never: its time ran out":       1,
			})
		})
	}
}

func TestATraceKeepsNamesWhenSlotsAreUsedAgain(t *testing.T) {
	t.Parallel()
	r, c := traced(t, "--sbcs 1 --slice 1000s", `#include <backplane.h>
		bp_lock door;
		long first(void *p) { bp_lock_get(&door, BP_FOREVER); bp_lock_release(&door); return 0; }
		long second(void *p) { return 0; }
		process spec third();
		process body third() { delay 1000; }
		int main(void) {
			bp_lock_get(&door, BP_FOREVER);
			bp_task t = bp_spawn(first, 0, 0, 1);
			bp_lock_release(&door);
			bp_join(t);
			bp_join(bp_spawn(second, 0, 0, 0));
			c_abort(create third() priority(1));
		}`)
	r.expect(0, "")
	c.expect(map[string]int{
		"task first (pid 2): lock: waits for the lock door, which main (pid 1) holds: woken by main (pid 1)": 1,
		"main (pid 1): join: waits to join task second (pid 2): woken by task second (pid 2)":                1,
		"wakes task first (pid 2): main (pid 1) -> task first (pid 2)":                                       1,
		"third (pid 2): delay: waits in a delay: aborted":                                                    1,
	})
}

func TestATraceIsWrittenForEveryEnding(t *testing.T) {
	t.Parallel()
	r, c := traced(t, "", tracedServer+"int main(void) { process server s = create server(); s.never(); }")
	r.expect(121, "", "deadlock")
	c.expect(map[string]int{"main (pid 1): c_wservice: waits for server (pid 2) to accept its call of never: still so": 1})

	r, c = traced(t, "", "int main(void) { return *(volatile int *)0; }")
	r.expect(122, "", "null pointer")
	c.expect(map[string]int{"SBC 0: main (pid 1): still so": 1})

	r, c = traced(t, "--timeout 100ms", "int main(void) { for (;;); }")
	if r.expect(124, "", "time-out"); c.OtherData.Ending != "time-out" {
		t.Errorf("the ending is %q", c.OtherData.Ending)
	}
}

func TestARunWithoutEventsIsSeenToLast(t *testing.T) {
	t.Parallel()
	// The program watches the ring's clock, so that no time need be assumed.
	dir := folder(t, "p.c", fmt.Sprintf(`#include <backplane.h>
		#include <stdio.h>
		int main(void) {
			for (long start = bp_now(); *(volatile long *)%#x < start + 20000000;);
			printf("up");
			for (;;);
		}`, memmap.TraceBase+abi.Addr(unsafe.Offsetof(abi.Trace{}.Latest))))
	cmd := command(t, dir, words("run --trace t.json p.c")...)
	_, out, _ := talk(t, cmd)
	await(t, out, "up")
	cmd.Process.Signal(syscall.SIGINT)
	ended(t, cmd, out).expect(130, "")
	c := readTrace(t, dir, "t.json")
	c.expect(map[string]int{"SBC 0: main (pid 1): still so": 1})
	if !slices.ContainsFunc(c.TraceEvents, func(e traceEvent) bool { return e.Cat == "run" && e.Dur >= 19_999 }) {
		t.Errorf("no run lasts 20 ms: %+v", c.TraceEvents)
	}
}

func TestAFullRingKeepsTheEndAndSaysSo(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cc", tracedServer+`
		int main(void) {
			process server s = create server();
			for (int i = 0; i < 70000; i++) s.plain(i);
			create helper(s);
			s.outer();
		}`)
	const warning = "the trace holds the last 524287 events; "
	finish(t, command(t, dir, words("run --sbcs 1 --trace t.html p.cc")...)).expect(0, "", `\Abackplane: `+warning+`\d+ earlier ones were dropped\n\z`)
	page := read(t, dir, "t.html")
	for text, want := range map[string]bool{warning: true, "call of outer": true, "woken by server (pid 2)": true, "creates server": false} {
		if strings.Contains(page, text) != want {
			t.Errorf("whether the page holds %q is not %v", text, want)
		}
	}
}

func TestADamagedRingGivesATraceAllTheSame(t *testing.T) {
	t.Parallel()
	// Small numbers make many of the events plausible, and their order absurd.
	dir := folder(t, "p.c", fmt.Sprintf(`#include <stdlib.h>
		int main(void) {
			volatile unsigned char *ring = (void *)%#x;
			for (int i = 16; i < 20000 * %[2]d; i++) {
				int at = (i - 16) %% %[2]d;
				ring[i] = at == %d || at == %d ? rand() %% 16 : at == %d || at == %d || at == %d ? rand() %% 4 : rand() %% 500 ? 0 : rand();
			}
			*(volatile long *)ring = 20000;
		}`, memmap.TraceBase, unsafe.Sizeof(abi.TraceEvent{}), unsafe.Offsetof(abi.TraceEvent{}.Kind), unsafe.Offsetof(abi.TraceEvent{}.State),
		unsafe.Offsetof(abi.TraceEvent{}.Task), unsafe.Offsetof(abi.TraceEvent{}.Peer), unsafe.Offsetof(abi.TraceEvent{}.Call)))
	for _, file := range []string{"t.html", "t.json"} {
		finish(t, command(t, dir, "run", "--trace", file, "p.c")).expect(0, "", `\Abackplane: \d+ events of the trace were damaged.*\n\z`)
	}
	if !json.Valid([]byte(read(t, dir, "t.json"))) {
		t.Error("the file is not JSON")
	}
}

func TestATraceFileIsRefusedBeforeTheRun(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", `int puts(const char *); int main(void) { puts("ran"); }`, "bad.c", "}", "old.json", "precious", "d.json/x", "")
	run := func(path, file string) result { return finish(t, command(t, dir, "run", "--trace", path, file)) }
	run("t.txt", "p.c").expect(125, "", `--trace: "t.txt" must end in .json, for Perfetto, or in .html`)
	run("", "p.c").expect(125, "", "must end in")
	run("none/t.html", "p.c").expect(125, "", "--trace: cannot write none/t.html: no such file")
	run("d.json", "p.c").expect(125, "", "is a directory")
	run("old.json", "bad.c").expect(125, "", "error")
	run("new.json", "bad.c").expect(125, "", "error")
	if _, err := os.Stat(filepath.Join(dir, "new.json")); err == nil || read(t, dir, "old.json") != "precious" {
		t.Error("a run that never started has touched its trace file")
	}
	if err := os.Symlink("/dev/full", filepath.Join(dir, "full.json")); err != nil {
		t.Fatal(err)
	}
	run("full.json", "p.c").expect(122, "ran\n", "cannot write full.json: no space left")
}
