package main

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/concurrent-c/backplane/internal/abi"
)

// tally counts what the search has done.
type tally struct {
	runs              atomic.Int64
	replay            atomic.Pointer[func() string] // the flags that repeat the current run
	audits, deadlocks int
	overlaps          int // releases while another SBC was inside its kernel
	deferredReplies   int
	lockChains        int // waits for a lock whose holder waits for another, on three SBCs
	sharedChannels    int // offers that left a task of another SBC still offering
	served            map[abi.Op]int
	cases             [len(caseNames)]int // on several machines
}

func (t *tally) note(replay func() string) { t.replay.Store(&replay) }

// countRareCases notes what t's call, which has just been served, has led to.
func (w *world) countRareCases(t *task) {
	if t.state == abi.AwaitingLock {
		if second := w.holders[t.object]; second.active() && second.state == abi.AwaitingLock {
			if third := w.holders[second.object]; third.active() && t.sbc != second.sbc && second.sbc != third.sbc && third.sbc != t.sbc {
				w.lockChains++
			}
		}
	}
	if t.asks.op == abi.OpOffer && w.any(func(u *task) bool { return u.state == abi.Offering && u.sbc != t.sbc }) {
		w.sharedChannels++
	}
}

// seeded runs the program and the schedule that a seed stands for. Some seeds
// switch at every other step, and some let one SBC get far ahead.
func (r *rig) seeded(seed uint64) error {
	r.note(func() string { return fmt.Sprint("-seed ", seed) })
	random := rand.New(rand.NewPCG(seed, 0))
	p, stepsPerSwitch := generate(random), 2<<random.IntN(5)
	if seed%threadedEvery == 0 {
		p = generator{random, p}.withThreads()
	}
	return r.run(p, func(n, free int) int {
		if random.IntN(stepsPerSwitch) == 0 {
			return random.IntN(n)
		}
		return random.IntN(free)
	})
}

// A schedule lists the choices that are not the first on offer, by rising step.
type schedule []turn

type turn struct{ step, choice int }

func (s schedule) String() string {
	text := "0:0"
	for _, t := range s {
		text += fmt.Sprintf(",%d:%d", t.step, t.choice)
	}
	return text
}

func (s *schedule) Set(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		before, after, _ := strings.Cut(item, ":")
		step, err1 := strconv.ParseUint(before, 10, 31)
		choice, err2 := strconv.ParseUint(after, 10, 31)
		if err1 != nil || err2 != nil {
			return fmt.Errorf("%q is not STEP:CHOICE", item)
		}
		if choice != 0 {
			*s = append(*s, turn{int(step), int(choice)})
		}
	}
	return nil
}

// A fork is a step with n choices, of which the first free preempt nobody.
type fork struct{ step, n, free int }

// scheduled runs a race under a schedule, and returns the forks after its last turn.
func (r *rig) scheduled(race string, s schedule) (forks []fork, err error) {
	r.note(func() string { return fmt.Sprintf("-race %s -schedule %v", race, s) })
	step, rest := -1, s
	err = r.run(races[race], func(n, free int) (choice int) {
		if step++; len(rest) == 0 {
			forks = append(forks, fork{step, n, free})
		} else if rest[0].step == step {
			choice, rest = rest[0].choice, rest[1:]
			require(choice < n, "the schedule does not fit this kernel at step %d", step)
		}
		return choice
	})
	return forks, err
}

// exhaust runs every schedule that begins as s does and has at most bound more preemptions.
func (r *rig) exhaust(race string, s schedule, bound int) error {
	forks, err := r.scheduled(race, s)
	for _, f := range forks {
		for choice := 1; choice < f.n && err == nil; choice++ {
			if left := bound - int(bit(choice >= f.free)); left >= 0 {
				err = r.exhaust(race, append(s[:len(s):len(s)], turn{f.step, choice}), left)
			}
		}
	}
	return err
}
