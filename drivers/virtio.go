//go:build tamago

package drivers

import (
	"encoding/binary"
	"fmt"
	"unsafe"

	"github.com/usbarmory/tamago/dma"
	"github.com/usbarmory/tamago/kvm/virtio"

	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/internal/abi"
)

const (
	blockDevice     = 2
	featureFlush    = 1 << 9
	featureVersion1 = 1 << 32

	queueSize  = 4 // a power of two, with room for one request's three descriptors
	headerSize = 16
)

// A virtioDisk is the device, with the memory that it shares with its driver.
type virtioDisk struct {
	virtio.MMIO
	queue                virtio.VirtualQueue
	header, data, status []byte
	submitted            uint16
}

func probeDisk() (sectors int64, err error) {
	if (&virtio.MMIO{Base: uint32(DiskBase)}).DeviceID() != blockDevice {
		return 0, fmt.Errorf("%w: the machine has no disk; --disk gives it one", ErrNoDevice)
	}
	return int64(virt.Load32(abi.DiskBase+virtio.Config+4))<<32 | int64(virt.Load32(abi.DiskBase+virtio.Config)), nil
}

// resetDisk negotiates the features itself, because MMIO.Init declines all that belong to a type of device.
func resetDisk() *virtioDisk {
	d := &virtioDisk{MMIO: virtio.MMIO{Base: uint32(DiskBase)}}
	advance := func(bit int) { virt.Store32(abi.DiskBase+virtio.Status, d.Status()|1<<bit) }
	virt.Store32(abi.DiskBase+virtio.Status, 0)
	advance(virtio.Acknowledge)
	advance(virtio.Driver)
	d.SetDriverFeatures(featureFlush | featureVersion1)
	if advance(virtio.FeaturesOk); d.Status()>>virtio.FeaturesOk&1 == 0 {
		panic("the disk refuses the features that its driver needs")
	}

	must(dma.Init(uint(DMABase), DMASize))
	_, d.header = dma.Reserve(headerSize, 0)
	_, d.data = dma.Reserve(maxTransfer, 0)
	_, d.status = dma.Reserve(1, 0)
	d.queue.Init(queueSize, 1, 0)
	for entry := range uint16(queueSize) {
		d.queue.Available.SetRingIndex(entry, 0) // where each chain begins
	}
	d.SetQueueSize(0, queueSize)
	d.SetQueue(0, &d.queue)
	advance(virtio.DriverOk)
	return d
}

// submit hands the device a chain of the header, any data, and the status. VirtualQueue.Push knows no chains.
func (d *virtioDisk) submit(r request) {
	binary.LittleEndian.PutUint64(d.header, uint64(r.kind))
	binary.LittleEndian.PutUint64(d.header[8:], uint64(r.sector))
	copy(d.data, r.data)

	table, available, _ := d.queue.Address()
	var count uint16
	add := func(buffer []byte, flags uint16) {
		descriptor := virtio.Descriptor{Next: count + 1}
		descriptor.Init(buffer, flags)
		encoded := descriptor.Bytes()
		copy(unsafe.Slice((*byte)(unsafe.Add(nil, table+uint(count)*uint(len(encoded)))), len(encoded)), encoded)
		count++
	}
	add(d.header, virtio.Next)
	switch r.kind {
	case typeRead:
		add(d.data[:r.size], virtio.Next|virtio.Write)
	case typeWrite:
		add(d.data[:r.size], virtio.Next)
	}
	add(d.status, virtio.Write)

	d.submitted++
	virt.Fence()
	*(*uint16)(unsafe.Add(nil, available+2)) = d.submitted // Available.SetIndex may store it a byte at a time
	virt.Fence()
	d.QueueNotify(0)
}

// acknowledge silences the device, and reports whether it has completed
// the request. An interrupt may be left over from the one before.
func (d *virtioDisk) acknowledge() bool {
	virt.Store32(abi.DiskBase+virtio.InterruptACK, virt.Load32(abi.DiskBase+virtio.InterruptStatus))
	virt.Fence()
	defer virt.Fence()
	return d.queue.Used.Index() == d.submitted
}

// outcomeOf follows the completion of r. Its data are good until the next request.
func (d *virtioDisk) outcomeOf(r request) outcome {
	if ok := d.status[0] == 0; !ok || r.kind != typeRead {
		return outcome{ok: ok}
	}
	return outcome{ok: true, data: d.data[:r.size]}
}
