//go:build !tamago

package kernel

import "testing"

func TestSpinBudgetIsEarnedAndLost(t *testing.T) {
	var p spinBudget
	p.miss()
	p.hit(5000)
	if p.limit() < 2*5000 {
		t.Errorf("%d spins would not outlast another such wait", p.limit())
	}
	for range 1000 {
		p.hit(10)
	}
	if p.limit() != longestSpin {
		t.Errorf("%d spins after a long exchange", p.limit())
	}

	const failures = 100 * missesPerTrial
	wasted, trials := 0, 0
	for range failures {
		if wasted += p.limit(); p.limit() == trialSpin {
			trials++
		}
		p.miss()
	}
	if trials < failures/missesPerTrial || wasted > failures*4*shortestSpin {
		t.Errorf("%d failures took %d spins, with %d trials", failures, wasted, trials)
	}
}
