package postmortem

import (
	"iter"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/trace"
)

// process shows this process to package snapshot.
type process struct {
	*memory
	*debuginfo.Executable
	run    *Run
	boot   abi.Boot
	owners map[abi.Addr]abi.TaskID // the answers of StackOwner, which looks at every slot
}

func openProcess(r *Run) *process {
	freeDescriptors()
	p := &process{memory: openMemory(), run: r, boot: r.Tables.Boot, owners: map[abi.Addr]abi.TaskID{}}
	p.Executable = debuginfo.NewExecutable(codeMappings(p.memory))
	p.boot.SBCs = min(p.boot.SBCs, abi.MaxSBCs)
	return p
}

func (p *process) Tables() *abi.Tables                { return p.run.Tables }
func (p *process) Boot() *abi.Boot                    { return &p.boot }
func (p *process) Signal() snapshot.Signal            { return p.run.Signal }
func (*process) Source(path string) string            { return debuginfo.Source(path) }
func (*process) Regions(abi.TaskID) []snapshot.Region { return nil }
func (*process) Stack(*abi.Task) snapshot.Stack       { return snapshot.Stack{} }

func (p *process) Context(t *abi.Task) *abi.Context {
	regs, _ := p.run.Registers(t.ID)
	c := new(abi.Context)
	c.X[abi.PC], c.X[abi.SP] = regs[debuginfo.RIP], regs[debuginfo.RSP]
	return c
}

func (p *process) Backtrace(t *abi.Task) iter.Seq[snapshot.Frame] {
	var regs debuginfo.X86Registers
	regs.R, regs.Trapped = p.run.Registers(t.ID)
	return debuginfo.ForSnapshot(p.Executable.Backtrace(&regs, p.word))
}

func (p *process) Unwind(sample trace.Sample) iter.Seq[snapshot.Frame] {
	var regs debuginfo.X86Registers
	regs.R[debuginfo.RIP], regs.R[debuginfo.RSP], regs.R[debuginfo.RBP] = sample.Registers()
	return debuginfo.ForSnapshot(p.Executable.Backtrace(&regs, sample.Word))
}

// StackRange gives the size that the user asked for, to which the board may have added.
func (p *process) StackRange(t *abi.Task) (abi.Addr, uint64) {
	low, _ := p.stack(t.ID)
	if t.ID == abi.MainTask {
		return low, p.boot.MainStack
	}
	return low, p.boot.TaskStack
}

func (p *process) stack(id abi.TaskID) (low, high abi.Addr) {
	if id == abi.MainTask && p.run.Tables.Ending {
		return p.run.ExitStack()
	}
	return p.run.Stack(id)
}

func (p *process) StackOwner(addr abi.Addr) abi.TaskID {
	owner, known := p.owners[addr]
	if !known {
		holds := func(low, high abi.Addr) bool { return low <= addr && addr < high }
		for id := min(p.run.Tables.Used, abi.MaxTasks-1); id != 0 && owner == 0; id-- {
			if holds(p.run.Stack(id)) || holds(p.stack(id)) {
				owner = id
			}
		}
		p.owners[addr] = owner
	}
	return owner
}
