package tests

import (
	"os"
	"strings"
	"testing"
)

// checked runs a script whose checks may fail.
func checked(t *testing.T, dir, flags, commands string) result {
	t.Helper()
	cmd := command(t, dir, words("monitor "+flags)...)
	cmd.Stdin = strings.NewReader(commands)
	return finish(t, cmd)
}

func rigFolder(t *testing.T) string {
	return folder(t, "rig.cc", read(t, "../host/testdata/rig.cc"))
}

func TestMonitorChecksThatHold(t *testing.T) {
	t.Parallel()
	dir := rigFolder(t)
	converse(t, dir, "-O0 --sbcs 2 --tracing rig.cc", `
assert $state == loaded
send square 12
run
expect ^\d(\d)(\d)$ within 1m => result.match "144" => result.groups ["4","4"]
assert limits.low_water
assert (&limits)->small<-2
assert limits.rate >= 0.5
assert limits.name == "first"
assert motto != "a == b"
assert mode == BUSY
assert huge > table[299]
assert line[7] == 49 in 1
input associate 20
expect "^associated " within 1m
raise 20
expect ring 1 within 1m
raise twenty => error not the number
disk fail => error disk
disk break => error usage
trace t.json => result.file "t.json"
input exit 3
wait
assert $status == 3
assert $state != "run-time error"
raise 20 => error ended`)
	if !strings.Contains(read(t, dir, "t.json"), "ring") {
		t.Error("the trace lacks the interrupt")
	}
}

func TestMonitorActsAsTheDevices(t *testing.T) {
	t.Parallel()
	dir := folder(t, "logger.cc", read(t, "../examples/logger/logger.cc"), "disk", strings.Repeat("\x00", 4096))
	converse(t, dir, "--sbcs 2 --disk disk logger.cc", `
serial send one
run again
serial expect ^ok 1\n within 1m
disk fail
serial send "two\n"
expect has failed within 1m
assert stored == 1
disk stall
disk repair
stop
serial => result.text ""
continue
disk resume
serial send end
wait
serial => result.text "ok 2\n"
reset
run
expect ready, 2 lines within 1m`)
	if log := strings.TrimRight(read(t, dir, "disk"), "\x00"); log != "one\ntwo\n" {
		t.Errorf("the disk holds %q", log)
	}
}

func TestMonitorChecksThatFail(t *testing.T) {
	t.Parallel()
	r := checked(t, rigFolder(t), "-O0 --sbcs 2 rig.cc", `expect ready
break square
input square 2
run
expect never within 1m
assert n > 2
assert limits.name == "last"
assert missing
assert $status == 0
assert $state == finished
expect (
serial expect never
delete
continue
expect ^4\n within 1m
expect never within 1ms
eof
expect never within 1m`)
	if r.status != 1 {
		t.Errorf("status %d", r.status)
	}
	inOrder(t, r.stderr, `\Aerror: the program has not started`,
		"^error: expected `never`, but got \"ready\\\\n\": the program is at a breakpoint$",
		`^error: assertion failed: n > 2, but n = \(int\) 2$`, `but limits.name = \(char\[8\]\) "first"$`, `missing is in scope$`,
		`no status, for the state is breakpoint`, `one of: loaded`, `missing closing \)`, `got nothing: the program is at a breakpoint$`,
		`got nothing: 1ms has passed$`, `got nothing: the program has ended: exit status 0\n\z`)
}

func TestRunLeavesACoreFileOnlyIfItFails(t *testing.T) {
	t.Parallel()
	dir := rigFolder(t)
	run := func(flags, input string) result {
		cmd := command(t, dir, words("run -O0 --sbcs 2 rig.cc "+flags)...)
		cmd.Stdin = strings.NewReader(input)
		return finish(t, cmd)
	}
	run("--core c", "").expect(0, "ready\n")
	run("--core rig.cc", "crash").expect(125, "", "--core: rig.cc is the name of a source file")
	run("--core missing/c", "crash").expect(125, "", "--core: cannot write missing/c")
	run("--core c --machines 2", "crash").expect(125, "", "--core: a core file is only for a run on one machine")
	if files, _ := os.ReadDir(dir); len(files) != 1 {
		t.Errorf("the folder holds %v", files)
	}
	run("--core c", "crash").expect(122, "ready\n", `fault in main`, `^backplane: wrote c;`)
	checked(t, dir, "--core c", "assert $state == fault\nassert $status == 122\nassert line == \"crash\"").expect(0, "")
	checked(t, dir, "--core c", "assert mode == IDLE").expect(1, "", `but mode = \(enum mode\) BUSY`)
}

func TestAMisspeltCheckFailsAScript(t *testing.T) {
	t.Parallel()
	for line, complaint := range map[string]string{
		"asert 1 == 1":   `\Aerror: unknown command "asert": did you mean assert\?.*\n\z`,
		"Expect ok":      `unknown command "Expect"`,
		"serial expct x": `^error: `,
	} {
		checked(t, ".", "", line+"\nstatus").expect(1, "no program is loaded\n", complaint)
	}
	checked(t, ".", "", "serial send x\nbt 9\nexplain").expect(0, "", `^error: no program is loaded`)
}
