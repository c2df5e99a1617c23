package lan

import (
	"context"
	"time"

	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot/ending"
	"github.com/concurrent-c/backplane/internal/trace"
)

// Each machine's part of a trace travels among its remains. A native guest puts it there itself.

// traceTime is how much longer a run that has failed waits for the machines that are left, if they have traces to send.
const traceTime = 2 * time.Second

// withTrace adds the guest's part to its remains, if it has kept a trace.
func (g *emulated) withTrace(remains *ending.Remains) *ending.Remains {
	if g.Memory.Boot.Tracing {
		remains.Trace = inspect.ExportTrace(g.Memory, debuginfo.New(g.program.ELF))
	}
	return remains
}

// stopAfterFailure is stopAll for a run in which some machines may never answer.
func (r *Run) stopAfterFailure(ctx context.Context) {
	if r.config.Trace {
		r.stopAll(ctx, stopOrder{Report: true}, farewellTime+traceTime)
	} else {
		r.stopAll(ctx, stopOrder{}, farewellTime)
	}
}

// Timeline is that of all machines that have given their part. It follows Wait.
func (r *Run) Timeline() *trace.Timeline {
	machines := make([]trace.Exported, len(r.members))
	for number, m := range r.members {
		machines[number] = trace.Exported{Machine: r.name(number), Lost: m.remains == nil}
		if m.remains != nil {
			machines[number].Data = m.remains.Trace
		}
	}
	return trace.Merge(machines, r.config.SBCs)
}
