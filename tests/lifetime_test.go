package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

const spinner = `int printf(const char *, ...);
	int main(void) { printf("up"); for (;;); }`

// qemuOf returns the id of the one child of a running backplane.
func qemuOf(t *testing.T, pid int) int {
	stats, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, stat := range stats {
		text, _ := os.ReadFile(stat)
		if _, rest, ok := strings.Cut(string(text), "(qemu-system-ris) "); ok && words(rest)[1] == strconv.Itoa(pid) {
			child, _ := strconv.Atoi(words(string(text))[0])
			return child
		}
	}
	t.Fatal("found no QEMU")
	return 0
}

// awaitDeath waits on the pidfd of a QEMU.
func awaitDeath(t *testing.T, qemu int) {
	gone, err := 0, error(unix.EINTR)
	for err == unix.EINTR {
		gone, err = unix.Poll([]unix.PollFd{{Fd: int32(qemu), Events: unix.POLLIN}}, int(hang/time.Millisecond))
	}
	if gone != 1 {
		t.Errorf("QEMU lives on (%v)", err)
	}
}

func TestNothingOutlivesTheHost(t *testing.T) {
	t.Parallel()
	for signal, status := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGTERM: 143, syscall.SIGKILL: -1} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			temp := t.TempDir()
			cmd := program(t, spinner)
			cmd.Env = append(cmd.Environ(), "TMPDIR="+temp)
			_, out, _ := talk(t, cmd)
			await(t, out, "up")
			qemu, err := unix.PidfdOpen(qemuOf(t, cmd.Process.Pid), 0)
			if err != nil {
				t.Fatal(err)
			}
			defer unix.Close(qemu)

			cmd.Process.Signal(signal)
			ended(t, cmd, out).expect(status, "")
			awaitDeath(t, qemu)
			left, _ := os.ReadDir(temp)
			beside, _ := os.ReadDir(cmd.Dir)
			if len(left) != 0 || len(beside) != 1 {
				t.Errorf("files are left: %v, %v", left, beside)
			}
		})
	}
}

func TestTheDeathOfQEMUIsReported(t *testing.T) {
	t.Parallel()
	cmd := program(t, spinner)
	_, out, _ := talk(t, cmd)
	await(t, out, "up")
	syscall.Kill(qemuOf(t, cmd.Process.Pid), syscall.SIGKILL)
	ended(t, cmd, out).expect(122, "", `QEMU ended \(signal: killed\)`)
}

// vandal returns a program that stores a value in the kernel's tables, then goes on.
func vandal(ctype string, offset uintptr, value int, then string) string {
	return fmt.Sprintf("#include <backplane.h>\nint main(void) { *(volatile %s *)%#x = %d; %s }", ctype, memmap.TablesBase+abi.Addr(offset), value, then)
}

func TestAKernelPanicShowsItsGoTrace(t *testing.T) {
	t.Parallel()
	var tables *abi.Tables
	firstPool := unsafe.Offsetof(tables.Pools) + unsafe.Sizeof(abi.Pool{}) + unsafe.Offsetof(abi.Pool{}.Oldest)
	finish(t, program(t, "#include <channels.h>\n"+vandal("int", firstPool, 1<<30, "bp_receive(bp_channel_new());"))).
		expect(122, "", `kernel panic on SBC 0\npanic: runtime error: index out of range`, `kernel\.\(\*Kernel\)\.Run.*\n.*kernel/dispatch\.go:\d+`)
	// An exception inside the kernel: a slot number that leads to no stack.
	finish(t, program(t, vandal("int", unsafe.Offsetof(tables.SBCs)+unsafe.Offsetof(abi.SBC{}.FreeTasks), 500, "bp_spawn((long (*)(void *))main, 0, 0, 0);"))).
		expect(122, "", `kernel panic on SBC 0\npanic: exception 15`, `kernel\.\(\*Kernel\)\.start`)
}

func TestALeakFailsTheRun(t *testing.T) {
	t.Parallel()
	var tables *abi.Tables
	for offset, kind := range map[uintptr]string{
		unsafe.Offsetof(tables.Used): "task", unsafe.Offsetof(tables.SBCs) + unsafe.Offsetof(abi.SBC{}.UsedQueues): "queue", unsafe.Offsetof(tables.AsyncCalls): "call",
	} {
		finish(t, program(t, vandal("int", offset, 2, ""))).expect(122, "", kind+` \d+ has leaked`)
	}
}
