package control

import (
	"errors"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/host/internal/value"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/trace"
)

// Inspect describes the machine as it is now, for a view or a core file.
// An Info serves one goroutine at a time, so the caller brings its own. It takes t.mu.
func (t *Target) Inspect(info *debuginfo.Info) core.Machine {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.run.active() {
		return core.Machine{Memory: t.Memory(), Program: t.program, Info: info}
	}
	return t.held(info, t.run.event.Task).CutShortBy(t.run.event.Ending.Err)
}

func (t *Target) held(info *debuginfo.Info, stopper abi.TaskID) core.Machine {
	return core.Machine{Memory: t.Memory(), Program: t.program, Info: info, Held: true, Stopper: snapshot.PID(stopper), Goroutines: t.listGoroutines()}
}

// view describes the held machine, for the goroutine that may use t.info.
func (t *Target) view(stopper abi.TaskID) *core.Core { return core.Capture(t.held(t.info, stopper)) }

// glance is the memory alone, for that goroutine.
func (t *Target) glance() *core.Core { return core.Glance(t.Memory(), t.info) }

// Timeline decodes the trace so far, and stops a running machine for that moment. Its Program is left to the caller.
func (t *Target) Timeline(info *debuginfo.Info) *trace.Timeline {
	defer t.Pause()()
	timeline := inspect.Trace(t.Memory(), info)
	timeline.Ending = "unfinished"
	if event, _ := t.Latest(); event.Kind == Ended {
		timeline.Ending = event.Ending.String()
	}
	return timeline
}

// Store writes the bytes at an address as a scope sees it. It stops a running machine only to change code or constants.
func (t *Target) Store(s value.Scope, addr snapshot.Hex, data []byte) error {
	bus, err := s.Bus(s.SBC, addr, uint64(len(data)))
	switch {
	case err != nil:
		return err
	case !s.Region(s.SBC, addr).Code:
		copy(t.Memory().Bus(memmap.Bus(bus), uint64(len(data))), data)
		return nil
	case abi.Addr(addr) < abi.ProgramEnd: // QEMU must be told, or it runs its old translation
		return t.Write(0, abi.Addr(addr), data)
	}
	return errors.New("the kernel's text cannot be changed")
}
