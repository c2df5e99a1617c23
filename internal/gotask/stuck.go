package gotask

import "github.com/concurrent-c/backplane/internal/abi"

// goWaits word the waits that Go's runtime names. Those of a deadlock are all here, but for a coroutine's.
var goWaits = map[string]*Reason{
	"chan receive":            goReason("waits to receive from a Go channel"),
	"chan send":               goReason("waits to send on a Go channel"),
	"chan receive (nil chan)": goReason("waits to receive from a nil Go channel"),
	"chan send (nil chan)":    goReason("waits to send on a nil Go channel"),
	"select":                  goReason("waits in a Go select"),
	"select (no cases)":       goReason("waits in a Go select that has no cases"),
	"sync.Mutex.Lock":         goReason("waits for a sync.Mutex"),
	"sync.RWMutex.Lock":       goReason("waits to lock a sync.RWMutex"),
	"sync.RWMutex.RLock":      goReason("waits to read-lock a sync.RWMutex"),
	"sync.Cond.Wait":          goReason("waits for a sync.Cond"),
	"sync.WaitGroup.Wait":     goReason("waits for a sync.WaitGroup"),
	"semacquire":              goReason("waits for a lock of Go's library"),
}

var (
	waitsInGo = goReason("waits in Go, outside the kernel")
	heldUp    = goReason("is ready, but cannot run while {peer} waits in Go and keeps their SBC")
)

func goReason(text string) *Reason { return &Reason{State: "goroutine", Text: text} }

// stall is for an SBC whose running task waits in Go, where nothing can ever wake it. No other task can
// have that SBC, so each that is picked waits too. The kernel goes on serving the other SBCs, and finds the deadlock.
func stall(why *Reason) {
	stuck := sbc.wanted.handle
	for slot := sbc.wanted.slot; ; slot = sbc.kernel.Switch(slot) {
		local := (*abi.Local)(cpu().At(slot.Local))
		if local.Why = heldUp.words(0, stuck); slot.Handle == stuck {
			local.Why = why.words(0, 0)
		}
		abi.Args[abi.ValueArgs](&slot.Context).Value, slot.Context.X[abi.A7] = 1, uint64(abi.OpAwaitGoroutine)
	}
}
