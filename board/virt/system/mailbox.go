//go:build tamago

package system

import (
	"syscall"
	"time"

	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/internal/abi"
)

// In lockstep a request is answered before any other goroutine runs, on any SBC.
func lockstep() bool { return virt.SBC.Tables().Boot.Lockstep }

// ask makes a request of the host, through a mailbox that the caller has to itself.
func ask(mailbox int, op abi.HostOp, args ...uint64) int64 {
	m := &direct().Mailboxes[mailbox]
	m.Op = op
	clear(m.Args[copy(m.Args[:], args):])
	if lockstep() {
		virt.SBC.AskInLockstep(m)
	} else {
		number := m.Asked.Add(1)
		virt.SBC.InterruptHost()
		poll(time.Sleep, func() bool { return m.Answered.Load() == number })
	}
	for linux, ours := range abi.OtherErrnos {
		if m.Value == -int64(ours) {
			return fail(syscall.Errno(linux))
		}
	}
	return m.Value
}
