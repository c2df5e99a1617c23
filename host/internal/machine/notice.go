package machine

import (
	"bytes"
	"context"
	"time"

	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

type programMemory struct{ *dualport.Memory }

func (m programMemory) Readable(addr abi.Addr, size uint64) ([]byte, bool) {
	return m.Bytes(addr, size)
}

// noticeCycles tells the terminal of each cycle of waits that forms, until ctx ends. It only reads the machine's memory.
func (m *Machine) noticeCycles(ctx context.Context) {
	watch := new(abi.CycleWatch)
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(abi.CycleWatchPeriod):
		}
		m.Memory.Refresh()
		var members []snapshot.PID
		for _, id := range watch.Look(m.Memory.Tables(), programMemory{m.Memory}) {
			members = append(members, snapshot.PID(id))
		}
		if _, over := m.Outcome(); members != nil && !over {
			var text bytes.Buffer // one write, so that the program's output does not come between the lines
			inspect.Report(m.Memory, debuginfo.New(m.program.ELF)).Notice(&text, members)
			m.terminal.Write(text.Bytes())
		}
	}
}
