// Package postmortem is what a unix executable does once its SBCs have stopped: it explains
// how the run ended, and writes the trace. For the emulated board, the host does that.
//
// The program may have stopped anywhere, so nothing here calls the C library, whose
// locks may be held, or trusts an address.
package postmortem

import (
	"bufio"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/ending"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
	"github.com/concurrent-c/backplane/internal/trace"
	"github.com/concurrent-c/backplane/internal/util/outfile"
)

// Tasks is what only the board knows of them.
type Tasks interface {
	Stack(abi.TaskID) (low, high abi.Addr)
	// ExitStack is the one on which main runs the exit handlers.
	ExitStack() (low, high abi.Addr)
	// Registers are in DWARF's order. Unless a signal has stopped the task, only RIP, RSP and RBP are known.
	Registers(abi.TaskID) (regs [debuginfo.RIP + 1]uint64, all bool)
}

// Run is a run of this process's program.
type Run struct {
	Tasks
	Program string
	Tables  *abi.Tables
	Signal  snapshot.Signal // if it has faulted

	// If the kernel has not ended the run, this limit has, or else Ctrl-C.
	Timeout    time.Duration
	AtTerminal bool // standard error is one

	Trace     *abi.Trace // nil for none
	TraceFile string
}

// Conclude tells the user what went wrong, if anything did, and writes the trace. It returns the exit status.
func (r *Run) Conclude(stderr io.Writer) int {
	out := bufio.NewWriter(stderr)
	defer out.Flush()
	end := r.ending()
	if r.Tables.Boot.Linked {
		return r.tellNode(end)
	}
	if end.Kind == ending.Exited && r.Trace == nil {
		return end.Status()
	}
	if end.Kind != ending.Exited {
		ending.MarkReported()
	}
	self := openProcess(r)
	end.Explain(out, r.AtTerminal, func() report.Reporter { return report.Reporter{Snapshot: snapshot.Take(self)} })
	if r.Trace != nil {
		out.Flush()
		if err := r.writeTrace(self, end, out); err != nil {
			fmt.Fprintln(out, "backplane: --trace:", err)
			if end.Status() == 0 {
				ending.MarkReported()
				return abi.StatusFault
			}
		}
	}
	return end.Status()
}

// tellNode is Conclude on one of several machines.
func (r *Run) tellNode(end ending.Ending) int {
	self, remains := sync.OnceValue(func() *process { return openProcess(r) }), end.Remains(nil)
	if end.Kind != ending.Exited {
		remains = end.Remains(snapshot.Take(self()))
	}
	if r.Trace != nil {
		remains.Trace = trace.Export(self(), r.Trace)
	}
	return remains.TellNode()
}

func (r *Run) ending() ending.Ending {
	end, over := ending.Of(r.Tables, r.Tables.Boot.SBCs)
	switch {
	case over:
		return end.Audited(r.Tables)
	case r.Timeout != 0:
		return ending.Ending{Kind: ending.TimedOut, Err: ending.TimeoutError(r.Timeout)}
	}
	return ending.Ending{Kind: ending.Interrupted}
}

func (r *Run) writeTrace(self *process, end ending.Ending, warnings io.Writer) error {
	write, err := trace.FormatOf(r.TraceFile)
	if err != nil {
		return err
	}
	file, err := outfile.Claim(r.TraceFile)
	if err != nil {
		return err
	}
	defer file.Close()
	timeline := trace.Read(self, r.Trace)
	timeline.Program, timeline.Ending = r.Program, end.String()
	for _, warning := range timeline.Warnings() {
		fmt.Fprintln(warnings, "backplane:", warning)
	}
	return file.Fill(func(w io.Writer) error { return write(timeline, w) })
}
