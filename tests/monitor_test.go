package tests

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestMonitorExplainsADeadlock(t *testing.T) {
	t.Parallel()
	r := script(t, monitorFolder(t), "table.cc", "# a comment\n\nrun\nwait\nps\nwhy 5\ncalls 3\nbt 5\nlocals 5\nregs 5\nsbcs\nmap\ntop\npss\nhelp why\nquit\nhelp")
	inOrder(t, r.stdout,
		`\Adeadlock: no process can ever run again`,
		`^PID +TYPE +SBC +PRI +STATE +MARGIN +AT +ACTIVITY`,
		`^5 +philosopher +0 +0 +c_wservice +255K +table.cc:19 +waits for fork \(pid 3\) to accept its call of take$`,
		`^a likely cycle: philosopher \(pid 5\) -> fork \(pid 3\) -> .*\(pid 6\).*\(pid 4\).*\(pid 7\).*\(pid 2\) -> philosopher \(pid 5\)$`,
		`^fork \(pid 3\) +waiting +philosopher \(pid 5\) +take\(int seat = 0, const char \*hand = 0x\w+ "right"\)$`,
		`^#0 +0x\w+ table.cc:19 in philosopher: right.take\(seat, "right"\);$`,
		`^  seat = \(int\) 0$`,
		`^pc +0x2000\w+ +sp +0x`, `^3 +\w+ +1 +0 +0 +-$`,
		`local memory of SBC 3$`, `256K +0x\w+ +stack of fork \(pid 2\)$`,
		`^deadlock, 7 processes`, `^why \[PID\]: .*\nExample: why 3\n\z`)
	inOrder(t, r.stderr, `\Aerror: unknown command "pss": did you mean ps\?.*\n\z`)

	// At -O2, gcc 14 and later do not say where they keep these.
	inOrder(t, script(t, monitorFolder(t), "-Og table.cc", "run\nwait\nlocals 5").stdout,
		`^  left = \(process fork\) fork \(pid 2\)$`, `^  right = \(process fork\) fork \(pid 3\)$`)
}

func TestMonitorReadsAndWritesByType(t *testing.T) {
	t.Parallel()
	converse(t, monitorFolder(t), "-O0 values.cc", `
print first.name => result.value.string "first" => result.type "const char *"
print first.next => result.value.symbol "last"
print first.next->next => result.value null
print first.small => result.value -3
print first.c => result.text "97 'a'"
print points => result.value [{"x":1,"y":1.5},{"x":2,"y":-2.5}] => result.type "struct point[2]"
print grid[1] => result.value [4,5,6]
print grid[first.flag][2] => result.value 6
print (&points[0])[1].y => result.value -2.5
print color => result.value "BLUE"
print huge => result.value 18446744073709551615
print quad => result.value -0.75
print yes => result.value true
print callback => result.type "int (*)()"
print hostile => result.value "\u001b[2J\"q\"\n\ufffd\u009b"
print values.cc::depth::calls => result.value 40
print server => result.text "null process"
print grid[2] => error outside int[2][3]
print *last.next => error no memory at 0x0
print first.nope => error no member
print first + => error missing
print nope => error nope is in scope
x grid+4 8 => result.bytes "0200000003000000" => result.symbol "grid+4"
x 0x20000000 8 => result.bytes "4241434b504c414e"
x grid 0 => error count
x 0x5ffffffe => result.bytes "0000"
set first.small -16 => result.value -16
set first.small 16 => error does not fit
print first.flag => result.value 1
set color = GREEN => result.value "GREEN"
set points[1].y = 1e10 => result.value 1e+10
set last.next = &first => result.value.symbol "first"
set grid+8 = -1 size 2
print grid[0] => result.value [1,2,65535]
set hostile "a = b\u009b" => result.value "a = b\u009b"
set points 1 => error not a number
set 0x81f00000 = 0x11223344 on 2
x 0x81f00000 4 on 2 => result.bytes "44332211"
x 0x81f00000 4 on 1 => result.bytes "00000000"
x 0x81f00000 on 4 => error no SBC 4
print runtime.numCPUStartup on 3 => result.value 1
set 0x80000000 0 => error kernel's text
dis kernel.(*Kernel).Run 2 => result.# 2 => result.0.symbol "kernel.(*Kernel).Run"
dis depth => result.0.text "addi sp,sp,-48" => result.0.line 27
break depth => result.id 1 => result.at.line 29
run => result.state "running"
wait => result.state "breakpoint" => result.breakpoint 1 => result.pid 1 => result.at.line 29
print n => result.value 4
print here in 1 => result.value {"x":7,"y":0.25}
step => result.state "stepped" => result.at.line 30
locals => result.frames.0.variables.2.name "twice" => result.frames.0.variables.2.value 8 => result.frames.1.function "main"
set twice 100
set go 3
continue
wait => result.state "deadlock" => result.status 121
calls 2 => result.calls.0.kind "asynchronous" => result.calls.0.arguments.0.value {"x":7,"y":0.25} => result.calls.0.arguments.1.value "GREEN" => result.calls.1.arguments.0.value 7
locks => result.0.name "accounts[1].lock" => result.0.holder 1 => result.0.waiters [2] => result.1.name "accounts[0].lock"
why => result.cycles [{"pids":[1,2],"likely":false,"timed":false}]
print server => result.value {"pid":2}
kill 2 => result.gone true
print server => result.value.gone true
continue
wait => result.state "run-time error" => result.status 122 => result.at.line 46
ps => result.0.state "fault"
continue => error ended`)
}

