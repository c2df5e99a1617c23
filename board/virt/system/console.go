//go:build tamago

package system

import (
	"runtime/goos"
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

// writeOutput puts data into the output ring buffer in one piece.
func writeOutput(stream uint64, data []byte) {
	acquire(nap, &direct().OutputLock)
	if cpu := virt.SBC; cpu.Tables().Boot.Tracing {
		cpu.Trace().AddText(&abi.TracePiece{Time: goos.Nanotime() - cpu.Tables().Boot.Epoch, SBC: uint8(cpu.ID()), Stream: uint8(stream)}, data)
	}
	c := console()
	ring := &c.Output
	head := ring.Head.Load()
	awaitRoom := func(room uint64) {
		switch {
		case abi.RingSize-(head-ring.Tail.Load()) >= room:
		case lockstep(): // there the host shows room only when it is asked
			ask(virt.SBC.ID(), abi.HostDrain)
		default:
			virt.SBC.InterruptHost()
			poll(nap, func() bool { return abi.RingSize-(head-ring.Tail.Load()) >= room })
		}
	}
	if c.Stream.Load() != stream {
		awaitRoom(abi.RingSize)
		c.Stream.Store(stream)
	}
	for len(data) != 0 {
		size := min(len(data), abi.RingSize/2)
		awaitRoom(uint64(size))
		copy(ring.Data[:], data[copy(ring.Data[head%abi.RingSize:], data[:size]):size])
		head, data = head+uint64(size), data[size:]
		ring.Head.Store(head)
	}
	direct().OutputLock.Store(0)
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
		writeOutput(2, line[:lineLength])
		lineLength = 0
	}
}
