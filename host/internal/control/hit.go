package control

import (
	"encoding/binary"
	"slices"
	"unsafe"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/util/rsp"
	"github.com/concurrent-c/backplane/qemu"
)

// QEMU stops a RISC-V hart before a store to watched memory. The host copies the old
// bytes, lifts the watchpoints, and steps that hart alone, so no other write can come between.
//
// Several harts may meet a watchpoint at once, or one just as the host pauses QEMU, and
// QEMU reports one of them at most. So a hit is recognised by decoding the hart's instruction.

// A pendingStore is one to watched memory that is about to be made.
type pendingStore struct {
	store
	sbc    int
	before abi.Context // the integer registers
	old    []byte
}

// inKernel is false in a Go program, where the kernel is one more library.
func (t *Target) inKernel(pc uint64) bool {
	return !t.program.Go && memmap.Region{Addr: memmap.KernelBase, Size: memmap.LocalSize}.Holds(abi.Addr(pc), 1)
}

// instructionAt returns the four bytes at an address in the program or the kernel.
func (t *Target) instructionAt(pc abi.Addr) uint32 {
	if text := t.Memory().KernelText(); text.Holds(pc, 4) {
		return binary.LittleEndian.Uint32(t.Memory().Bus(text.Bus+memmap.Bus(pc-text.Addr), 4))
	}
	op, _ := dualport.Read[uint32](t.Memory(), pc)
	return op
}

// storeAt returns the store that the instruction at some registers' pc will make, on an SBC, to one of ranges, or nil.
func (t *Target) storeAt(sbc int, r rsp.Registers, ranges []qemu.Range) *pendingStore {
	s := decodeStore(t.instructionAt(abi.Addr(r[rsp.PC])), &r)
	overlaps := func(w qemu.Range) bool { return uint64(s.addr) < w.Addr+w.Size && w.Addr < uint64(s.addr)+s.size }
	if !slices.ContainsFunc(ranges, overlaps) || !t.writable(s.addr, s.size) {
		return nil
	}
	old, _ := t.bytes(sbc, s.addr, s.size)
	p := &pendingStore{store: s, sbc: sbc, old: slices.Clone(old)}
	SetRegisters(&p.before, r)
	return p
}

// storeOn returns the store that a paused hart is about to make to memory that QEMU watches, or nil.
func (t *Target) storeOn(sbc int) *pendingStore {
	if len(t.watching) == 0 {
		return nil
	}
	return t.storeAt(sbc, t.stub.Registers(sbc, false), t.watching)
}

// setWatchpoints has QEMU watch some ranges, and no others.
func (t *Target) setWatchpoints(ranges []qemu.Range) {
	if !slices.Equal(ranges, t.watching) {
		t.stub.SetWatchpoints(ranges, t.watching)
		t.watching = ranges
	}
}

// forgetHit makes QEMU forget a hart's hit that it has not reported. While it remembers one, it lets
// that hart's store through, and the watchpoint must not be removed. It forgets when it next reports
// a stop of that hart, so the hart is made to step an instruction that changes only the pc.
func (t *Target) forgetHit(sbc int) {
	if t.storeOn(sbc) == nil {
		return
	}
	registers := t.stub.Registers(sbc, false)
	elsewhere := registers
	elsewhere[rsp.PC], elsewhere[abi.RA] = uint64(t.anyReturn()), registers[rsp.PC]
	t.stub.SetRegisters(sbc, elsewhere, false)
	t.stub.Step(sbc)
	t.stub.SetRegisters(sbc, registers, false)
}

// forgetHits is forgetHit for every hart. In lockstep only one runs, and stepHart sees to it while the clock is being corrected.
func (t *Target) forgetHits() {
	for sbc := 0; sbc < int(t.Memory().Boot.SBCs) && !t.lockstep(); sbc++ {
		t.forgetHit(sbc)
	}
}

