package kernel

// A spinBudget says how long an idle SBC spins for work before it sleeps.
//
// Two SBCs that talk to each other must outlast each other's timer interrupts, and
// the waking of a sleeper, or they go on taking turns to sleep. But with more SBCs
// than host cores, a spinner may be keeping the very SBC that it waits for off its
// core. So a spin that finds work makes the next a little longer, one that does not
// halves it, and now and then a long one tries again.
type spinBudget struct{ spins, misses int }

// These are turns of the loop, of about 10 ns each.
const (
	longestSpin   = 32000
	trialSpin     = 8000
	shortestSpin  = 64
	spinIncrement = 256
)

const missesPerTrial = 64

func (b *spinBudget) limit() int {
	least := shortestSpin
	if b.misses%missesPerTrial == 0 {
		least = trialSpin
	}
	return min(max(b.spins, least), longestSpin)
}

func (b *spinBudget) hit(spun int) { b.spins = min(max(b.spins, 2*spun)+spinIncrement, longestSpin) }

func (b *spinBudget) miss() {
	b.spins /= 2
	b.misses++
}
