package disk

import (
	"errors"
	"fmt"
	"os"
	"sync/atomic"
	"unsafe"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/dualport"
)

// The layout of a split virtqueue.
const (
	descriptorSize = 16
	hasNext        = 1 // a descriptor's flags
	deviceWrites   = 2
	indirect       = 4

	ringHeader    = 4 // flags and index, of either ring
	usedEntrySize = 8
	noInterrupt   = 1 // in the available ring's flags
)

const busHint = "a device needs the addresses that bp_bus_address gives"

// A queue's requests are completed in order, so one count serves for both rings.
type queue struct {
	size                         uint16
	next                         uint16 // requests completed
	descriptors, available, used []byte // nil until they are placed, and once the queue has stopped

	kick        *os.File // the driver's notifications; nil unless the queue has started
	call        *os.File // raises the interrupt
	interrupted bool     // since the queue started
}

// A chain is the buffers of one request.
type chain struct {
	head        uint16
	read, write [][]byte // by the device
}

func ram(mem *dualport.Memory, bus, size uint64) ([]byte, bool) {
	if offset := bus - uint64(memmap.RAMBase); offset > memmap.RAMSize || size > memmap.RAMSize-offset {
		return nil, false
	}
	return mem.Bus(memmap.Bus(bus), size), true
}

// place finds the queue's three parts by their bus addresses.
func (q *queue) place(mem *dualport.Memory, descriptors, available, used uint64) error {
	size := uint64(q.size)
	var found [3]bool
	q.descriptors, found[0] = ram(mem, descriptors, size*descriptorSize)
	q.available, found[1] = ram(mem, available, ringHeader+size*2)
	q.used, found[2] = ram(mem, used, ringHeader+size*usedEntrySize)
	switch {
	case found != [3]bool{true, true, true}:
		return errors.New("its queue is not in RAM; " + busHint)
	case size == 0 || size&(size-1) != 0:
		return fmt.Errorf("the size of its queue, %d, is not a power of two", size)
	case available%2 != 0 || used%4 != 0:
		return errors.New("its available ring must be aligned to 2 bytes, and its used ring to 4")
	}
	return nil
}

// start calls wake now, and at each of the driver's notifications.
func (q *queue) start(kick *os.File, wake func()) {
	q.kick.Close()
	q.kick = kick
	go func() {
		var count [8]byte
		for err := error(nil); err == nil; _, err = kick.Read(count[:]) {
			wake()
		}
	}()
}

func (q *queue) stop() {
	q.kick.Close()
	q.kick, q.descriptors, q.interrupted = nil, nil, false
}

// setCall repeats any interrupt since the start, because QEMU may start the queue before it listens.
func (q *queue) setCall(call *os.File) {
	q.call.Close()
	if q.call = call; q.interrupted {
		q.interrupt()
	}
}

func (q *queue) interrupt() {
	q.interrupted = true
	q.call.Write(le.AppendUint64(nil, 1))
}

// load16 reads a word that the guest may be writing. Go's atomic operations have no such size.
func load16(p *byte) uint16 {
	skew := int(uintptr(unsafe.Pointer(p)) % 4)
	return uint16(atomic.LoadUint32((*uint32)(unsafe.Add(unsafe.Pointer(p), -skew))) >> (8 * skew))
}

// peek returns the oldest request, or nil.
func (q *queue) peek(mem *dualport.Memory) (*chain, error) {
	if q.kick == nil || q.descriptors == nil {
		return nil, nil
	}
	switch waiting := load16(&q.available[2]) - q.next; {
	case waiting == 0:
		return nil, nil
	case waiting > q.size:
		return nil, fmt.Errorf("it has made %d requests available in a queue of %d", waiting, q.size)
	}
	c := &chain{head: le.Uint16(q.available[ringHeader+2*int(q.next%q.size):])}
	index := c.head
	for range q.size {
		if index >= q.size {
			return nil, fmt.Errorf("there is no descriptor %d in a queue of %d", index, q.size)
		}
		descriptor := q.descriptors[int(index)*descriptorSize:]
		bus, size, flags := le.Uint64(descriptor), le.Uint32(descriptor[8:]), le.Uint16(descriptor[12:])
		switch buffer, found := ram(mem, bus, uint64(size)); {
		case !found:
			return nil, fmt.Errorf("descriptor %d has %d bytes at %#x, which are not in RAM; %s", index, size, bus, busHint)
		case flags&indirect != 0:
			return nil, fmt.Errorf("descriptor %d is indirect, a feature that the disk does not offer", index)
		case flags&deviceWrites != 0:
			c.write = append(c.write, buffer)
		case c.write != nil:
			return nil, fmt.Errorf("descriptor %d is for the device to read, but follows one for it to write", index)
		default:
			c.read = append(c.read, buffer)
		}
		if flags&hasNext == 0 {
			return c, nil
		}
		index = le.Uint16(descriptor[14:])
	}
	return nil, fmt.Errorf("the chain from descriptor %d is a loop", c.head)
}

// complete gives the oldest request back to the driver.
func (q *queue) complete(c *chain, written uint64) {
	entry := q.used[ringHeader+usedEntrySize*int(q.next%q.size):]
	le.PutUint32(entry, uint32(c.head))
	le.PutUint32(entry[4:], uint32(written))
	q.next++
	atomic.StoreUint32((*uint32)(unsafe.Pointer(&q.used[0])), uint32(q.next)<<16) // no flags, and the index
	if load16(&q.available[0])&noInterrupt == 0 {
		q.interrupt()
	}
}
