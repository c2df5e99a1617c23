package drivers

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

// SectorSize is the number of bytes in each of the disk's sectors.
const SectorSize = 512

// ErrIO, for errors.Is, means that the disk has failed a request.
var ErrIO = errors.New("the disk reports an I/O error")

// A Disk is a client's handle on the disk's driver. It is a plain value, which may be passed to other tasks.
type Disk struct {
	driver  diskDriver
	sectors int64
}

type diskDriver struct {
	tasks.Process
	Transfer  tasks.Trans[request, outcome]
	Flush     tasks.Trans[tasks.None, outcome]
	Interrupt tasks.Trans[tasks.None, tasks.None]
}

// The types of request, as virtio numbers them.
const (
	typeRead  = 0
	typeWrite = 1
	typeFlush = 4
)

// maxTransfer is the size of the driver's DMA buffer.
const maxTransfer = 1 << 20

type request struct {
	kind   uint32
	sector int64
	size   int
	data   []byte // to be written
}

type outcome struct {
	ok   bool
	data []byte // that was read
}

var theDisk driver[diskDriver]

// OpenDisk starts the disk's driver, unless it is running already.
func OpenDisk(t *tasks.Task) (Disk, error) {
	sectors, err := probeDisk()
	if err != nil {
		return Disk{}, err
	}
	process, err := smp.Call(t, driverSBC, startDisk, tasks.None{})
	if err == nil && process == (diskDriver{}) {
		err = fmt.Errorf("%w for the disk's driver", tasks.ErrNoRoom)
	}
	return Disk{process, sectors}, err
}

func startDisk(t *tasks.Task, _ tasks.None) diskDriver { return theDisk.running(t, serveDisk) }

// Sectors returns the size of the disk.
func (d Disk) Sectors() int64 { return d.sectors }

// Read fills p, which must hold whole sectors, from that sector on.
func (d Disk) Read(t *tasks.Task, sector int64, p []byte) error {
	return d.transfer(t, typeRead, sector, p)
}

// Write stores p, which must hold whole sectors, from that sector on.
func (d Disk) Write(t *tasks.Task, sector int64, p []byte) error {
	return d.transfer(t, typeWrite, sector, p)
}

// Flush makes stable every write that has been completed.
func (d Disk) Flush(t *tasks.Task) error {
	result, err := d.driver.Flush.Call(t, tasks.None{})
	if err == nil && !result.ok {
		err = fmt.Errorf("flushing: %w", ErrIO)
	}
	return err
}

func (d Disk) transfer(t *tasks.Task, kind uint32, sector int64, p []byte) error {
	if len(p)%SectorSize != 0 {
		return fmt.Errorf("%d bytes are not a whole number of sectors of %d", len(p), SectorSize)
	}
	if count := int64(len(p) / SectorSize); sector < 0 || count > d.sectors-sector {
		return fmt.Errorf("%d bytes at sector %d are not within the disk's %d sectors", len(p), sector, d.sectors)
	}
	for part := range slices.Chunk(p, maxTransfer) {
		r := request{kind: kind, sector: sector, size: len(part)}
		if kind == typeWrite {
			r.data = part
		}
		result, err := d.driver.Transfer.Call(t, r)
		if err != nil {
			return err
		}
		if !result.ok {
			return fmt.Errorf("sector %d: %w", sector, ErrIO)
		}
		copy(part, result.data)
		sector += int64(len(part) / SectorSize)
	}
	return nil
}

// serveDisk gives the device one request at a time, in the order of an elevator.
// When idle it does not wait for an interrupt, which would keep a deadlock from being reported.
func serveDisk(t *tasks.Task, self diskDriver, _ tasks.None) {
	device := resetDisk()
	must(tasks.Associate(t, DiskIRQ, self.Interrupt))
	t.Activated()
	perform := func(r request) outcome {
		device.submit(r)
		for complete := false; !complete; {
			must(self.Interrupt.Accept(t, func(tasks.None) (none tasks.None) {
				complete = device.acknowledge()
				return none
			}))
		}
		return device.outcomeOf(r)
	}

	// The nearest request at or beyond the head comes first. For one behind
	// it the unsigned distance is huge, so it waits for the next sweep.
	var head int64
	nearer := func(a, b request) int { return cmp.Compare(uint64(a.sector-head), uint64(b.sector-head)) }
	for {
		must(t.Select(
			self.Transfer.By(nearer).Case(func(r request) outcome {
				head = r.sector + int64(r.size/SectorSize)
				return perform(r)
			}),
			self.Flush.Case(func(tasks.None) outcome { return perform(request{kind: typeFlush}) }),
			tasks.Terminate()))
	}
}
