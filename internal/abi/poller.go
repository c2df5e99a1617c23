package abi

import "time"

// A Poller decides how long one side of a Link watches for the other's next message before it sleeps. To wake a
// sleeper costs more than all the rest of a call. Between looks the thread yields, for the other side may need its core.
type Poller struct {
	Limit time.Duration // of one watch

	began  int64
	misses uint8 // watches in a row that were in vain
	skips  uint8 // watches that are still to be left out
}

// After so many misses, 2 to the power of their number are left out, up to a limit.
const (
	toleratedMisses = 2
	mostMisses      = 7
)

// Begin starts a watch, unless it reports false. Times are in nanoseconds.
func (p *Poller) Begin(now int64) bool {
	if p.began = now; p.skips == 0 {
		return true
	}
	p.skips--
	return false
}

// GoesOn reports whether it is worth another look.
func (p *Poller) GoesOn(now int64) bool { return now-p.began < int64(p.Limit) }

// End follows the last look. A watch that has outlasted its limit was in vain, whatever
// it found: a yield may have given the core to a busy thread, which a sleeper would have preempted.
func (p *Poller) End(now int64) {
	if p.GoesOn(now) {
		p.misses = 0
	} else if p.misses = min(p.misses+1, mostMisses); p.misses > toleratedMisses {
		p.skips = 1 << p.misses
	}
}
