package control

import (
	"bytes"
	"errors"
	"math/bits"
	"time"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/machine"
)

const (
	holdPoll = 100 * time.Microsecond

	// holdTimeout is how long the SBCs may take to reach a hold. Only a damaged kernel takes so long.
	holdTimeout = 20 * time.Second
)

// setHoldAndRun sets Debug.Hold and lets QEMU run. With ipi, an SBC that is in a task
// is interrupted before its next instruction.
func (t *Target) setHoldAndRun(hold uint32, ipi bool) {
	simulated := t.simulated()
	t.unpause()
	t.tables.Debug.Hold.Store(hold)
	for sbc := range t.Memory().Boot.SBCs {
		if t.tables.Debug.Held[sbc].Swap(0) != 0 && !t.program.Go && !(simulated && int(sbc) == t.turnHolder()) {
			t.tables.SBCs[sbc].Current = 0
		}
	}
	if ipi {
		t.sendIPIs()
	}
	t.stub.Run()
}

// unpause restores the saved contexts, and takes a hart in lockstep off its breakpoint.
func (t *Target) unpause() {
	t.restoreContexts()
	for _, sbc := range t.atBreakpoint {
		if t.lockstep() {
			// With watchpoints it is left to meet the breakpoint again, so that checkStop sees what it stores.
			t.correctClock(sbc, len(t.watching) == 0)
		}
	}
	t.atBreakpoint = nil
}

func (t *Target) sendIPIs() {
	t.stub.Write(memmap.IPIBus, bytes.Repeat([]byte{1, 0, 0, 0}, int(t.Memory().Boot.SBCs)))
}

// holdMachine takes a paused machine to a hold. It returns event, unless the program has ended.
func (t *Target) holdMachine(event Event) Event {
	if !t.program.Go {
		if ending := t.holdAll(&event); ending != nil {
			return t.end(*ending)
		}
	}
	if t.stub.Err() != nil {
		return t.fail(t.stub.Err())
	}
	switch ending, over := t.machine.Outcome(); {
	case ending.Kind == machine.Deadlocked:
		event = Event{Kind: Ended, Ending: ending}
	case over:
		return t.end(ending)
	}
	if t.program.Go {
		t.readHarts()
		t.publishRegisters()
	} else { // so that the tables show each SBC running the task that it will resume
		for sbc := range t.Memory().Boot.SBCs {
			if !t.simulated() || int(sbc) != t.turnHolder() { // that one may be in the kernel, which relies on it
				t.tables.SBCs[sbc].Current = t.tables.SBCs[sbc].Ready
			}
		}
	}
	if event.Kind != AtWatchpoint { // the writer has yet to meet a breakpoint at its next instruction
		t.markReported(event.Task)
	}
	t.machine.Sync(t.patience)
	return t.show(event)
}

// holdAll returns with QEMU paused at a hold, or else with the reason to end.
func (t *Target) holdAll(event *Event) *machine.Ending {
	if t.lockstep() && (event.how == atInstruction || event.how == afterStore) {
		t.simulateHold(event.Task, event.how)
		return nil
	}
	withoutIPI := t.lockstep() && (event.Kind == Stopped || event.how == afterTurn) && t.tables.Debug.Held[0].Load() == 0
	if t.lockstep() && !withoutIPI { // every other SBC is between turns
		t.setWatchpoints(nil)
	}
	t.hold++
	t.setHoldAndRun(t.hold, !withoutIPI)
	for limit := time.Now().Add(holdTimeout); !t.allHeld() && t.stub.Err() == nil; {
		select {
		case sbc := <-t.stub.Stops():
			t.stub.PC(sbc) // fails if QEMU has gone
			if withoutIPI {
				if arrival, report := t.checkStop(sbc, goal{}); report {
					*event = arrival
					return t.holdAll(event)
				}
			} else {
				t.passLateWrite(sbc)
			}
			t.stub.Run()
		case <-t.life.Done():
			return &machine.Ending{Kind: machine.Interrupted}
		case <-time.After(holdPoll):
			if time.Now().After(limit) {
				return &machine.Ending{Kind: machine.Failed, Err: errors.New("the SBCs do not stop: the program may have overwritten the kernel's memory")}
			}
		}
	}
	t.stub.Pause()
	t.forgetHits()
	t.setWatchpoints(nil)
	return nil
}

// allHeld reports whether every SBC has saved its task's registers and waits.
func (t *Target) allHeld() bool {
	sbcs := int(t.Memory().Boot.SBCs)
	switch ending, over := t.machine.Outcome(); {
	case ending.Kind == machine.Panicked, ending.Kind == machine.Failed:
		return true
	case over && ending.Kind != machine.Deadlocked && t.lockstep():
		return true
	case over && ending.Kind != machine.Deadlocked: // one has halted with every lock, and the rest sleep for one or are held
		_, waiting := t.tables.Locks()
		for sbc := range sbcs {
			if t.tables.Debug.Held[sbc].Load() == t.hold {
				waiting |= 1 << sbc
			}
		}
		return bits.OnesCount32(uint32(waiting)) >= sbcs-1
	}
	for sbc := range sbcs {
		if t.tables.Debug.Held[sbc].Load() != t.hold {
			return false
		}
	}
	return true
}