func TestMonitorShowsCppArguments(t *testing.T) {
	t.Parallel()
	converse(t, monitorFolder(t), "classes.cpp", `
run
wait
calls => result.calls.0.arguments.0.name "order" => result.calls.0.arguments.0.value.chars.string "tea" => result.calls.0.arguments.1.value 12 => result.calls.0.arguments.2.value 0.5
print shop::sign.id => result.value 1
print Text::count => result.value 2`)
}

func TestMonitorMeasuresVariableLengthArrays(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", `__attribute__((noipa)) int corner(int r, int c, int m[r][c]) { return m[r - 1][c - 1]; }
int main(int argc, char **argv)
{
	typedef int row[argc + 2];
	row grid[argc + 1];
	double one[argc];
	for (int i = 0; i < 6; i++)
		one[0] = grid[i / 3][i % 3] = i;
	return corner(argc + 1, argc + 2, grid) + one[0];
}`)
	converse(t, dir, "-O0 p.c", `
break corner
run
wait
print grid => result.value [[0,1,2],[3,4,5]]
print one => result.value [5] => result.type "double[1]"
print grid[1][3] => error outside int[3]
set m[1][2] = 7
print grid[1] => result.value [3,4,7]
print argv[0] => result.value.string "p.c"`)
}

func TestMonitorBreaksBeforeAStatementOnTheLineOfTheBrace(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cc", `int calls;
void count(int n) { calls++;
	calls += n; }
process spec counter(int n);
process body counter(n) {
	count(n); }
int main(void) { create counter(7); }`)
	converse(t, dir, "-O0 p.cc", `
break counter => result.at.line 6
break count => result.at.line 2
run
wait
print n => result.value 7
continue
wait => result.breakpoint 2
print n => result.value 7
print calls => result.value 0`)
}

func TestMonitorStopsInTemplates(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cpp", `template<class T> T twice(T t)
{
	T sum = t;
	sum += t;
	return sum;
}
template<class T> struct Box {
	T inside;
	T get() {
		return inside;
	}
};
int main() { Box<long> b{7}; int n = twice(2); n += twice(1.5); return n + b.get(); }`)
	converse(t, dir, "-O0 p.cpp", `
break twice => result.at.line 3
break p.cpp:10 => result.at.line 10
run
wait
print t => result.value 2
step => result.at.line 4
step => result.at.line 5
continue
wait => result.breakpoint 1
print t => result.value 1.5
continue
wait => result.breakpoint 2
print this->inside => result.value 7
continue
wait => result.status 14`)
}

func TestMonitorStaysAtABreakpointAfterAKill(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cc", `process spec idler();
process body idler() { delay 1000; }
int mark(int n) { return n; }
process spec marker();
process body marker() { mark(7); }
int main(void) { create idler(); create marker(); }`)
	for _, flags := range []string{"", "--seed 1"} {
		converse(t, dir, flags+" -O0 p.cc", `
break mark
run
wait => result.pid 3
kill 2 => result.gone true
wait => result.state "breakpoint" => result.pid 3
bt => result.frames.0.function "mark"
kill 3
status => result.state "stopped"`)
	}
}

const monitorSpinner = `#include <stdio.h>
volatile long go, turns;
int main(int argc, char **argv)
{
	printf("begun %s\n", argv[argc - 1]);
	while (!go)
		turns++;
	return go;
}
`

func TestMonitorControlsARun(t *testing.T) {
	t.Parallel()
	dir := monitorFolder(t, "spin.cc", monitorSpinner, "a b.c", "int main(void) { return 9; }", "bad.c", "int main(void) { return nope; }")
	converse(t, dir, "--sbcs 2", `
status => result.state "empty"
ps => error no program
load spin.cc -- one => result.state "loaded"
wait => result.state "loaded"
break spin.cc:7 => result.id 1
break main => result.id 2
break spin.cc:99 => error no code
delete 2 => result.deleted [2]
delete 2 => error no breakpoint
run
wait => result.breakpoint 1
delete
continue
run => error under way
step => error running
wait 20ms => result.state "running"
wait soon => error not a time
bt 1 => result.frames.0.function "main" => result.stale false
top => result.0.sbcs [100,0] => result.0.processes.0.busy 100
dump running.core
status => result.state "running"
stop => result.state "stopped"
sbcs => result.0.running 1 => result.# 2
kill 7 => error no process 7
bt x => error not a pid
continue
set go 5
wait => result {"state":"exited","status":5}
ps => result.0.activity "was running when the program ended"
break spin.cc:8 => result.id 3
reset => result.state "loaded"
print go => result.value 0
set go 6
run
wait => result.breakpoint 3
load bad.c => error nope
print go => result.value 6
load "a b.c"
break => result []
run
wait => result.status 9
run
wait => result.status 9
stop now => error usage
quit`)
	converse(t, dir, "--core running.core", `
status => result.state "stopped"
bt 1 => result.frames.0.function "main" => result.stale false
set go 1 => error core file`)
	script(t, dir, "spin.cc -- one", "set go 1\nrun\nwait\nbreak main\nrun two\nwait\nset go 2\nc\nwait").expect(0, `go = (volatile long int) 1
begun one
the program has exited with status 1
breakpoint 1 at spin.cc:5 in main
main (pid 1) on SBC 0 is at breakpoint 1
    at spin.cc:5 in main: printf("begun %s\n", argv[argc - 1]);
go = (volatile long int) 2
begun two
the program has exited with status 2
`)
}

func TestMonitorKillsMainBeforeItBegins(t *testing.T) {
	t.Parallel()
	converse(t, folder(t, "p.c", hello), "--sbcs 1 p.c", `
kill 1
continue
wait => result.state "exited"`)
}

func TestMonitorFeedsInput(t *testing.T) {
	t.Parallel()
	dir := folder(t, "echo.c", cProgram("", echo), "in put", "from a file")
	script(t, dir, "echo.c", "input early  words\nrun\nwait\ninput \"a\\tb\"\ninput < 'in put'\neof\nwait\ninput late").expect(0, `early  words
the program is running, and waits for input: use 'input' or 'eof'
a	bfrom a file
the program has exited with status 0
`, `^error: the program has ended`)
}

func TestMonitorWantsNoInputOnceTheReaderHasGone(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cc", `#include <stdio.h>
process spec reader();
process body reader() { getchar(); }
int main(void) {
	create reader();
	c_wait();
	return getchar();
}`)
	for _, flags := range []string{"--sbcs 1", "--sbcs 2 --seed 1"} {
		converse(t, dir, flags+" p.cc", `
break p.cc:7
run
wait => result.wants_input true
stop => result.wants_input true
kill 2 => result.gone true
status => result.wants_input null
continue
wait => result.state "breakpoint"
continue
wait => result.wants_input true
input A
wait => result.status 65`)
	}
}

func TestMonitorReadsAScriptHoweverItWasSaved(t *testing.T) {
	t.Parallel()
	const commands = "status\r# a comment\rstatus\r"
	for _, saved := range []string{commands, "\xff\xfe" + strings.Join(strings.Split(commands, ""), "\x00") + "\x00"} {
		script(t, ".", "", saved).expect(0, strings.Repeat("no program is loaded\n", 2))
	}
}

func TestMonitorKeepsHostileTextAsText(t *testing.T) {
	t.Parallel()
	dir := folder(t, "e\x1b[1mvil.cc", `#include <assert.h>
#include <stdio.h>
const char *text = "\033]0;x\a\t\"}\n\xff\xc2\x9b";
process spec s() { async trans void put(const char *p); };
process body s() { delay 1e30; }
int main(int argc, char **argv) { if (argc > 1) { fputs(text, stdout); fputs("\xc3\xa9", stderr); }
	process s p = create s(); p.put(text); assert(!"`+"\x1b[2J\xc2\x9b"+`"); }
`)
	const commands = "run\nwait\nps\nwhy\ncalls\nbt\nlocals\nprint text\nx *text 16\ndis main\ntop\nbreak main\n\x1b[2J\xff\n"
	r := script(t, dir, "e\x1b[1mvil.cc", commands)
	staysText(t, r.stdout+r.stderr)
	inOrder(t, r.stdout, `assertion failed: !"\x{fffd}\[2J`, `put\(const char \*p = 0x\w+ "\\x1b\]0;x\\a\\t\\"}\\n\\xff\\u009b"\)`)

	out := script(t, dir, "--json e\x1b[1mvil.cc -- print", commands).stdout
	staysText(t, out)
	var stdout, stderr string
	for line := range strings.Lines(out) {
		var answer struct{ Stdout, Stderr string }
		if err := json.Unmarshal([]byte(line), &answer); err != nil {
			t.Fatal(err)
		}
		stdout, stderr = stdout+answer.Stdout, stderr+answer.Stderr
	}
	if strings.Count(out, "\n") != strings.Count(commands, "\n") || stdout != "\x1b]0;x\a\t\"}\n\ufffd\u009b" || stderr != "é" {
		t.Errorf("the program printed %q and %q in:\n%s", stdout, stderr, out)
	}
}

func TestMonitorRefusesToStart(t *testing.T) {
	t.Parallel()
	dir := folder(t, "bad.c", "int main(void) { return nope; }")
	for args, want := range map[string]string{
		"bad.c": "nope", "--sbcs 0": "--sbcs must be", "--core none": "no such file", "--core .": "not a regular file",
		"--core bad.c": "not a core file", "--core a b": "takes no other", "-- a": "no program",
	} {
		finish(t, command(t, dir, words("monitor "+args)...)).expect(125, "", want)
	}
}