// anyReturn finds a "ret" in the program.
func (t *Target) anyReturn() abi.Addr {
	const ret, compressedRet = 0x8067, 0x8082
	pc, end := abi.Addr(t.program.ELF.Entry), t.Memory().Boot.TextEnd
	if t.program.Go {
		end = t.Memory().KernelData
	}
	for t.instructionAt(pc) != ret && t.opcode(pc) != compressedRet && pc < end {
		pc += 2
	}
	return pc
}

// stepHart runs a hart's next instruction, which neither a breakpoint nor a watchpoint stops.
func (t *Target) stepHart(sbc int) {
	if t.lockstep() {
		t.forgetHit(sbc)
	}
	ranges := t.watching
	t.setWatchpoints(nil)
	t.stub.Step(sbc)
	t.setWatchpoints(ranges)
}

// writtenOn is written for a paused hart that has just been stepped.
func (t *Target) writtenOn(sbc int, p *pendingStore) (Event, bool) {
	id := t.runningOn(sbc).id
	if t.inKernel(p.before.X[abi.PC]) {
		id = t.kernelCaller(sbc)
	}
	event, report := t.written(p, id, t.hartContext(sbc, false), t.pausedContext)
	if report && t.program.Go {
		event.Task = t.adopt(sbc)
	}
	return event, report
}

// passLateWrite deals with a stop on the way to a hold. A hart whose interrupts are off goes on until they are on
// again, as in the kernel or in an atomic operation of a checked program. What it writes meanwhile is reported next.
func (t *Target) passLateWrite(sbc int) {
	const enabledBit = 1 << 1 // for all interrupts in sstatus, and for an IPI in sie
	t.forgetHits()
	p := t.storeOn(sbc)
	if p == nil || t.stub.CSR(sbc, qemu.Status)&t.stub.CSR(sbc, qemu.InterruptEnable)&enabledBit != 0 {
		return
	}
	t.stepHart(sbc)
	if event, report := t.writtenOn(sbc, p); report {
		t.lateWrites = append(t.lateWrites, event)
	}
}

// switchStateSymbol names the board's record, in local memory, of the switch between the kernel and a task.
// The first of its words that points at a task's Context is about the task that ran last.
const switchStateSymbol = "github.com/concurrent-c/backplane/board/virt.state"

// kernelCaller returns the task whose call an SBC's kernel is serving, or 0. The tables do not say, since Current is 0 meanwhile.
func (t *Target) kernelCaller(sbc int) abi.TaskID {
	if t.switchState.Size == 0 {
		symbols := t.view(0).Kernel()
		if i := slices.IndexFunc(symbols, func(s core.Symbol) bool { return s.Name == switchStateSymbol }); i >= 0 {
			t.switchState = symbols[i]
		}
	}
	first := uint64(memmap.TablesBase) + uint64(unsafe.Offsetof(t.tables.Tasks)+unsafe.Offsetof(t.tables.Tasks[0].Context))
	const stride = uint64(unsafe.Sizeof(abi.Task{}))
	for offset := uint64(0); offset < t.switchState.Size; offset += 8 {
		word, _ := t.Memory().Words(sbc)(abi.Addr(t.switchState.Address) + abi.Addr(offset))
		if id := (word - first) / stride; (word-first)%stride == 0 && id < abi.MaxTasks {
			if task := &t.tables.Tasks[id]; task.State == abi.Ready && task.Context.Trapped == 0 {
				return abi.TaskID(id)
			}
			break // it has blocked, or an interrupt has brought it to the kernel
		}
	}
	return 0
}

// hartContext returns a paused hart's registers.
func (t *Target) hartContext(sbc int, floating bool) *abi.Context {
	c := new(abi.Context)
	SetRegisters(c, t.stub.Registers(sbc, floating))
	return c
}

// pausedContext returns a task's registers while the machine is paused but not held.
// It returns nil if the kernel may be saving or loading them.
func (t *Target) pausedContext(id abi.TaskID) *abi.Context {
	task := &t.tables.Tasks[id]
	sbc := int(uint64(task.SBC) % t.Memory().Boot.SBCs)
	if t.tables.SBCs[sbc].Current != id {
		return &task.Context
	}
	if c := t.hartContext(sbc, false); !t.inKernel(c.X[abi.PC]) {
		return c
	}
	return nil
}
