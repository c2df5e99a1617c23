package gotask

import (
	"sync"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Reason words a library's wait for reports and the monitor, as abi.Why describes.
type Reason struct {
	State, Text string

	once        sync.Once
	state, text abi.Addr // their copies in the global heap
}

func (r *Reason) words(object abi.Addr, peer abi.Handle) abi.Why {
	holdPreemption()
	r.once.Do(func() {
		// Without room for these, the wait is worded as the kernel sees it.
		r.state, _ = cString(r.State)
		r.text, _ = cString(r.Text)
	})
	allowPreemption()
	return abi.Why{State: r.state, Text: r.text, Object: object, Peer: peer}
}

// Explain says why t is about to wait. It holds until Explained.
func (t *Task) Explain(r *Reason, object abi.Addr, peer abi.Handle) {
	t.local.Why = r.words(object, peer)
}

// Explained follows the wait.
func (t *Task) Explained() { t.local.Why.Text = 0 }
