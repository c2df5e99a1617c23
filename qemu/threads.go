package qemu

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Thread is one of QEMU's, as the host's scheduler sees it.
type Thread struct {
	Asleep bool          // by its own choice, so it does not want a core
	Used   time.Duration // processor time so far
}

// Threads returns QEMU's threads by their ids. It leaves out any that cannot be read.
func (m *Machine) Threads() map[string]Thread {
	threads := map[string]Thread{}
	dirs, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*", m.cmd.Process.Pid))
	for _, dir := range dirs {
		if state, used := readStat(dir); state != "" {
			threads[filepath.Base(dir)] = Thread{state == "S", used}
		}
	}
	return threads
}

// Suspended reports whether a signal has stopped QEMU.
func (m *Machine) Suspended() bool {
	state, _ := readStat(fmt.Sprint("/proc/", m.cmd.Process.Pid))
	return state == "T"
}

// TakesTurns reports whether the harts share one thread, and a clock that counts instructions.
func (m *Machine) TakesTurns() bool { return slices.Contains(m.cmd.Args, "-icount") }

// readStat reads the stat file of proc(5) in dir.
func readStat(dir string) (state string, used time.Duration) {
	const (
		user, system = 11, 12 // among the fields after the name
		tick         = 10 * time.Millisecond
	)
	text, _ := os.ReadFile(filepath.Join(dir, "stat"))
	fields := strings.Fields(string(text[bytes.LastIndexByte(text, ')')+1:]))
	if len(fields) <= system {
		return "", 0
	}
	for _, field := range fields[user : system+1] {
		ticks, _ := strconv.ParseInt(field, 10, 64)
		used += time.Duration(ticks) * tick
	}
	return fields[0], used
}
