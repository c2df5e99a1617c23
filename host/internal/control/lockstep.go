package control

import (
	"fmt"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/util/rsp"
	"github.com/concurrent-c/backplane/qemu"
)

// In lockstep, an IPI from the debugger would change the schedule. So a stop waits for
// the turn to end by itself, and at a breakpoint the hart stays in its task. The tables
// are consistent even so, because all other SBCs are between turns.

// A holdKind says how a machine in lockstep is held after an event.
type holdKind int

const (
	byIPI         holdKind = iota // which changes the schedule; a Stopped event is held as by afterTurn
	afterTurn                     // when the turn ends by itself
	atInstruction                 // where it is, with the hart at a breakpoint
	afterStore                    // where it is, with the hart's store made and its clock corrected
)

// simulated reports whether the hold is simulateHold's.
func (t *Target) simulated() bool { return t.lockstep() && !t.program.Go && t.savedContexts != nil }

func (t *Target) lockstep() bool { return t.Memory().Boot.Lockstep }

func (t *Target) turnHolder() int {
	return int(uint64(t.Memory().Shared().Turns.Holder.Load()) % t.Memory().Boot.SBCs)
}

// simulateHold fills in the tables as a hold would, for a machine that is paused at a
// breakpoint or a watchpoint, without running any of its code.
func (t *Target) simulateHold(id abi.TaskID, how holdKind) {
	sbc, context := t.turnHolder(), &t.tables.Tasks[id].Context
	if t.paused = (paused{savedContexts: map[abi.TaskID]abi.Context{}}); how == atInstruction {
		t.atBreakpoint = []int{sbc}
	}
	if registers := t.stub.Registers(sbc, true); !t.inKernel(registers[rsp.PC]) {
		t.savedContexts[id] = *context
		SetRegisters(context, registers)
	}
	t.hold++
	t.tables.Debug.Hold.Store(t.hold)
	for sbc := range t.Memory().Boot.SBCs {
		t.tables.Debug.Held[sbc].Store(t.hold)
	}
}

// forceHold replaces a simulated hold with a real one. After that the schedule is no longer the seed's.
func (t *Target) forceHold() {
	if t.simulated() {
		t.atBreakpoint = nil
		t.holdMachine(Event{Kind: Stepped})
	}
}

func (t *Target) clock(sbc int) int64 { return int64(t.stub.CSR(sbc, qemu.Cycle)) }

// timerIsDue reports whether a hart at a breakpoint must take its timer's
// interrupt first. It will come to the breakpoint again.
func (t *Target) timerIsDue(sbc int) bool { return t.clock(sbc) == t.Memory().Shared().Turns.Due }

// correctClock lets a hart go on from a breakpoint or a watchpoint as if it had never stopped. With
// step it first runs its instruction, unless its timer is due. QEMU adds
// some of the host's time to its clock after a breakpoint or a step, though not
// after a pause. So the hart spins until it is paused, and the SBC's clock and
// timer are then moved by what has been added.
func (t *Target) correctClock(sbc int, step bool) {
	turns := &t.Memory().Shared().Turns
	// QEMU's clock has already moved if the host held QEMU up, as it stopped, until a timer was due.
	if left := turns.Due - t.clock(sbc); (left < 0 || left%memmap.TurnInstruction != 0) && t.stub.Err() == nil {
		fmt.Fprintln(t.notices, "backplane: QEMU's clock slipped at a breakpoint, so from here the schedule may not be the seed's")
	}
	after := t.clock(sbc)
	if step = step && !t.timerIsDue(sbc); step {
		after += memmap.TurnInstruction
	}
	after = min(after, turns.Due)
	enabled := t.stub.CSR(sbc, qemu.InterruptEnable)
	t.stub.SetCSR(sbc, qemu.InterruptEnable, 0)
	t.stub.SetCSR(sbc, qemu.TimeCompare, memmap.FarthestAlarm/memmap.Tick)
	if step {
		delete(t.reported, t.tables.Tasks[t.tables.SBCs[sbc].Current%abi.MaxTasks].Handle)
		t.stepHart(sbc)
	}

	registers := t.stub.Registers(sbc, false)
	spinning := registers
	spinning[rsp.PC] = uint64(turns.Spin)
	t.stub.SetRegisters(sbc, spinning, false)
	for before := t.clock(sbc); t.clock(sbc) == before && t.stub.Err() == nil; {
		t.runBriefly()
	}
	t.stub.SetRegisters(sbc, registers, false)

	now, left := t.clock(sbc), turns.Due-after
	turns.Began += now - after
	turns.Due = now + left
	t.stub.SetCSR(sbc, qemu.TimeCompare, uint64(now/memmap.Tick+left/memmap.Tick))
	t.stub.SetCSR(sbc, qemu.InterruptEnable, enabled)
}
