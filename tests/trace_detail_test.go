package tests

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const (
	traceData = "testdata/trace"
	// printed is the standard output of priorities.cc.
	printed = "released it\n\xc3\xa9\x1b\n"
)

// varying matches what differs from run to run, or between one machine and several.
var varying = regexp.MustCompile(` \(pid [^)]*\)|[\d.]+ [nµm]?s\b`)

// details puts the source lines, notes, inherited priorities and inversions of a trace into lines of words.
// Output that follows other output of its process is joined to it, for where a line is divided depends on the time.
func (c *chromeTrace) details() (lines []string) {
	output := map[string]string{}
	for _, e := range c.TraceEvents {
		who := c.tracks[e.Tid]
		switch {
		case e.Cat == "inversion":
			lines = append(lines, "inversion: "+e.Args.Text)
		case e.Cat == "mark":
			lines = append(lines, fmt.Sprintf("%s marks %s at %s", who, e.Name, e.Args.Line))
		case e.Cat == "stdout", e.Cat == "stderr":
			output[who+" "+e.Cat] += e.Name
		case e.Cat == "state" && e.Args.Line != "":
			lines = append(lines, fmt.Sprintf("%s %s at %s", who, e.Name, e.Args.Line), e.Args.Line+" is "+e.Args.Source)
		case e.Cat == "state" && e.Args.Lender != "":
			lines = append(lines, fmt.Sprintf("%s inherits %d from %s", who, e.Args.Priority, e.Args.Lender))
		}
	}
	for who, text := range output {
		lines = append(lines, who+": "+text)
	}
	for i, line := range lines {
		lines[i] = strings.TrimSpace(varying.ReplaceAllString(line, ""))
	}
	return lines
}

// expectDetails checks that some lines begin in the given ways, and that there is no other inversion.
func (c *chromeTrace) expectDetails(wants ...string) {
	c.t.Helper()
	lines := slices.Compact(slices.Sorted(slices.Values(c.details())))
	for _, want := range wants {
		if !slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, want) }) {
			c.t.Errorf("%q is not among\n%s", want, strings.Join(lines, "\n"))
		}
	}
	for _, line := range lines {
		if strings.HasPrefix(line, "inversion") && !slices.ContainsFunc(wants, func(want string) bool { return strings.HasPrefix(line, want) }) {
			c.t.Errorf("there is no such %s", line)
		}
	}
}

// traceLine names the line of a file in traceData that holds a text.
func traceLine(t *testing.T, file, text string) string {
	before, _, found := strings.Cut(read(t, traceData, file), text)
	if !found {
		t.Fatalf("%s does not hold %q", file, text)
	}
	return fmt.Sprintf("%s:%d", filepath.Base(file), strings.Count(before, "\n")+1)
}

// traceOf runs a program in traceData, with flags before its name and arguments after it.
func traceOf(t *testing.T, line, stdout string, stderr ...string) *chromeTrace {
	t.Helper()
	file := filepath.Join(t.TempDir(), "t.json")
	finish(t, command(t, traceData, append([]string{"run", "--trace", file}, words(line)...)...)).expect(0, stdout, stderr...)
	return readTrace(t, file)
}

func TestATraceShowsLinesPrioritiesNotesAndInversions(t *testing.T) {
	t.Parallel()
	at := func(text string) string { return traceLine(t, "priorities.cc", text) }
	always := []string{
		"control c_trans at " + at("direct"), "locker lock at " + at("inherited"), "holder delay at " + at("the last"),
		"holder inherits 10 from locker", "holder marks 1 <b>doors</b> at " + at("bp_mark"),
		"holder stdout: released it", "holder stderr: done",
	}
	const blocked = " for bus, of priority 1, which was ready; hog, of priority 5, ran instead for"
	inversions := []string{
		"inversion: control, of priority 10, waited at " + at("direct") + blocked,
		"inversion: control, of priority 9, waited at " + at("along a chain") + blocked,
	}
	for _, flags := range []string{"--sbcs 1", "--sbcs 2 -O0 --seed 3", "--sbcs 1 --board unix", "--sbcs 1 --machines 2"} {
		t.Run(flags, func(t *testing.T) {
			t.Parallel()
			wants := slices.Concat(always, inversions)
			if strings.HasPrefix(flags, "--sbcs 1") && !strings.Contains(flags, "machines") {
				wants = append(wants, at("the last")+" is delay 0.001; /* the last */")
			}
			traceOf(t, flags+" priorities.cc", printed, "done").expectDetails(wants...)
		})
	}
	t.Run("mended", func(t *testing.T) {
		t.Parallel()
		traceOf(t, "--sbcs 1 priorities.cc -- mended", printed, "done").expectDetails(always...)
	})
}

