package abi

// Idle reports whether only the host can make a task run again, and it owes exactly so many answers.
//
// It takes no lock, and the machine may be running. If every SBC is asleep before and after, and
// none has taken an interrupt, then what was read in between is consistent. In lockstep the caller
// must itself owe an answer, for then the machine stands still.
func (t *Tables) Idle(unanswered uint32) bool {
	pulses, asleep := t.pulses()
	answered := t.Host.Answered.Load()
	idle := (asleep || t.Boot.Lockstep) && t.Host.Heard == answered && t.Host.Asked.Load()-answered == unanswered
	for id := range t.SBCs {
		idle = idle && t.SBCs[id].Ready == 0 && t.SBCs[id].TimerCount == 0
	}
	for irq := range t.Interrupts {
		idle = idle && t.Interrupts[irq].Server == 0
	}
	stillAsleep := t.allAsleep()
	later, _ := t.pulses()
	return idle && (t.Boot.Lockstep || stillAsleep && later == pulses)
}

// pulses sums the SBCs' counts of interrupts, and then reports whether all are asleep.
func (t *Tables) pulses() (sum uint32, asleep bool) {
	for id := range t.SBCs {
		sum += t.SBCs[id].Pulse
	}
	return sum, t.allAsleep()
}

func (t *Tables) allAsleep() bool { return t.Asleep.Load() == 1<<(t.Boot.SBCs%32)-1 }
