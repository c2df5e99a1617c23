package tests

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// Proxies take slots too, so a pid depends on the order of the messages.
var pidOnMachine = regexp.MustCompile(`\(pid \d+, machine (\d+)\)`)

// readMachinesTrace is readTrace with "server (pid 3, machine 1)" shortened to "server (1)".
func readMachinesTrace(t *testing.T, dir string) *chromeTrace {
	t.Helper()
	c, facts := readTrace(t, dir, "t.json"), map[string]int{}
	for fact, times := range c.facts {
		facts[pidOnMachine.ReplaceAllString(fact, "($1)")] += times
	}
	c.facts = facts
	return c
}

// expectProcesses checks the names of all lanes but those of the SBCs and the transactions.
func (c *chromeTrace) expectProcesses(want ...string) {
	c.t.Helper()
	var got []string
	for _, e := range c.TraceEvents {
		if e.Name == "thread_name" && e.Pid == 2 {
			got = append(got, pidOnMachine.ReplaceAllString(e.Args.Name, "($1)"))
		}
	}
	if !slices.Equal(got, want) {
		c.t.Errorf("the processes are %q, want %q", got, want)
	}
}

func TestOneTraceShowsAllMachines(t *testing.T) {
	t.Parallel()
	const source = tracedServer + `
		#include <backplane.h>
		int main(int argc, char **argv) {
			process server s = create server() processor(3);
			if (argc > 1)
				s.never();
			for (int i = 0; i < 300; i++) { s.plain(i); s.post(); }
			create helper(s) processor(4);
			s.outer();
			within 0.01 ? s.never() : (void)0;
		}`
	for _, board := range words("virt unix") {
		t.Run(board, func(t *testing.T) {
			dir := folder(t, "p.cc", source)
			finish(t, command(t, dir, "cc", "--board", board, "p.cc")).expect(0, "")
			const run = "run --machines 3 --sbcs 2 --trace t.json a.out"
			finish(t, command(t, dir, words(run)...)).expect(0, "")
			c := readMachinesTrace(t, dir)
			c.expectProcesses("main (0)", "main (1)", "server (1)", "task __bp_exit (1)", "main (2)", "helper (2)", "task __bp_exit (2)")
			c.expect(map[string]int{
				"call of plain: main (0) -> server (1)":             300,
				"reply to plain: server (1) -> main (0)":            300,
				"server (1): plain: main (0)":                       300,
				"asynchronous call of post: main (0) -> server (1)": 300,
				"server (1): post: main (0)":                        300,
				"call of inner: helper (2) -> server (1)":           1,
				"reply to inner: server (1) -> helper (2)":          1,
				"creates server (1): main (0) -> server (1)":        1,
				"creates helper (2): main (0) -> helper (2)":        1,
				"SBC 4 (machine 2): helper (2): finished":           1,

				"main (0): remote: waits for machine 2 to answer: woken by machine 2":                          1,
				"main (0): c_trans: waits for server (1) to complete its call of plain: woken by server (1)":   300,
				"main (0): c_wservice: waits for server (1) to accept its call of never: its time ran out":     1,
				"helper (2): c_trans: waits for server (1) to complete its call of inner: woken by server (1)": 1,
			})

			finish(t, command(t, dir, words(run+" -- stuck")...)).expect(121, "", "deadlock")
			c = readMachinesTrace(t, dir)
			c.expect(map[string]int{"main (0): c_wservice: waits for server (1) to accept its call of never: still so": 1})
			if len(c.OtherData.Missing) != 0 {
				t.Errorf("machines %v are missing", c.OtherData.Missing)
			}
		})
	}
}

func TestATraceOfGoAcrossMachines(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	r := finish(t, command(t, machinesData, append(words("run --machines 2 --sbcs 2 gocalls --trace"), filepath.Join(dir, "t.json"))...))
	r.expect(0, r.stdout)
	c := readMachinesTrace(t, dir)
	c.expect(map[string]int{
		"creates main.Server (1): main (0) -> main.Server (1)":  1,
		"call of Repeat: main (0) -> main.Server (1)":           1,
		"asynchronous call of Add: main (0) -> main.Server (1)": 1001,
		"call of Total: main.Server (1) -> main.Server (0)":     1,
		"reply to Total: main.Server (0) -> main.Server (1)":    1,

		"main (0): c_wservice: waits for main.Server (1) to accept its call of Never: its time ran out": 1,
	})
}

func TestATraceFromNodesHoweverTheRunEnds(t *testing.T) {
	t.Parallel()
	const served = "main (0): c_trans: waits for clerk (1) to complete its call of "
	s := plainSite(t)
	for _, board := range words("virt unix") {
		cmd := s.errand(board, "crash", "--trace", "t.json")
		finish(t, cmd).expect(122, "", "null pointer")
		readMachinesTrace(t, cmd.Dir).expect(map[string]int{served + "crash: still so": 1, "SBC 1 (machine 1): clerk (1): still so": 1})

		cmd = s.errand(board, "linger", "--trace", "t.json")
		_, out, _ := talk(t, cmd)
		await(t, out, "up\n")
		cmd.Process.Signal(syscall.SIGINT)
		ended(t, cmd, out).expect(130, "")
		readMachinesTrace(t, cmd.Dir).expect(map[string]int{"clerk (1): linger: main (0)": 1, "call of linger: main (0) -> clerk (1)": 1})
	}

	s.a.awaitIdle(4)
	s.b.awaitIdle(4)
	cmd := s.errand("unix", "linger", "--trace", "t.json")
	_, out, _ := talk(t, cmd)
	await(t, out, "up\n")
	failOn(t, unix.PidfdSendSignal(s.b.guests()[0], unix.SIGKILL, nil, 0))
	ended(t, cmd, out).expect(122, "", `^backplane: machine 1 \(node b\) is missing from the trace: `)
	if missing := readTrace(t, cmd.Dir, "t.json").OtherData.Missing; !slices.Contains(missing, 1) {
		t.Errorf("the file says that machines %v are missing", missing)
	}
}

func TestTheSBCsOfManyMachinesScrollInABrowser(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cc", tracedServer+"int main(void) { (create server() processor(-1)).plain(0); }")
	finish(t, command(t, dir, words("run --board unix --machines 4 --sbcs 6 --trace t.html p.cc")...)).expect(0, "")
	const probe = `<script>
		choose(processes[1]); // it has no arrows that could come under the pointer
		element("racks").scrollTop = 1e6;
		draw();
		const canvas = element("sbcs"), run = sbcs[23].spans[0];
		const { lines } = pointAt({ target: canvas, offsetX: xOf((run.start + run.end) / 2), offsetY: canvas.clientHeight - LANE / 2 });
		const seen = [sbcs[23].name, "fits " + (canvas.clientHeight < innerHeight * 0.6), "tip " + lines[0]];
		document.documentElement.replaceChildren(Object.assign(document.createElement("output"), { textContent: seen.join(", ") }));
	</script>`
	document := browse(t, filepath.Join(folder(t, "t.html", read(t, dir, "t.html")+probe), "t.html"))
	if want := "SBC 23 (machine 3), fits true, tip server (3) on SBC 23"; !strings.Contains(pidOnMachine.ReplaceAllString(document, "($1)"), want) {
		t.Errorf("the page does not show %q:\n%.2000s", want, document)
	}
}
