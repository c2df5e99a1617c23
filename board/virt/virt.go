//go:build tamago

// Package virt is the board: one hart of QEMU's virt machine, in supervisor
// mode, under TamaGo's runtime hooks. Package board documents CPU's methods.
//
// Each hart runs a Go runtime of its own on its own copy of the data, so a
// package variable here belongs to one SBC.
package virt

import (
	"unsafe"

	"github.com/usbarmory/tamago/riscv64"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

// CPU is this hart.
type CPU struct {
	core  riscv64.CPU
	alarm int64 // the kernel's deadline
	lockstep
	sharing
}

// SBC is the only CPU that this Go runtime can reach.
var SBC = &CPU{}

// hart is set by cpuinit.
var hart uint64

// ID returns the hart's number.
func (*CPU) ID() int { return int(hart) }

// Tables returns the kernel's shared state.
func (*CPU) Tables() *abi.Tables { return tables() }

func tables() *abi.Tables { return (*abi.Tables)(at(memmap.TablesBase)) }

func shared() *memmap.Shared { return (*memmap.Shared)(at(memmap.SharedBase)) }

// at turns an address outside the Go heap into a pointer.
func at(addr abi.Addr) unsafe.Pointer { return unsafe.Add(nil, addr) }
