package lan

import (
	"context"

	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/host/internal/load"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/ending"
	"github.com/concurrent-c/backplane/internal/util/memfile"
)

// emulated is a guest of the virt board. It reaches nothing of this computer.
type emulated struct {
	*machine.Machine
	program *load.Program
}

func (j *job) bootEmulated(c machine.Config) (_ guest, err error) {
	if c.Program, err = load.Parse(j.image); err != nil {
		return nil, err
	}
	kernel, err := memfile.With("backplane-kernel", j.kernel)
	if err != nil {
		return nil, err
	}
	defer kernel.Close()
	g := &emulated{program: c.Program}
	c.Kernel, c.Trace, c.Files = memfile.Path(kernel), c.Link.Trace, &j.files
	c.Stdin, c.Stdout, c.Stderr = &j.input, stream{&j.output, tagStdout}, stream{&j.output, tagStderr}
	c.Link.Doorbell = j.hearDoorbell
	if g.Machine, err = machine.Boot(c); err != nil {
		return nil, err
	}
	return g, nil
}

func (g *emulated) link() *abi.Link                         { return g.Memory.Link() }
func (g *emulated) wake()                                   { g.Notify() }
func (g *emulated) syncOutput(ctx context.Context)          { g.Sync(ctx) }
func (g *emulated) wait(ctx context.Context) machine.Ending { return g.Wait(ctx) }
func (g *emulated) close()                                  { g.Close() }

func (g *emulated) remains(e machine.Ending, order stopOrder) *ending.Remains {
	if e.Kind == machine.Interrupted { // it may have ended just before it was stopped
		if own, over := g.Outcome(); over {
			e = own
		}
	}
	var state *snapshot.Snapshot
	if order.Report || e.Kind == machine.Faulted || e.Kind == machine.Panicked {
		state = inspect.TakeWithoutSource(g.Memory, debuginfo.New(g.program.ELF))
	}
	remains := g.withTrace(e.Remains(state))
	remains.Memory = g.Memory.Copy(order.Keep)
	return remains
}
