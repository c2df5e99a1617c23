// Package dualport is the host's side of the machine's memory: one file that
// QEMU maps as RAM and the host maps too.
//
// The guest may have written anything anywhere, so no address, length or index
// that is read from here is used unchecked.
package dualport

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/util/memfile"
)

// Memory is the machine's RAM.
type Memory struct {
	// File has no name, so it is gone when the last process that holds it is.
	File *os.File
	// Boot is the host's own copy of what it told the kernel.
	Boot abi.Boot
	// Kernel is the path of the image that was loaded, and KernelData is where its text ends.
	Kernel     string
	KernelData abi.Addr

	ram           []byte
	tables, trace *mirror // nil unless the kernel has a foreign layout

	ListsLeaks      bool   // a run that exits is searched for leaks
	ThreadLocalSize uint64 // the most that each task's thread-local variables take below its Local
}

// New returns zeroed RAM.
func New() (*Memory, error) {
	file, err := memfile.New("backplane-ram")
	if err != nil {
		return nil, fmt.Errorf("making the RAM file: %w", err)
	}
	m := &Memory{File: file}
	if err = m.File.Truncate(memmap.RAMSize + abi.CheckSize); err == nil {
		m.ram, err = unix.Mmap(int(file.Fd()), 0, memmap.RAMSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	}
	if err != nil {
		m.File.Close()
		return nil, fmt.Errorf("mapping the RAM file: %w", err)
	}
	return m, nil
}

// Size is how much of File the machine has. Of a checked program's, the host maps only the usual part.
func (m *Memory) Size() uint64 {
	if m.Boot.Checked {
		return memmap.RAMSize + abi.CheckSize
	}
	return memmap.RAMSize
}

// Close gives the memory up. Nothing that came from it may be used afterwards.
func (m *Memory) Close() error {
	return errors.Join(m.tables.close(), m.trace.close(), unix.Munmap(m.ram), m.File.Close())
}

// Bus returns the bytes at a bus address that the host itself has worked out.
func (m *Memory) Bus(bus memmap.Bus, size uint64) []byte {
	return m.ram[bus-memmap.RAMBase:][:size:size]
}

// Overlay returns the structure at such an address.
func Overlay[T any](m *Memory, bus memmap.Bus) *T {
	var layout *T
	return (*T)(unsafe.Pointer(&m.Bus(bus, uint64(unsafe.Sizeof(*layout)))[0]))
}

// Tables returns the kernel's state. See Refresh if the program is in Go.
func (m *Memory) Tables() *abi.Tables { return view[abi.Tables](m, m.tables, memmap.TablesBus) }

// Trace returns what the kernel has recorded so far.
func (m *Memory) Trace() *abi.Trace {
	m.trace.refresh(m)
	return view[abi.Trace](m, m.trace, memmap.TraceBus)
}

// Console returns the standard streams.
func (m *Memory) Console() *abi.Console { return Overlay[abi.Console](m, memmap.ConsoleBus) }

// Link returns what the kernel shares with its node, if it is one of several machines.
func (m *Memory) Link() *abi.Link { return Overlay[abi.Link](m, memmap.LinkBus) }

// From returns the global memory from addr to the end of its region, or nil.
func (m *Memory) From(addr abi.Addr) []byte {
	region := memmap.Stack(&m.Boot, m.Tables(), memmap.StackOwner(addr))
	for _, r := range memmap.Regions {
		if r.Holds(addr, 1) {
			region = r
		}
	}
	if !region.Holds(addr, 1) {
		return nil
	}
	return m.Bus(region.Bus, region.Size)[addr-region.Addr:]
}

// Bytes returns global memory at a guest's address, and whether it all exists.
func (m *Memory) Bytes(addr abi.Addr, size uint64) ([]byte, bool) {
	rest := m.From(addr)
	if size > uint64(len(rest)) {
		return nil, false
	}
	return rest[:size:size], true
}

// A Span is a part of a guest's memory.
type Span struct {
	Addr abi.Addr
	Size uint64
}

// maxCopied limits what Copy returns, since a node takes its spans from the network.
const maxCopied = 256 * abi.MiB

// Copy returns the bytes of each span, or nil for one that is not all memory.
// For a span of local memory it returns those of every SBC, one after another.
func (m *Memory) Copy(spans []Span) [][]byte {
	copies, total := make([][]byte, len(spans)), 0
	for i, span := range spans {
		global, _ := m.Bytes(span.Addr, span.Size)
		parts := [][]byte{global}
		for sbc := range int(m.Boot.SBCs) {
			if local := m.Local(sbc); local.Holds(span.Addr, span.Size) {
				parts = append(parts, m.Bus(local.Bus+memmap.Bus(span.Addr-local.Addr), span.Size))
			}
		}
		for _, data := range parts {
			if total += len(data); total <= maxCopied {
				copies[i] = append(copies[i], data...)
			}
		}
	}
	return copies
}

// Read returns a copy of the structure at a guest's address. T holds no pointers.
func Read[T any](m *Memory, addr abi.Addr) (value T, ok bool) {
	size := unsafe.Sizeof(value)
	data, ok := m.Bytes(addr, uint64(size))
	copy(unsafe.Slice((*byte)(unsafe.Pointer(&value)), size), data)
	return value, ok
}

// String returns the C string at a guest's address. It is cut short, and not ok,
// if it does not end within limit bytes.
func (m *Memory) String(addr abi.Addr, limit int) (text string, ok bool) {
	rest := m.From(addr)
	before, _, ok := bytes.Cut(rest[:min(limit, len(rest))], []byte{0})
	return string(before), ok
}
