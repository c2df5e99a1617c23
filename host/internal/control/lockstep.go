package control

import (
	"fmt"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/util/rsp"
	"github.com/concurrent-c/backplane/qemu"
)

// In lockstep, an interrupt from the debugger would change the schedule. So a stop
// waits for the turn to end by itself, and at a breakpoint the hart is left standing
// in its task. The tables are whole even so, for all other SBCs are between turns.

func (t *Target) lockstep() bool { return t.Memory().Boot.Lockstep }

func (t *Target) holder() int {
	return int(uint64(t.Memory().Shared().Turns.Holder.Load()) % t.Memory().Boot.SBCs)
}

// stand makes a machine that is paused at a breakpoint look held.
func (t *Target) stand(id abi.TaskID) {
	sbc, context := t.holder(), &t.tables.Tasks[id].Context
	t.paused = paused{lent: map[abi.TaskID]abi.Context{id: *context}, standing: []int{sbc}}
	SetRegisters(context, t.stub.Registers(sbc, true))
	t.hold++
	t.tables.Debug.Hold.Store(t.hold)
	for sbc := range t.Memory().Boot.SBCs {
		t.tables.Debug.Held[sbc].Store(t.hold)
	}
}

// sit turns that into a true hold, at the cost of the schedule.
func (t *Target) sit() {
	if t.lockstep() && t.standing != nil {
		t.standing = nil
		t.settle(Event{Kind: Stepped})
	}
}

func (t *Target) clock(sbc int) int64 { return int64(t.stub.CSR(sbc, qemu.Cycle)) }

// premature reports whether a hart at a breakpoint must take its timer's
// interrupt first. It will come to the breakpoint again.
func (t *Target) premature(sbc int) bool { return t.clock(sbc) == t.Memory().Shared().Turns.Due }

// pass lets a hart leave its breakpoint as if it had never stopped. QEMU adds
// some of the host's time to its clock after a breakpoint or a step, though not
// after a pause. So the hart spins until it is paused, and the SBC's clock and
// timer are then moved by what has been added.
func (t *Target) pass(sbc int) {
	turns := &t.Memory().Shared().Turns
	// QEMU's clock has already moved if the host held QEMU up, as it stopped, until a timer was due.
	if left := turns.Due - t.clock(sbc); (left < 0 || left%memmap.TurnInstruction != 0) && t.stub.Err() == nil {
		fmt.Fprintln(t.notices, "backplane: QEMU's clock slipped at a breakpoint, so from here the schedule may not be the seed's")
	}
	after, step := min(t.clock(sbc)+memmap.TurnInstruction, turns.Due), !t.premature(sbc)
	enabled := t.stub.CSR(sbc, qemu.InterruptEnable)
	t.stub.SetCSR(sbc, qemu.InterruptEnable, 0)
	t.stub.SetCSR(sbc, qemu.TimeCompare, memmap.FarthestAlarm/memmap.Tick)
	if step {
		delete(t.reported, t.tables.Tasks[t.tables.SBCs[sbc].Current%abi.MaxTasks].Handle)
		t.stub.Step(sbc)
	}

	registers := t.stub.Registers(sbc, false)
	spinning := registers
	spinning[rsp.PC] = uint64(turns.Spin)
	t.stub.SetRegisters(sbc, spinning, false)
	for before := t.clock(sbc); t.clock(sbc) == before && t.stub.Err() == nil; {
		t.burst()
	}
	t.stub.SetRegisters(sbc, registers, false)

	now, left := t.clock(sbc), turns.Due-after
	turns.Began += now - after
	turns.Due = now + left
	t.stub.SetCSR(sbc, qemu.TimeCompare, uint64(now/memmap.Tick+left/memmap.Tick))
	t.stub.SetCSR(sbc, qemu.InterruptEnable, enabled)
}
