package tests

import (
	"fmt"
	"strings"
	"testing"
)

// withSource returns a folder that holds one of the monitor's test programs.
func withSource(t *testing.T, name string) string {
	return folder(t, name, read(t, "testdata/monitor", name))
}

func TestMonitorWatchesEveryKindOfMemory(t *testing.T) {
	t.Parallel()
	dir := withSource(t, "writers.c")
	converse(t, dir, "-O0 writers.c", `
print mine => error has not begun
watch counter => result.id 1 => result.size 4
watch accounts[1] => result.size 32
watch tickets if $new > $old && tickets != 5
watch nope => error nope is in scope
watch main => error cannot write
watch 16 => error cannot write 4 bytes at 0x10
watch counter if => error usage
watch counter if local > 1 => error local is in scope
break writers.c:49 => result.id 4
run
wait => result.state "breakpoint"
watch local => result.id 5
watch *heap
watch accounts[0].name
continue
wait => result.state "watchpoint" => result.breakpoint 1 => result.pid 2 => result.at.line 32 => result.write.parts.0.old 0 => result.write.parts.0.new 7
print mine => result.value 41
print mine in 1 => result.value 7
print errno => result.value 2
print own => result.value [0,11]
print look::looks => result.value 1
list => result.lines.5 {"line":32,"text":"\tcounter = 7;","current":true}
dump saved
continue
wait => result.write.parts.0.name "accounts[1].balance" => result.write.parts.0.new 2.5
continue
wait => result.write.parts.0.name "accounts[1].open" => result.write.parts.# 1
next => result.state "stepped" => result.at.line 35
next => result.state "watchpoint" => result.write.parts.0.name "accounts[1].tier" => result.write.parts.0.new 5
continue
wait => result.breakpoint 6 => result.write.parts.0.name "heap->id" => result.write.parts.0.new 99
continue
wait => result.breakpoint 5 => result.pid 2 => result.write.parts.0.old 3 => result.write.parts.0.new 12
continue
wait => result.breakpoint 3 => result.at.line 39 => result.write.parts.0.old 5 => result.write.parts.0.new 8
continue
wait => result.at.line 40 => result.write.function "strcpy" => result.write.parts.0.new "a"
delete 7
continue
wait => result.state "exited" => result.status 0
watch => result.# 4 => result.3.spec "*heap"
reset
watch => result.# 3`)
	converse(t, dir, "--core saved", `
print mine => result.value 41
print errno => result.value 2
print mine in 1 => result.value 7
list in 1 => result.lines.5.line 50 => result.lines.5.current true
watch counter => error needs a live machine`)
}

// contention has four SBCs write the same three variables at once, in three ways. PLAIN qualifies the last.
const contention = `#include <backplane.h>
#include <stdatomic.h>
atomic_int added, swapped, go;
PLAIN int plain;
static long work(void *unused)
{
	while (!go)
		;
	for (int i = 0; i < 3; i++) {
		added++;
		for (int seen = swapped; !atomic_compare_exchange_weak(&swapped, &seen, seen + 1);)
			;
		plain++;
	}
	return 0;
}
int main(void)
{
	bp_task tasks[4];
	for (int i = 0; i < 4; i++)
		tasks[i] = bp_spawn(work, 0, i, 0);
	go = 1;
	for (int i = 0; i < 4; i++)
		bp_join(tasks[i]);
}`

func TestMonitorSeesEachOfManyWritesAtOnce(t *testing.T) {
	t.Parallel()
	seeEachWrite(t, "-D PLAIN=volatile")
	seeEachWrite(t, "-D PLAIN=_Atomic --check") // whose atomic operations run with interrupts off
}

func seeEachWrite(t *testing.T, flags string) {
	t.Helper()
	const each = 4 * 3
	commands := "watch added\nwatch swapped\nwatch plain\nrun\nwait\n" + strings.Repeat("continue\nwait\n", 3*each)
	out := script(t, folder(t, "p.c", contention), flags+" --sbcs 4 p.c", commands).stdout
	for _, name := range []string{"added", "swapped"} {
		var want []string
		for n := range each {
			want = append(want, fmt.Sprintf(`^task work \(pid \d\) on SBC \d has written to watchpoint \d\n    at p.c:1[01] in work: .*\n    %s: old value %d, new value %d$`, name, n, n+1))
		}
		inOrder(t, out, want...)
	}
	if strings.Count(out, "    plain: old value") != each || !strings.HasSuffix(out, "exited with status 0\n") {
		t.Errorf("want %d writes of plain, and then the end:\n%s", each, out)
	}
}

