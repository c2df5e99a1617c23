// Package inspect shows an emulated machine to package snapshot, through the
// dual port and the program's debugging information.
package inspect

import (
	"bytes"
	"cmp"
	"iter"
	"slices"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
	"github.com/concurrent-c/backplane/internal/trace"
)

type machine struct {
	*dualport.Memory
	info *debuginfo.Info
}

// Take decodes the state of the program in mem.
func Take(mem *dualport.Memory, info *debuginfo.Info) *snapshot.Snapshot {
	return snapshot.Take(machine{mem, info})
}

// End says how that program has ended.
func End(mem *dualport.Memory, info *debuginfo.Info) snapshot.End {
	return snapshot.EndOf(machine{mem, info})
}

// Report describes that state.
func Report(mem *dualport.Memory, info *debuginfo.Info) report.Reporter {
	return report.Reporter{Snapshot: Take(mem, info)}
}

// Trace decodes that program's trace. The machine has stopped.
func Trace(mem *dualport.Memory, info *debuginfo.Info) *trace.Timeline {
	return trace.Read(machine{mem, info}, mem.Trace())
}

// ExportTrace is Trace for one of several machines.
func ExportTrace(mem *dualport.Memory, info *debuginfo.Info) []byte {
	return trace.Export(machine{mem, info}, mem.Trace())
}

// Running returns the process that each SBC runs. It is cheap enough for sampling.
func Running(mem *dualport.Memory) []snapshot.PID {
	mem.Refresh()
	pids := make([]snapshot.PID, mem.Boot.SBCs)
	for sbc := range pids {
		pids[sbc] = snapshot.PID(mem.Tables().SBCs[sbc].Ready)
	}
	return pids
}

// AwaitsInput reports whether any task waits for standard input.
func AwaitsInput(mem *dualport.Memory) bool {
	tables := mem.Tables()
	for id := range min(tables.Used, abi.MaxTasks-1) {
		if t := &tables.Tasks[id+1]; t.State == abi.AwaitingHost {
			// Only a wait for input can last until the ring buffer of requests has wrapped around.
			if r := &tables.Host.Requests[t.Request%abi.MaxTasks]; r.Op == abi.HostFill || r.Number != t.Request {
				return true
			}
		}
	}
	return false
}

func (m machine) Boot() *abi.Boot { return &m.Memory.Boot }

func (m machine) Name(addr abi.Addr) string { return m.info.Name(addr) }

func (machine) Source(path string) string { return debuginfo.Source(path) }

func (m machine) Context(t *abi.Task) *abi.Context {
	if m.Boot().Go {
		return m.goContext(t)
	}
	// Trapped is cleared when a task is resumed, though its registers stay as the trap saved them.
	if c := t.Context; c.Trapped == 0 && m.Tables().SBCs[t.SBC%abi.MaxSBCs].Current == t.ID && !m.followsKernelCall(t) {
		c.Trapped = 1
		return &c
	}
	return &t.Context
}

// followsKernelCall reports whether t's saved pc is just after "jalr ra", in either of its encodings.
func (m machine) followsKernelCall(t *abi.Task) bool {
	before, _ := m.Bytes(abi.Addr(t.Context.X[abi.PC])-4, 4)
	return bytes.HasSuffix(before, []byte{0x82, 0x90}) || bytes.Equal(before, []byte{0xe7, 0x80, 0x00, 0x00})
}

func (m machine) Stack(t *abi.Task) snapshot.Stack {
	if m.Boot().Go { // a goroutine's grows
		return snapshot.Stack{}
	}
	stack := memmap.StackOf(m.Boot(), m.Tables(), t)
	return snapshot.Stack{Size: stack.Size, Margin: m.Untouched(stack)}
}

func (m machine) StackRange(t *abi.Task) (abi.Addr, uint64) {
	stack := memmap.StackOf(m.Boot(), m.Tables(), t)
	return stack.Addr, stack.Size
}

func (machine) StackOwner(addr abi.Addr) abi.TaskID { return memmap.StackOwner(addr) }

func (m machine) Backtrace(t *abi.Task) iter.Seq[snapshot.Frame] {
	return debuginfo.ForSnapshot(m.info.Backtrace(m.Context(t), m.Words(int(t.SBC))))
}

func (m machine) Regions(used abi.TaskID) []snapshot.Region {
	var regions []snapshot.Region
	add := func(name string, r memmap.Region) *snapshot.Region {
		regions = append(regions, snapshot.Region{Name: name, Address: snapshot.Hex(r.Addr), Bus: snapshot.Hex(r.Bus), Size: r.Size})
		return &regions[len(regions)-1]
	}
	boot, program := m.Boot(), memmap.Regions[0]
	add("program text", dualport.Part(program, program.Addr, boot.TextEnd)).Code = true
	add("program data and heap", dualport.Part(program, boot.DataStart, abi.ProgramEnd))
	for _, r := range memmap.Regions[1:] {
		add(r.Name, r)
	}
	add("kernel text", m.Memory.KernelText()).Code = true
	for sbc := range int(boot.SBCs) {
		add("local memory", m.Memory.Local(sbc)).SBC = &sbc
	}
	for id := abi.MainTask; id <= used; id++ {
		add("stack", memmap.Stack(boot, m.Tables(), id)).PID = snapshot.PID(id)
	}
	if m.Tables().Ending && !boot.Go {
		add("stack", memmap.Stack(boot, m.Tables(), memmap.ExitSlot)).PID = snapshot.PID(abi.MainTask)
	}
	slices.SortStableFunc(regions, func(a, b snapshot.Region) int { return cmp.Compare(a.Address, b.Address) })
	return regions
}
