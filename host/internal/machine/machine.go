// Package machine runs one program on one machine, from loading it to saying how it ended.
package machine

import (
	"cmp"
	"context"
	"io"

	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/host/internal/load"
	"github.com/concurrent-c/backplane/host/internal/serve"
	"github.com/concurrent-c/backplane/qemu"
)

// Booted is a running program on either board: a *Machine, or a process of package native.
type Booted interface {
	Wait(context.Context) Ending
	Explain(io.Writer, Ending)
	Close()
}

// Machine is a booted machine with its I/O server.
type Machine struct {
	Memory *dualport.Memory

	program *load.Program
	folder  *files.Folder // nil if Config.Files was given
	link    *Link
	qemu    *qemu.Machine
	server  *serve.Server
	devices devices

	terminal io.Writer // standard error, if Config.AtTerminal is set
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
	m := &Machine{program: c.Program, link: c.Link}
	if c.AtTerminal {
		m.terminal = c.Stderr
	}
	defer func() {
		if err != nil {
			m.Close()
		}
	}()
	if c.Files == nil {
		if m.folder, err = c.OpenFolder(c.Program.Go); err != nil {
			return nil, err
		}
		c.Files = m.folder
	}
	if err := m.devices.open(c); err != nil {
		return nil, err
	}
	disk, serial := m.devices.disk != nil, m.devices.far != nil
	if m.Memory, err = dualport.New(); err != nil {
		return nil, err
	}
	args, env := c.argsAndEnv()
	entry, err := load.Machine(m.Memory, c.Kernel, c.Program, load.Config{
		SBCs: c.SBCs, Slice: c.slice(), Args: args, Env: env, Trace: c.Trace, Linked: c.Link != nil,
		Seeded: c.Seeded, Seed: c.Seed, Disk: disk, Serial: serial,
		MainStack: cmp.Or(c.Stack, DefaultMainStack), TaskStack: cmp.Or(c.Stack, DefaultStack),
	})
	if err == nil && c.Link != nil {
		err = c.Link.Fill(m.Memory.Link())
	}
	if err != nil {
		return nil, err
	}
	if m.qemu, err = qemu.Start(qemu.Config{Harts: c.SBCs, RAM: m.Memory.File, RAMSize: m.Memory.Size(), Entry: entry, Clock: c.clock(), Debug: debug, OnStop: m.Memory.Refresh, Disk: disk, Serial: serial}); err != nil {
		return nil, err
	}
	m.startDevices()
	m.server = serve.Start(m.Memory, m.qemu.Notify, serve.Config{Stdin: c.Stdin, Stdout: c.Stdout, Stderr: c.Stderr, Files: c.Files})
	return m, nil
}

// Close ends the machine and frees its memory.
func (m *Machine) Close() {
	if m.qemu != nil {
		m.qemu.Kill()
	}
	m.devices.close()
	if m.server != nil {
		m.server.Close()
	}
	if m.Memory != nil {
		m.Memory.Close()
	}
	if m.folder != nil {
		m.folder.Close()
	}
}
