// Package machine runs one program on one machine, from loading it to saying how it ended.
package machine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/load"
	"github.com/concurrent-c/backplane/host/internal/serve"
	"github.com/concurrent-c/backplane/qemu"
)

// Machine is a booted machine with its I/O server.
type Machine struct {
	Memory *dualport.Memory

	program *load.Program
	dir     *os.Root
	qemu    *qemu.Machine
	server  *serve.Server
}

// Boot loads a program and starts it. The caller must Close the machine.
func Boot(c Config) (*Machine, error) { return boot(c, false) }

// BootPaused is Boot for a debugger: nothing runs until the stub says so.
func BootPaused(c Config) (*Machine, *qemu.Stub, error) {
	m, err := boot(c, true)
	if err != nil {
		return nil, nil, err
	}
	return m, m.qemu.Stub, nil
}

func boot(c Config, debug bool) (_ *Machine, err error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	m := &Machine{program: c.Program}
	defer func() {
		if err != nil {
			m.Close()
		}
	}()
	if m.dir, err = os.OpenRoot(cmp.Or(c.Dir, ".")); err != nil {
		return nil, &ConfigError{"Dir", err}
	}
	if m.Memory, err = dualport.New(); err != nil {
		return nil, err
	}
	args, env := c.surroundings()
	entry, err := load.Machine(m.Memory, c.Kernel, c.Program, load.Config{
		SBCs: c.SBCs, Slice: c.slice(), Args: args, Env: env, Trace: c.Trace,
		Seeded: c.Seeded, Lockstep: c.lockstep(), Seed: c.Seed,
		MainStack: cmp.Or(c.Stack, DefaultMainStack), TaskStack: cmp.Or(c.Stack, DefaultStack),
	})
	if err != nil {
		return nil, err
	}
	if m.qemu, err = qemu.Start(qemu.Config{Harts: c.SBCs, RAM: m.Memory.File, RAMSize: memmap.RAMSize, Entry: entry, Clock: c.clock(), Debug: debug}); err != nil {
		return nil, err
	}
	m.server = serve.Start(m.Memory, m.qemu.Ring, serve.Config{Stdin: c.Stdin, Stdout: c.Stdout, Stderr: c.Stderr, Dir: m.dir})
	return m, nil
}

// Close ends the machine and frees its memory.
func (m *Machine) Close() {
	if m.qemu != nil {
		m.qemu.Kill()
	}
	if m.server != nil {
		m.server.Close()
	}
	if m.Memory != nil {
		m.Memory.Close()
	}
	if m.dir != nil {
		m.dir.Close()
	}
}

// untimed is the key under which a context with a time limit keeps the one without.
type untimed struct{}

// WithTimeout gives Wait a time limit; 0 is none.
func WithTimeout(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	ctx = context.WithValue(ctx, untimed{}, ctx)
	return context.WithTimeoutCause(ctx, limit, fmt.Errorf("time-out: the program was stopped after %v", limit))
}

// Wait serves the program until it ends or ctx does, stops the machine, and
// delivers the rest of the output. Memory stays open to inspection.
func (m *Machine) Wait(ctx context.Context) Ending {
	ending := m.serveWatched(ctx)
	if ending.Kind == TimedOut {
		m.saveRegisters()
	}
	return m.Conclude(ctx, ending)
}

// Sync delivers the output so far, unless ctx ends first.
func (m *Machine) Sync(ctx context.Context) { m.server.Sync(ctx) }

// Conclude is the second half of Wait: it stops the machine for good.
func (m *Machine) Conclude(ctx context.Context, ending Ending) Ending {
	m.qemu.Kill()
	if err := m.deliver(ctx, ending); err != nil && ending.Kind == Exited {
		return failed(err)
	}
	if ending.Kind == Exited {
		return m.audited(ending)
	}
	if ending.Kind == Deadlocked && m.hidesPanic() {
		return Ending{Kind: Faulted}
	}
	return ending
}

// deliver passes the rest of the output on. The time limit is the program's: once
// that has ended within it, the reader may take as long as it likes.
func (m *Machine) deliver(ctx context.Context, ending Ending) error {
	if outer, ok := ctx.Value(untimed{}).(context.Context); ok && ending.Kind != TimedOut {
		ctx = outer
	}
	return m.server.Flush(ctx)
}

// Serve is the first half of Wait: it serves the program until it ends or ctx does.
func (m *Machine) Serve(ctx context.Context) Ending {
	for {
		select {
		case <-m.qemu.Bell():
			if ending, over := m.Outcome(); over {
				return ending
			}
			m.server.Serve()
		case err := <-m.server.Failed():
			return failed(err)
		case <-m.qemu.Ended():
			if m.Memory.Tables().Used == 0 {
				return Ending{Kind: NotStarted, Err: m.qemu.Err()}
			}
			return failed(m.qemu.Err())
		case <-ctx.Done():
			if errors.Is(ctx.Err(), context.DeadlineExceeded) {
				return Ending{Kind: TimedOut, Err: context.Cause(ctx)}
			}
			return Ending{Kind: Interrupted}
		}
	}
}
