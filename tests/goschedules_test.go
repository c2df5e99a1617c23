package tests

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

const schedules = "testdata/go/schedules"

func TestDeadlocksInGoAreReportedBothWays(t *testing.T) {
	t.Parallel()
	hosted := filepath.Join(t.TempDir(), "schedules")
	finish(t, exec.Command("go", "build", "-o", hosted, "./"+schedules)).expect(0, "")
	const deadlock = `\Abackplane: deadlock: no process can ever run again\n  main \(pid 1\) on SBC 0 `
	for how, report := range map[string]string{
		"channel": `waits to receive from a Go channel\n.*nobody sends\n(?s:.*)bystander sleeps\n(?s:.*)helper \(pid 3\) on SBC 0 is ready, but cannot run while main \(pid 1\) waits in Go`,
		"await":   `waits for the function that it gave to Await\n.*nobody is done\n\z`,
		"mutex":   `waits to join .*\n.*main joins\n  task main.lockIt \(pid 2\) on SBC 0 waits for a sync.Mutex\n.*main has it\n\z`,
	} {
		here, there := finish(t, exec.Command(hosted, how)), finish(t, command(t, ".", "run", "--sbcs", "2", schedules, "--", how))
		here.expect(121, "", deadlock+report)
		if there.expect(121, "", deadlock); here.stderr != there.stderr {
			t.Errorf("hosted:\n%s\non the SBC:\n%s", here.stderr, there.stderr)
		}
	}
	finish(t, command(t, ".", words("run --sbcs 2 "+schedules+" -- elsewhere")...)).expect(121, "", `on SBC 1 waits to send on a Go channel\n.*nobody receives`)

	for _, how := range words("elsewhere await") {
		finish(t, command(t, ".", words("run --board unix --machines 2 --sbcs 1 "+schedules+" -- "+how)...)).expect(121, "", `^backplane: deadlock`, `nobody (receives|is done)$`)
	}

	// Package testing's own timer wakes nobody, but any other may.
	finish(t, exec.Command(hosted, "await", "-test.timeout=10m0s")).expect(121, "", deadlock)
	finish(t, exec.Command(hosted, "late")).expect(0, "woke\n")
	finish(t, command(t, ".", words("run --sbcs 2 --seed 1 "+schedules+" -- late")...)).expect(0, "woke\n")
}

func TestASeedReplaysAGoProgram(t *testing.T) {
	t.Parallel()
	run := func(flags string) string {
		cmd := command(t, ".", words("run --sbcs 3 "+flags+" "+schedules+" -- show")...)
		cmd.Stdin = strings.NewReader("one\ntwo\nthree\n")
		r := finish(t, cmd)
		r.expect(0, r.stdout, `^three \d+$`)
		if !strings.Contains(r.stdout, "\n14 bytes by ") {
			t.Errorf("%s:\n%s", flags, r.stdout)
		}
		return r.stdout + r.stderr
	}
	first := run("--seed 3")
	if again := run("--seed 3 --trace " + filepath.Join(t.TempDir(), "trace.json")); again != first {
		t.Errorf("one seed gave\n%s\nand then\n%s", first, again)
	}
	if run("--seed 4") == first {
		t.Error("two seeds gave the same schedule")
	}
}

func TestExploreFindsMistakesInGo(t *testing.T) {
	t.Parallel()
	r := finish(t, command(t, "..", words("test --explore 300 --sbcs 2 --jobs 1 --artifacts "+t.TempDir()+" examples/explore/godeposits examples/explore/goforks")...))
	replays := regexp.MustCompile(`replay: backplane (run .*) < /dev/null`).FindAllStringSubmatch(r.stdout, -1)
	if r.status != 1 || len(replays) != 2 {
		t.Fatalf("status %d\n%s%s", r.status, r.stdout, r.stderr)
	}
	if lost := finish(t, command(t, "..", words(replays[0][1])...)); !strings.HasPrefix(lost.stdout, "the balance is ") || lost.stdout == read(t, "../examples/explore/godeposits/main.go.expected") {
		t.Errorf("%s: %q", replays[0][1], lost.stdout)
	}
	finish(t, command(t, "..", words(replays[1][1])...)).expect(121, "", `^  a cycle: `)
}

// make soak runs this program for longer.
func TestPreemptionUnderStress(t *testing.T) {
	t.Parallel()
	r := finish(t, command(t, ".", words("run --sbcs 2 --slice 100us --timeout 120s testdata/go/stress -- 1")...))
	if r.expect(0, r.stdout); !strings.HasSuffix(r.stdout, " rounds\n") {
		t.Errorf("it printed %q", r.stdout)
	}
}

func TestASlowReaderHoldsUpOnlyThePreemptiveWriter(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	cmd := command(t, ".", "run", "--sbcs", "2", "--timeout", "60s", "--dir", dir, schedules, "--", "flood")
	var stderr strings.Builder
	cmd.Stderr = &stderr
	stdout, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewScanner(stdout)
	lines.Scan() // so the program has been built
	for limit := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat(filepath.Join(dir, "full")); err == nil {
			break
		} else if time.Now().After(limit) {
			t.Fatal("main has not run while the output was full")
		}
	}
	for lines.Scan() {
		if len(lines.Bytes()) != 1<<14-1 {
			t.Fatalf("a line has %d bytes", len(lines.Bytes()))
		}
	}
	if err := cmd.Wait(); err != nil || stderr.String() != "enough\n" {
		t.Errorf("%v: %s", err, &stderr)
	}
}
