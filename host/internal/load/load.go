// Package load lays a machine's memory out before it boots: the kernel, a
// program, its arguments and each SBC's page tables.
package load

import (
	"crypto/rand"
	"debug/elf"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/board/paging"
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/internal/abi"
)

// lockstepEpoch is the start of the year 2000.
const lockstepEpoch = 946_684_800 * int64(time.Second)

// Config says how a program is to run.
type Config struct {
	SBCs         int
	Slice        time.Duration
	Seeded       bool
	Seed         uint64
	MainStack    uint64 // bytes
	TaskStack    uint64
	Args, Env    []string
	Trace        bool
	Linked       bool // it is one of several machines
	Disk, Serial bool // it has that device
}

// Machine fills m, which is still zeroed, and returns where the harts start.
func Machine(m *dualport.Memory, kernelPath string, p *Program, c Config) (entry uint64, err error) {
	if err := p.CheckSeal(); err != nil {
		return 0, err
	}
	// Thread-local variables are kept on each stack. Whole pages of them are not counted against it.
	threadLocal := p.threadLocalSize &^ (abi.PageSize - 1)
	m.Boot = abi.Boot{
		SBCs: uint64(c.SBCs), Slice: int64(c.Slice), Epoch: time.Now().UnixNano(),
		Irregular: c.Seeded, Lockstep: c.Seeded, Jitter: c.Seed,
		MainStack: pageUp(c.MainStack) + threadLocal, TaskStack: pageUp(c.TaskStack) + threadLocal,
		Tracing: c.Trace || c.Seeded, Go: p.Go, Checked: p.Checked, Linked: c.Linked, Serial: c.Serial, TextEnd: abi.ProgramBase, DataStart: abi.ProgramBase,
	}
	m.ListsLeaks, m.ThreadLocalSize = p.ListsLeaks, p.threadLocalSize
	m.Boot.MayAbort = p.Checked && p.mayAbort()
	if c.Seeded { // it always traces, so that asking for a trace changes nothing
		m.Boot.Epoch = lockstepEpoch
	} else {
		rand.Read(m.Boot.Seed[:])
	}
	kernel, env := p.ELF, c.Env
	if p.Go {
		env = goEnvironment(env)
	} else {
		m.Boot.Header, m.Boot.TextEnd, m.Boot.DataStart = p.header, p.textEnd(), p.dataStart()
		if err := p.copyTo(m); err != nil {
			return 0, fmt.Errorf("loading the program: %w", err)
		}
		planFloatStatus(m)
		if kernel, err = elf.Open(kernelPath); err != nil {
			return 0, fmt.Errorf("loading the kernel: %w", err)
		}
		defer kernel.Close()
		m.Kernel = kernelPath
	}
	m.Tables().Boot = m.Boot
	if err := copyArguments(m, c.Args, env); err != nil {
		return 0, err
	}
	if entry, m.KernelData, err = copyKernel(m, kernel); err != nil {
		return 0, fmt.Errorf("loading the kernel: %w", err)
	}
	mapMemory(m, p.Go && c.Disk)
	if p.Go {
		err = m.UseLayout(p.Seal.Layout)
	}
	return entry, err
}

// goEnvironment leaves out what cannot hold on the board: it has one processor
// to a runtime, and no folder but the granted one and its scratch folder.
func goEnvironment(env []string) []string {
	return append(slices.DeleteFunc(slices.Clone(env), func(v string) bool {
		name, _, _ := strings.Cut(v, "=")
		return name == "GOMAXPROCS" || name == "TMPDIR" || name == "GOTMPDIR" || name == "PWD"
	}), "TMPDIR="+abi.GoScratch, "PWD="+abi.DirPath)
}