func TestATraceShowsAnInversionAtAMutex(t *testing.T) {
	t.Parallel()
	at := traceLine(t, "mutex.c", "contended")
	traceOf(t, "--sbcs 1 mutex.c", "").expectDetails("thread high mutex at "+at,
		"inversion: thread high, of priority 30, waited at "+at+" for thread low, of priority 10, which was ready; thread middle, of priority 20, ran instead")
	traceOf(t, "--sbcs 1 mutex.c -- inherit", "").expectDetails("thread high mutex at "+at, "thread low inherits 30 from thread high")
}

func TestATraceOfGoShowsLinesAndNotes(t *testing.T) {
	t.Parallel()
	at := func(text string) string { return traceLine(t, "marks/main.go", text) }
	traceOf(t, "--sbcs 1 ./marks", "done\n").expectDetails("main marks round 0 at "+at("t.Mark"), "main marks round 1 at "+at("t.Mark"),
		"main delay at "+at("// first"), "main delay at "+at("// second"), "main stdout: done")
}

func TestTheTimelinesToolsInABrowser(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	// Under a seed the times do not depend on the host.
	finish(t, command(t, traceData, append(words("run --sbcs 1 --seed 1 priorities.cc --trace"), filepath.Join(dir, "t.html"))...)).expect(0, printed, "done")
	const probe = `<script>
		const seen = [], type = text => {
			element("search").value = text;
			element("search").dispatchEvent(new Event("input"));
			element("search").dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
			draw();
		};
		const rows = () => [...element("panel").querySelectorAll("tr")].slice(1).map(row => [...row.cells].map(cell => cell.textContent).join("|"));
		seen.push("inversions " + element("inversions").children.length);
		element("table").click();
		seen.push("busiest " + rows()[0]);
		type("THE LOCK DOOR");
		seen.push("search " + element("count").textContent, "row " + rows().join());
		const y = ROW * (view.current.process.row + 0.7) - element("scroller").scrollTop;
		seen.push("tip " + pointAt({ target: element("processes"), offsetX: xOf(view.current.start) + 5, offsetY: y }).lines.join("|"));
		type("");
		element("list").click();
		seen.push(...rows(), "elements " + document.querySelectorAll("b").length);

		// A lane with a run of 20 ns in each microsecond, and then one of 900 ns.
		element("squeeze").click();
		for (const length of [20, 900]) {
			sbcs[0].spans = Array.from({ length: (trace.end - trace.start) / 1000 }, (_, i) =>
				({ process: processes[0], kind: RUNNING, start: trace.start + 1000 * i, end: trace.start + 1000 * i + length }));
			fit();
			view.chosen = processes[0];
			drawSBCs([]);
			const opacity = Math.min(...[100, 150, 200].map(x => element("sbcs").getContext("2d").getImageData(GUTTER + x, AXIS + LANE / 2, 1, 1).data[3]));
			seen.push("shade of " + length + (opacity < 20 ? " missing" : opacity < 50 ? " pale" : opacity > 220 ? " dark" : " middling"));
		}
		document.documentElement.replaceChildren(Object.assign(document.createElement("output"), { textContent: seen.join("\n") }));
	</script>`
	document := varying.ReplaceAllString(browse(t, filepath.Join(folder(t, "t.html", read(t, dir, "t.html")+probe), "t.html")), "")
	wait, at := "waits for the lock door, which holder holds", traceLine(t, "priorities.cc", "inherited")
	for _, want := range []string{
		"inversions 2", "busiest hog|0|5|", "search 1 of 1", "row locker|0|10|", wait + ", at " + at,
		"tip locker on SBC 0|" + wait + "|" + at + ": bp_lock_get(&door, BP_FOREVER);", "|priority 10|",
		"|holder|mark|" + traceLine(t, "priorities.cc", "bp_mark") + "|1 <b>doors</b>",
		"|holder|stdout|" + traceLine(t, "priorities.cc", "printf") + "|released it", "|holder|stdout||é\ufffd", "elements 0",
		"shade of 20 pale", "shade of 900 dark",
	} {
		if !strings.Contains(document, want) {
			t.Fatalf("the page does not show %q:\n%.3000s", want, document)
		}
	}
}
