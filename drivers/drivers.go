// Package drivers drives the disk and the serial line that "backplane run" puts on the
// bus with --disk and --serial. Each driver is a process on SBC 0, at the highest
// priority. It serves tasks on all SBCs, and lasts until [tasks.Run] returns.
//
// Under plain "go run" and "go test" the package compiles, but there are no devices.
package drivers

import (
	"errors"
	"sync/atomic"
	"time"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/tasks"
)

// ErrNoDevice, for errors.Is, means that the machine does not have the device.
var ErrNoDevice = errors.New("no such device")

// These are for a program that has drivers of its own, and takes their interrupts by [tasks.Associate].
const (
	DiskBase   = uintptr(abi.DiskBase) // virtio-mmio registers, of version 2
	DiskIRQ    = int(abi.DiskIRQ)
	SerialBase = uintptr(abi.SerialBase) // a 16550A's registers
	SerialIRQ  = int(abi.SerialIRQ)

	// A machine with a disk has this memory for TamaGo's dma.Init. Its addresses
	// are the same on every SBC and on the bus. [OpenDisk] takes all of it.
	DMABase = uintptr(memmap.DMABase)
	DMASize = int(memmap.DMASize)
)

const driverSBC = 0

// A driver keeps the one process of a device. Only its copy on driverSBC is used.
type driver[S interface{ State(*tasks.Task) tasks.State }] struct {
	process  S
	starting atomic.Bool
}

// running returns the process, and creates it if there is none; the result is null if there is no room.
// It is called by a job on driverSBC. The driver is a library task, and so has no parent who would wait for it or
// abort it; body must call Activated.
func (d *driver[S]) running(t *tasks.Task, body func(*tasks.Task, S, tasks.None)) S {
	for !d.starting.CompareAndSwap(false, true) {
		t.Sleep(100 * time.Microsecond)
	}
	defer d.starting.Store(false)
	if d.process.State(t) != tasks.Active {
		d.process, _ = tasks.Create(t, body, tasks.None{}, tasks.OnSBC(driverSBC), tasks.Priority(abi.MaxPriority), tasks.DependentOf(tasks.Master{}))
	}
	return d.process
}

// must is for a driver's kernel calls, which fail only by a mistake in this package.
func must(err error) {
	if err != nil {
		panic(err)
	}
}
