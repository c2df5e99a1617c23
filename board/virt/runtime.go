//go:build tamago

package virt

import (
	"encoding/binary"
	"math/rand/v2"
	"runtime/goos"
	_ "unsafe" // for linkname

	"github.com/concurrent-c/backplane/board/paging"
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

// This file gives the Go runtime what TamaGo's goos package asks of a board.

// For runtime_riscv64.s.
const (
	stackOffset = 0x100
	bootStack   = uint64(memmap.KernelBase) + memmap.LocalSize - stackOffset
	firstRoot   = uint64(memmap.PageTableBus / abi.PageSize)
	pagingMode  = paging.Mode
)

//go:linkname ramStart runtime/goos.RamStart
var ramStart = uint(memmap.KernelBase)

//go:linkname ramSize runtime/goos.RamSize
var ramSize uint = memmap.LocalSize

//go:linkname ramStackOffset runtime/goos.RamStackOffset
var ramStackOffset uint = stackOffset

// nanotime is never 0, which the runtime takes for a broken clock. It reads the time register, since
// a read of the timer's device would wait for QEMU's one lock.
//
//go:linkname nanotime runtime/goos.Nanotime
func nanotime() int64 {
	boot := &tables().Boot
	switch {
	case !boot.Lockstep:
		return boot.Epoch + readTime()*tick
	case SBC.Turns == nil: // the clock starts with the first turn
		return boot.Epoch
	}
	before := holdInterrupts() // or the turn might end halfway through
	now := SBC.Now()
	restoreInterrupts(before)
	return boot.Epoch + now
}

// printk keeps what the runtime prints, a panic above all, for the host to show.
//
//go:linkname printk runtime/goos.Printk
func printk(c byte) {
	if Printk != nil {
		Printk(c)
		return
	}
	log := &tables().Logs[hart]
	if n := log.Length.Load(); n < uint32(len(log.Text)) {
		log.Text[n] = c
		log.Length.Store(n + 1)
	}
}

// Printk takes the place of the log, if it is set.
var Printk func(c byte)

var random rand.ChaCha8

//go:linkname initRNG runtime/goos.InitRNG
func initRNG() {
	seed := tables().Boot.Seed
	binary.LittleEndian.PutUint64(seed[:], binary.LittleEndian.Uint64(seed[:])+hart)
	binary.LittleEndian.PutUint64(seed[8:], binary.LittleEndian.Uint64(seed[8:])+tables().Boot.Jitter)
	random.Seed(seed)
}

//go:linkname getRandomData runtime/goos.GetRandomData
func getRandomData(b []byte) {
	HoldPreemption()
	random.Read(b)
	AllowPreemption()
}

//go:linkname hwinit1 runtime/goos.Hwinit1
func hwinit1() {
	goos.Exit = exit
	if hart == 0 {
		initDevices()
	}
	initMemory()
	SBC.dice.Seed(tables().Boot.Jitter, hart)
	SBC.SetAlarm(abi.Forever)
	initTraps()
}

// exit is reached only by a panic, for the kernel's loop has no end.
func exit(int32) {
	tables().Logs[hart].Panicked.Store(1)
	SBC.InterruptHost()
	SBC.Halt()
}