func TestMonitorNamesTheKernelAsAWriter(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", `#include <backplane.h>
bp_lock lock;
static long waiter(void *unused) { bp_lock_get(&lock, BP_FOREVER); bp_lock_release(&lock); return 0; }
int main(void) {
	bp_lock_get(&lock, BP_FOREVER);
	bp_task t = bp_spawn(waiter, 0, 0, 1);
	bp_lock_release(&lock);
	return bp_join(t);
}`)
	for _, flags := range []string{"--sbcs 1", "--sbcs 2 --seed 1"} {
		out := script(t, dir, flags+" p.c", "watch lock\nrun\nwait\ncontinue\nwait\ndelete\ncontinue\nwait").stdout
		inOrder(t, out, `^main \(pid 1\) on SBC 0 has written to watchpoint 1.*\n    at p.c:5 `,
			`^task waiter \(pid 2\) on SBC 0 has written to watchpoint 1.*, through the kernel\n    at p.c:3 `, `exited with status 0$`)
	}
}

func TestMonitorStepsOverAndOutOfCalls(t *testing.T) {
	t.Parallel()
	dir := withSource(t, "calls.c")
	dialogue := `
finish => error no function of the program's own
break main
run
wait
next => result.state "stepped" => result.at.line 28
print total => result.value 6
break calls.c:12 if n == 3
next => result.state "breakpoint" => result.breakpoint 2
next => result.at.line 13
print rest => result.value 2
finish => result.returned.function "factorial" => result.returned.value 6 => result.at.line 12
next => result.at.line 13
print n => result.value 4
finish => result.returned.value 24 => result.at.function "main"`
	for _, call := range [][2]string{
		{"half", "2.5"}, {"pair", `{"a":-1,"b":2}`}, {"mixed", `{"tag":109,"f":1.5}`}, {"floats", `{"v":[0.25,4]}`},
		{"big", `{"v":[1,2,3]}`}, {"either", `{"d":8.5}`}, {"quad", "-0.75"}, {"nothing", "null"},
	} {
		dialogue += fmt.Sprintf("\nbreak %s\ncontinue\nwait\nfinish => result.returned.function %[1]q => result.returned.value %s", call[0], call[1])
	}
	dialogue += "\nreset\ndelete\nbreak nothing\nrun\nwait\nnext => result.at.function \"main\" => result.at.line 31"
	for _, flags := range []string{"", "--seed 1 "} {
		converse(t, dir, flags+"--sbcs 2 -O0 calls.c", dialogue)
	}
}

func TestMonitorStepsOverInlinedCalls(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", `volatile int n;
static inline void bump(int by)
{
	n += by;
	n *= 2;
}
int main(void)
{
	n = 1;
	bump(1);
	bump(2);
	bump(3);
	return n;
}`)
	converse(t, dir, "p.c", `
break main
run
wait
next => result.at.line 10
next => result.at.line 11
assert n == 4
step => result.at.function "bump"
finish => result.at.line 12 => result.returned.unavailable "the function was inlined"
assert n == 12`)
}

func TestMonitorBreaksOnConditionsAndLists(t *testing.T) {
	t.Parallel()
	converse(t, withSource(t, "calls.c"), "-O0 calls.c", `
list => result.lines.5.line 27
list => result.lines.0.line 32 => result.lines.# 3
list => error has only 34 lines
list 2,3 => result.lines.# 2 => result.lines.0.text "struct pair { int a; long b; };"
list calls.c => result.lines.0.line 1
list calls.c:12 => result.lines.5.line 12
list 0 => error numbered from 1
list 9,3 => error must not come before
list absent.c:3 => error no code from a file absent.c
list absent => error no function
list in 9 => error no process 9
break factorial if nope => error nope is in scope
break factorial if total > 1 => error total is in scope
break factorial if n = 1 => error unexpected "="
break factorial if n > 1 && => error missing
break half if x * 2 > 1 => error only on integers
break factorial if 6 / (n - 1) == 1
break calls.c:32 if i % 7 == 6 && (total < 0 || !(i < 10)) && $pid == 1 => result.id 2
list factorial => result.lines.5.breakpoint 1
run
wait => result.breakpoint 1 => result.condition_error "division by zero"
delete 1
continue
wait => result.breakpoint 2
print i => result.value 13
continue
wait => result.state "exited"
run
wait => result.breakpoint 2
print i => result.value 13`)
}

func TestWatchNextAndFinishKeepTheSchedule(t *testing.T) {
	t.Parallel()
	dir, flags := folder(t, "schedule.cc", read(t, "testdata/schedule.cc")), " --sbcs 2 --seed 4 schedule.cc"
	_, want, _ := strings.Cut(finish(t, command(t, dir, words("run"+flags)...)).stdout, "digest")
	r := script(t, dir, flags, "eof\nbreak milestone if round == 1\nrun\nwait\ndelete\nfinish\nnext\nnext\nnext\nwatch digest\n"+
		strings.Repeat("continue\nwait\n", 8)+"delete\ncontinue\nwait")
	inOrder(t, r.stdout, `is at breakpoint 1$`, `has returned from milestone$`, `has made a step$`, `digest: old value`)
	if slipped := strings.Contains(r.stderr, "clock slipped"); want == "" || !slipped && !strings.Contains(r.stdout, "digest"+want) {
		t.Errorf("want digest%s%s%s", want, r.stdout, r.stderr)
	}
}

func TestGDBWatchesAndSeesThreadLocals(t *testing.T) {
	t.Parallel()
	args := []string{"gdb", "--batch", "--gdb=-nx", "writers.c"}
	for _, c := range []string{
		"watch counter", "watch tickets", "continue", "print mine", "print errno", "print own", "continue", "continue",
		"monitor why 1", "monitor why 9", "monitor locks", "thread 1", "print mine", "continue",
	} {
		args = append(args, "--ex", c)
	}
	gdbSays(t, command(t, withSource(t, "writers.c"), args...),
		`^Thread 2 "thread work" hit Hardware watchpoint 1: counter\n\nOld value = 0\nNew value = 7$`,
		`^\$1 = 41\n\$2 = 2\n\$3 = \{0, 11\}$`, `^Old value = 0\nNew value = 5$`, `^Old value = 5\nNew value = 8$`,
		`^main \(pid 1\) on SBC 0 `, `there is no process 9$`, `^no lock is known to be held`, `^\$4 = 7$`, `exited normally`)
}
