//go:build tamago

package system

import (
	"runtime/goos"
	"time"

	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/internal/abi"
)

// The ring buffer holds one stream at a time, so a write to the other waits until it is empty.
// No writer waits with the lock held. It leaves a claim instead, behind which later ones wait so
// that it is not starved. A claim lapses, since an ordinary task may keep the claimant from running.
const (
	claimLasts = 4 * longestPause
	// A host that keeps up makes room within these naps. A slow reader must hold up only the writer.
	longestNap = 200 * time.Microsecond
)

// writeOutput serves a write to a standard stream.
func writeOutput(stream uint64, data []byte) { output(stream, data, true) }

// output puts data into the ring buffer, in one piece unless it is more than half of that. Unless mayBlock, no other goroutine runs.
func output(stream uint64, data []byte, mayBlock bool) {
	c, cpu := console(), virt.SBC
	for ring := &c.Output; len(data) != 0; {
		piece := data[:min(len(data), abi.RingSize/2)]
		lockWithRoom(stream, uint64(len(piece)), mayBlock)
		if boot := &cpu.Tables().Boot; boot.Tracing {
			cpu.Trace().AddText(&abi.TracePiece{Time: goos.Nanotime() - boot.Epoch, SBC: uint8(cpu.ID()), Stream: uint8(stream)}, piece)
		}
		head := ring.Head.Load()
		c.Stream.Store(stream)
		copy(ring.Data[:], piece[copy(ring.Data[head%abi.RingSize:], piece):])
		ring.Head.Store(head + uint64(len(piece)))
		direct().OutputLock.Store(0)
		data = data[len(piece):]
	}
}

// lockWithRoom takes OutputLock at a time when the ring buffer has room for so many bytes of a stream.
func lockWithRoom(stream, size uint64, mayBlock bool) {
	pause := func(d time.Duration) {
		if mayBlock && d > longestNap {
			time.Sleep(d)
		} else {
			nap(d)
		}
	}
	lock, claim, mine := &direct().OutputLock, &virt.SBC.Tables().OutputClaim, int64(0)
	poll(pause, func() bool {
		if !lock.CompareAndSwap(0, 1) {
			return false
		}
		switch {
		case mayBlock && *claim != mine && *claim > goos.Nanotime():
		case hasRoom(stream, size):
			*claim = 0
			return true
		case lockstep(): // there the host shows room only when it is asked
			ask(virt.SBC.ID(), abi.HostDrain)
			return true
		default:
			mine = goos.Nanotime() + int64(claimLasts)
			*claim = mine
			virt.SBC.InterruptHost()
		}
		lock.Store(0)
		return false
	})
}

func hasRoom(stream, size uint64) bool {
	c := console()
	used := c.Output.Head.Load() - c.Output.Tail.Load()
	return used == 0 || c.Stream.Load() == stream && abi.RingSize-used >= size
}
