//go:build linux

package unix

import (
	"syscall"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Link is what the kernel shares with its node, or nil.
func (*CPU) Link() *abi.Link { return link() }

func link() *abi.Link { return (*abi.Link)(at(machine.Link)) }

// SBC 0 alone uses these.
var (
	linkPoller = abi.Poller{Limit: 200 * time.Microsecond} // enough for an answer from this computer
	traffic    uint64                                      // the bytes that had passed through the link when it last fell idle
)

// pollLink watches for the node's next message, if there has just been one either way.
func (c *CPU) pollLink(l *abi.Link) {
	before := traffic
	if traffic = l.In.Head.Load() + l.Out.Head.Load(); traffic == before || !linkPoller.Begin(c.Now()) {
		return
	}
	l.Polling.Store(1)
	for l.Signalled.Load()|c.thread.Pending.Load() == 0 && linkPoller.GoesOn(c.Now()) {
		syscall.RawSyscall6(syscall.SYS_SCHED_YIELD, 0, 0, 0, 0, 0, 0)
	}
	linkPoller.End(c.Now())
	if l.Polling.Store(0); l.Signalled.Load() != 0 {
		c.thread.Pending.Or(abi.UnixAnswer)
	}
}
