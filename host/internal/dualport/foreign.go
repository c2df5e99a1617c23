package dualport

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/goimage"
)

// The image of a Go program may hold the kernel of another release, whose tables and trace have
// a foreign layout. Tables and Trace then return copies in this build's layout. Only the HostArea
// in that copy is the machine's own memory. The rest is as the latest Refresh found it, and what
// the host writes there does not reach the machine.

// A mirror is such a copy of one structure.
type mirror struct {
	bus        memmap.Bus
	size       uint64 // of the original
	conversion *goimage.Conversion

	mapping []byte
	data    []byte // the copy, within mapping

	mu     sync.Mutex
	closed bool
	seen   map[memmap.Bus][]byte // each page of the original, as it was last converted
}

// hostAreaOffset is where the HostArea lies in the tables of every release.
const hostAreaOffset = unsafe.Offsetof(abi.Tables{}.HostArea)

// UseLayout says how the kernel that has been loaded lays out its tables and its trace.
func (m *Memory) UseLayout(layout *goimage.Layout) (err error) {
	if layout.IsOwn() {
		return nil
	}
	own := goimage.Own()
	if m.trace, err = newMirror(memmap.TraceBus, own.Trace, layout.Trace); err != nil {
		return err
	}
	if m.tables, err = newMirror(memmap.TablesBus, own.Tables, layout.Tables); err != nil {
		return err
	}
	offset, place := int64(memmap.TablesBus-memmap.RAMBase)+int64(hostAreaOffset), unsafe.Pointer(&m.tables.data[hostAreaOffset])
	if _, err := unix.MmapPtr(int(m.File.Fd()), offset, place, abi.HostAreaSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED|unix.MAP_FIXED); err != nil {
		return fmt.Errorf("mapping the kernel's tables: %w", err)
	}
	m.Refresh()
	return nil
}

func newMirror(bus memmap.Bus, own, foreign *goimage.Type) (*mirror, error) {
	conversion, err := goimage.NewConversion(own, foreign)
	if err != nil {
		return nil, err
	}
	if foreign.Size > uint64(memmap.RAMBase+memmap.RAMSize-bus) {
		return nil, errors.New("the Go program is damaged: its kernel's tables do not fit in memory")
	}
	// The HostArea must begin on a page of the host's, which may be larger than the board's.
	lead := os.Getpagesize() - int(hostAreaOffset)%os.Getpagesize()
	mapping, err := unix.Mmap(-1, 0, lead+int(own.Size), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return nil, fmt.Errorf("making room for the kernel's tables: %w", err)
	}
	return &mirror{bus: bus, size: foreign.Size, conversion: conversion, mapping: mapping, data: mapping[lead:], seen: map[memmap.Bus][]byte{}}, nil
}

// IsForeign reports whether the kernel's tables have another layout than this build's.
func (m *Memory) IsForeign() bool { return m.tables != nil }

// Refresh brings foreign tables up to date, and does nothing for others. It is
// needed before the host reads any but the HostArea, if the machine has run since the last call.
// It may be called after Close.
func (m *Memory) Refresh() { m.tables.refresh(m) }

// refresh converts the pages that have changed. So while the machine is stopped,
// it keeps what a debugger has noted in the copy. It takes and releases r.mu.
func (r *mirror) refresh(m *Memory) {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return
	}
	for bus, page := range m.touched(r.bus, r.size) {
		if !bytes.Equal(page, r.seen[bus]) {
			r.seen[bus] = append(r.seen[bus][:0], page...)
			r.conversion.Apply(r.data, r.seen[bus], uint64(bus-r.bus))
		}
	}
}

// close waits for a refresh that is under way. It takes and releases r.mu.
func (r *mirror) close() error {
	if r == nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closed = true
	return unix.Munmap(r.mapping)
}

// view returns the copy of a structure if it has one, and else the original.
func view[T any](m *Memory, r *mirror, bus memmap.Bus) *T {
	if r == nil {
		return Overlay[T](m, bus)
	}
	return (*T)(unsafe.Pointer(&r.data[0]))
}
