// Package core gives one view of a machine, whether it is there or was saved in
// a core file: its snapshot, its memory, its program and the kernel's symbols.
package core

import (
	"debug/elf"
	"fmt"
	"io"
	"sync"

	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/host/internal/load"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

// Machine is what a Core is taken from. Only Memory and Program are needed.
type Machine struct {
	Memory  *dualport.Memory
	Program *load.Program
	Info    *debuginfo.Info // of Program, if it has been read already
	Held    bool            // it was stopped under control, so every task's registers are saved
	Cause   string          // why it stopped, if the kernel does not know: a time-out, say
	Stopper snapshot.PID    // the process whose breakpoint or step has stopped it, if any

	Goroutines []snapshot.Goroutine // those of a Go program that a debugger shows as processes, by pid
}

// CutShortBy returns m as it is after the host has ended the run for a reason, which may be nil.
func (m Machine) CutShortBy(reason error) Machine {
	if reason != nil {
		m.Held, m.Cause = false, reason.Error()
	}
	return m
}

// Core is a machine to inspect.
type Core struct {
	*snapshot.Snapshot
	Info *debuginfo.Info
	// Kernel returns the kernel's functions and variables.
	Kernel func() []Symbol

	stopper snapshot.PID
	image   []byte
	bus     io.ReaderAt
}

// Symbol is a function or a variable of the kernel.
type Symbol struct {
	Name    string       `json:"name"`
	Address snapshot.Hex `json:"address"`
	Size    uint64       `json:"size"`
}

// Capture takes a snapshot of m. Memory is read when it is asked for, so m must stay open.
func Capture(m Machine) *Core {
	if m.Info == nil {
		m.Info = debuginfo.New(m.Program.ELF)
	}
	m.Memory.Refresh()
	s := inspect.Take(m.Memory, m.Info)
	s.Processes = append(s.Processes, inspect.Goroutines(m.Memory, m.Info, m.Goroutines)...)
	if s.End.Kind == snapshot.Unfinished {
		s.End.Cause = m.Cause
	}
	for i := range s.Processes {
		s.Processes[i].Stale = s.Processes[i].Stale && !m.Held
	}
	kernel := sync.OnceValue(func() []Symbol {
		if m.Program.Go {
			return symbolsOf(m.Program.ELF)
		}
		return symbols(m.Memory.Kernel)
	})
	return &Core{Snapshot: s, Info: m.Info, Kernel: kernel, stopper: m.Stopper, image: m.Program.Image, bus: m.Memory}
}

// Glance is a Core with only the memory and its map: it has no processes, and none of the kernel's symbols.
// It is cheap enough to take each time that a breakpoint is met.
func Glance(memory *dualport.Memory, info *debuginfo.Info) *Core {
	return &Core{Snapshot: &snapshot.Snapshot{Regions: inspect.Regions(memory)}, Info: info, Kernel: func() []Symbol { return nil }, bus: memory}
}

// Report describes the snapshot. Its Rows and Table are the process table.
func (c *Core) Report() report.Reporter { return report.Reporter{Snapshot: c.Snapshot} }

// Read fills p from an address as an SBC sees it.
func (c *Core) Read(sbc int, addr snapshot.Hex, p []byte) error {
	if len(p) == 0 {
		return nil
	}
	bus, err := c.Bus(sbc, addr, uint64(len(p)))
	if err == nil {
		_, err = c.bus.ReadAt(p, int64(bus))
	}
	return err
}

// Bus finds size bytes, all in one region, at an address as an SBC sees it.
func (c *Core) Bus(sbc int, addr snapshot.Hex, size uint64) (snapshot.Hex, error) {
	r := c.Region(sbc, addr)
	if r == nil {
		return 0, fmt.Errorf("there is no memory at %v", addr)
	}
	if offset := addr - r.Address; size <= r.Size-uint64(offset) {
		return r.Bus + offset, nil
	}
	return 0, fmt.Errorf("%d bytes at %v go past the end of the %s, at %v", size, addr, r.Name, r.Address+snapshot.Hex(r.Size))
}

// symbols gives none if the kernel has left the cache since it was loaded.
func symbols(kernel string) []Symbol {
	file, err := elf.Open(kernel)
	if err != nil {
		return []Symbol{}
	}
	defer file.Close()
	return symbolsOf(file)
}

func symbolsOf(file *elf.File) []Symbol {
	list := []Symbol{}
	all, _ := file.Symbols()
	for _, s := range all {
		if kind := elf.ST_TYPE(s.Info); s.Size != 0 && (kind == elf.STT_FUNC || kind == elf.STT_OBJECT) {
			list = append(list, Symbol{s.Name, snapshot.Hex(s.Value), s.Size})
		}
	}
	return list
}