// copyKernel puts the text in once, and the data in each SBC's local memory.
func copyKernel(m *dualport.Memory, file *elf.File) (entry uint64, data abi.Addr, err error) {
	for _, segment := range file.Progs {
		if segment.Type != elf.PT_LOAD {
			continue
		}
		addr := abi.Addr(segment.Vaddr)
		if !(memmap.Region{Addr: memmap.KernelBase, Size: memmap.LocalSize}).Holds(addr, max(segment.Memsz, segment.Filesz)) {
			return 0, 0, fmt.Errorf("it does not fit in %d MiB of local memory", memmap.LocalSize/abi.MiB)
		}
		places := []memmap.Bus{memmap.RAMBase}
		if segment.Flags&elf.PF_W != 0 {
			data, places = addr, nil
			for sbc := range int(m.Boot.SBCs) {
				places = append(places, memmap.LocalBus(sbc))
			}
		}
		for _, base := range places {
			if _, err := io.ReadFull(segment.Open(), m.Bus(base+memmap.Bus(addr-memmap.KernelBase), segment.Filesz)); err != nil {
				return 0, 0, err
			}
		}
	}
	return file.Entry, data, nil
}

// copyArguments writes argv and the environment, each ended by a null, and then their strings.
func copyArguments(m *dualport.Memory, args, env []string) error {
	var pointers, texts []byte
	first := uint64(memmap.ArgsBase) + 8*uint64(len(args)+len(env)+2)
	for _, list := range [][]string{args, env} {
		for _, s := range list {
			pointers = binary.LittleEndian.AppendUint64(pointers, first+uint64(len(texts)))
			texts = append(append(texts, s...), 0)
		}
		pointers = binary.LittleEndian.AppendUint64(pointers, 0)
	}
	all := slices.Concat(pointers, texts)
	place, ok := m.Bytes(memmap.ArgsBase, uint64(len(all)))
	if !ok {
		return fmt.Errorf("the arguments and the environment take more than %d MiB", memmap.ArgsSize/abi.MiB)
	}
	copy(place, all)
	return nil
}

// mapMemory builds the page tables. They differ only in the local memory.
// The kernel maps each task's stack when it first needs it.
func mapMemory(m *dualport.Memory, goDMA bool) {
	pool := paging.Pool{
		Tables: dualport.Overlay[[memmap.PageTableSize / abi.PageSize]paging.Table](m, memmap.PageTableBus),
		Next:   &m.Shared().NextPageTable,
	}
	*pool.Next = paging.FirstFree
	program := memmap.Regions[0]
	for sbc := range int(m.Boot.SBCs) {
		pool.Map(sbc, m.KernelText(), paging.Code)
		pool.Map(sbc, m.Local(sbc), paging.Data)
		pool.Map(sbc, dualport.Part(program, abi.ProgramBase, m.Boot.TextEnd), paging.Code)
		pool.Map(sbc, dualport.Part(program, m.Boot.DataStart, abi.ProgramEnd), paging.Data)
		for _, r := range memmap.Regions[1:] {
			pool.Map(sbc, r, paging.Data)
		}
		if m.Boot.Linked {
			pool.Map(sbc, memmap.LinkRegion, paging.Data)
		}
		if m.Boot.Checked {
			pool.Map(sbc, memmap.CheckRegion, paging.Data)
		}
		for page := range abi.Addr(memmap.MirrorPages) {
			pool.Map(sbc, memmap.Region{Addr: memmap.MirrorBase + page*abi.PageSize, Bus: memmap.RAMBase, Size: abi.PageSize}, paging.Code)
		}
		pool.Map(sbc, memmap.Region{Addr: memmap.DeviceBase, Size: abi.GiB}, paging.Data)
		for _, registers := range memmap.Devices(&m.Boot) {
			registers.Size = pageUp(registers.Size)
			pool.Map(sbc, registers, paging.Data)
		}
		if goDMA {
			pool.Map(sbc, memmap.Region{Addr: memmap.DMABase, Bus: memmap.Bus(memmap.DMABase), Size: memmap.DMASize}, paging.Data)
		}
	}
	pool.Share(int(m.Boot.SBCs), memmap.StackBase, abi.MaxTasks*memmap.StackWindow)
	pool.Map(0, memmap.Stack(&m.Boot, m.Tables(), memmap.ExitSlot), paging.Data|paging.Code)
}
