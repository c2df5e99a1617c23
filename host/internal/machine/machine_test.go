package machine

import (
	"context"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/serve"
)

func TestWhoWaitsForASlowReader(t *testing.T) {
	for name, c := range map[string]struct {
		kind          Kind
		signal, waits bool
	}{
		"an exit":                 {kind: Exited, waits: true},
		"a deadlock":              {kind: Deadlocked, waits: true},
		"a fault":                 {kind: Faulted, waits: true},
		"a time-out":              {kind: TimedOut},
		"an exit and then Ctrl-C": {kind: Exited, signal: true},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				memory, err := dualport.New()
				if err != nil {
					t.Fatal(err)
				}
				defer memory.Close()
				memory.Console().Output.Head.Store(1)
				reader, writer := io.Pipe()
				defer reader.Close()
				m := Machine{server: serve.Start(memory, func() {}, serve.Config{Stdout: writer})}
				defer m.server.Close()

				ctx, interrupt := context.WithCancel(t.Context())
				defer interrupt()
				ctx, cancel := WithTimeout(ctx, time.Second)
				defer cancel()
				if c.signal {
					time.AfterFunc(time.Minute, interrupt)
				}
				reading := time.AfterFunc(time.Hour, func() { reader.Read(make([]byte, 1)) })
				err = m.deliver(ctx, Ending{Kind: c.kind})
				if waited := !reading.Stop(); err != nil || waited != c.waits {
					t.Errorf("waited: %v, error: %v", waited, err)
				}
			})
		})
	}
}
