package smp_test

import (
	"testing"

	"github.com/concurrent-c/backplane/internal/gotask"
	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

// A string has no fixed size, so each that passes between tasks takes a block of global memory.
func slowEcho(t *tasks.Task, text string) string {
	t.Yield()
	return text
}

type echo struct {
	tasks.Process
	Echo tasks.Trans[string, string]
}

func serveEcho(t *tasks.Task, self echo, _ tasks.None) {
	for {
		t.Select(tasks.Terminate(), self.Echo.Case(func(text string) string { return slowEcho(t, text) }))
	}
}

// callEcho also calls while it unwinds, which reuses the block of the call that was aborted.
func callEcho(t *tasks.Task, server echo) {
	defer server.Echo.Call(t, "deferred")
	for range 3 {
		server.Echo.Call(t, "text")
	}
}

func TestAnAbortLeaksNoGlobalMemory(t *testing.T) {
	// Each starts its work on an SBC, and returns whom to abort.
	for name, start := range map[string]func(m *tasks.Task, sbc int) tasks.Process{
		"the caller of smp.Call": func(m *tasks.Task, sbc int) tasks.Process {
			return smp.Must(m.Go(func(c *tasks.Task) { smp.Call(c, sbc, slowEcho, "text") }))
		},
		"a joiner": func(m *tasks.Task, sbc int) tasks.Process {
			job := smp.Must(tasks.Spawn(m, slowEcho, "text", tasks.OnSBC(sbc)))
			return smp.Must(m.Go(func(c *tasks.Task) { job.Join(c) }))
		},
		"a job": func(m *tasks.Task, sbc int) tasks.Process {
			return smp.Must(tasks.Spawn(m, slowEcho, "text", tasks.OnSBC(sbc))).Process
		},
		"a transaction's caller": func(m *tasks.Task, sbc int) tasks.Process {
			server := smp.Must(tasks.Create(m, serveEcho, tasks.None{}, tasks.OnSBC(sbc)))
			return smp.Must(m.Go(func(c *tasks.Task) { callEcho(c, server) }))
		},
		"a transaction's server": func(m *tasks.Task, sbc int) tasks.Process {
			server := smp.Must(tasks.Create(m, serveEcho, tasks.None{}, tasks.OnSBC(sbc)))
			smp.Must(m.Go(func(c *tasks.Task) { callEcho(c, server) }))
			return server.Process
		},
		"both ends of a channel": func(m *tasks.Task, _ int) tasks.Process {
			channel := smp.Must(tasks.NewChan[string](m))
			return smp.Must(m.Go(func(c *tasks.Task) {
				tasks.Par(c, func(s *tasks.Task) { channel.Send(s, "text") }, func(r *tasks.Task) { channel.Receive(r) })
			}))
		},
		"a master that panics": func(m *tasks.Task, sbc int) tasks.Process {
			return smp.Must(m.Go(func(c *tasks.Task) {
				defer func() { recover() }()
				c.Master(func() error {
					smp.Must(c.Go(func(d *tasks.Task) { d.Yield() }))
					panic("recovered")
				})
			}, tasks.OnSBC(sbc)))
		},
	} {
		for sbc := range min(smp.Count(), 2) {
			// Each SBC makes the names of process types and of waits once, and keeps them.
			tasks.Run(func(m *tasks.Task) { start(m, sbc) })
			before := gotask.InUse()
			// The abort comes after each number of turns.
			for turns := range 10 {
				tasks.Run(func(m *tasks.Task) {
					victim := start(m, sbc)
					for range turns {
						m.Yield()
					}
					victim.Abort(m)
				})
			}
			if leaked := gotask.InUse() - before; leaked != 0 {
				t.Errorf("aborting %s on SBC %d leaked %d blocks", name, sbc, leaked)
			}
		}
	}
}
