package tests

import (
	"io"
	"sync"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// deafSBC has a task on SBC 2 turn interrupts off and then repeat an instruction.
func deafSBC(instruction string) string {
	return `#include <backplane.h>
		static long deaf(void *arg) { __asm__ volatile("csrci sstatus, 2; csrw sie, zero"); for (;;) __asm__ volatile("` + instruction + `"); }
		int main(void) { bp_join(bp_spawn(deaf, 0, 2, 0)); }`
}

// These mostly wait, so they all run at once.
func TestTheWatchdog(t *testing.T) {
	t.Parallel()
	var all sync.WaitGroup
	defer all.Wait()
	run := func(name string, f func(*testing.T)) { all.Go(func() { t.Run(name, f) }) }

	run("an SBC that spins", func(t *testing.T) {
		finish(t, program(t, deafSBC("nop"))).expect(122, "", `^backplane: SBC 2 has stopped responding: it takes no interrupts`, `deaf.* on SBC 2`)
	})
	run("an SBC that sleeps", func(t *testing.T) {
		finish(t, program(t, deafSBC("wfi"))).expect(122, "", `^backplane: SBC 2 has stopped responding`)
	})
	run("a lock that is never released", func(t *testing.T) {
		finish(t, program(t, vandal("int", unsafe.Offsetof(new(abi.Tables).SBCs), 1, "bp_yield();"), "--sbcs", "1")).
			expect(122, "", `^backplane: SBC 0 has stopped responding: it waits for the kernel lock`)
	})
	run("a frozen QEMU", func(t *testing.T) {
		cmd := program(t, spinner)
		_, out, _ := talk(t, cmd)
		await(t, out, "up")
		syscall.Kill(qemuOf(t, cmd.Process.Pid), syscall.SIGSTOP)
		ended(t, cmd, out).expect(122, "", `^backplane: QEMU has stopped responding`)
	})

	const longerThanTheLimit = 5 * time.Second
	const flood = `#include <stdio.h>
		int main(void) { static char block[3 << 20]; printf("up"); fwrite(block, 1, sizeof block, stdout); }`
	for name, hold := range map[string]func(t *testing.T, pid int){
		"a blocked pipe": func(*testing.T, int) { time.Sleep(longerThanTheLimit) },
		"a suspended run": func(t *testing.T, pid int) {
			qemu := qemuOf(t, pid)
			syscall.Kill(pid, syscall.SIGSTOP)
			syscall.Kill(qemu, syscall.SIGSTOP)
			time.Sleep(longerThanTheLimit)
			syscall.Kill(pid, syscall.SIGCONT)
			syscall.Kill(qemu, syscall.SIGCONT)
		},
	} {
		run(name, func(t *testing.T) {
			cmd := program(t, flood)
			_, out, _ := talk(t, cmd)
			await(t, out, "up")
			hold(t, cmd.Process.Pid)
			io.CopyN(io.Discard, out, 3<<20)
			ended(t, cmd, out).expect(0, "")
		})
	}
}
