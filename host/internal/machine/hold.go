package machine

import "time"

// How long the SBCs may take to reach a hold after a time-out, and how often the host looks.
const (
	holdLimit = time.Second
	holdPoll  = time.Millisecond
)

// saveRegisters has each SBC that is running a task stop at its next interrupt, as
// for a debugger. That saves the task's registers, so its backtrace is of one moment.
// A Go task takes no interrupt in its own code, and is left alone.
func (m *Machine) saveRegisters() {
	if m.program.Go {
		return
	}
	const hold = 1
	tables := m.Memory.Tables()
	tables.Debug.Hold.Store(hold)
	limit := time.Now().Add(holdLimit)
	for sbc := range m.Memory.Boot.SBCs {
		for tables.SBCs[sbc].Current != 0 && tables.Debug.Held[sbc].Load() != hold && time.Now().Before(limit) {
			time.Sleep(holdPoll)
		}
	}
}
