//go:build tamago

package system

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/internal/abi"
)

func console() *abi.Console { return (*abi.Console)(virt.SBC.At(abi.ConsoleBase)) }

func direct() *abi.Direct { return &virt.SBC.Tables().Direct }

// Pauses while something else must happen first grow from the shortest to the longest.
const (
	shortestPause = 20 * time.Microsecond
	longestPause  = 10 * time.Millisecond
)

func poll(pause func(time.Duration), done func() bool) {
	for d := shortestPause; !done(); d = min(2*d, longestPause) {
		pause(d)
	}
}

// nap lets no other goroutine run, so the runtime may use it while it panics.
func nap(d time.Duration) { virt.SBC.Nap(int64(d)) }

func acquire(pause func(time.Duration), lock *atomic.Uint32) {
	poll(pause, func() bool { return lock.CompareAndSwap(0, 1) })
}

// readers take turns here first, so that none sleeps in a poll for another of its own SBC, which may be a preempted task.
var readers sync.Mutex

func readInput(data []byte) int64 {
	readers.Lock()
	defer readers.Unlock()
	acquire(time.Sleep, &direct().InputLock)
	defer direct().InputLock.Store(0)
	ring := &console().Input
	tail := ring.Tail.Load()
	if ring.Head.Load() == tail && len(data) != 0 {
		if state := ask(abi.InputMailbox, abi.HostFill); state <= 0 {
			return state
		}
	}
	n := copy(data[:min(uint64(len(data)), ring.Head.Load()-tail)], ring.Data[tail%abi.RingSize:])
	ring.Tail.Store(tail + uint64(n))
	return int64(n)
}

// The runtime prints byte by byte. Output is written in whole lines, so that the SBCs' lines do not mix.
var (
	line       [512]byte
	lineLength int
)

func printk(c byte) {
	line[lineLength] = c
	if lineLength++; c == '\n' || lineLength == len(line) {
		flushLine()
	}
}

func flushLine() {
	if lineLength != 0 {
		output(2, line[:lineLength], false)
		lineLength = 0
	}
}
