// Package disk is the machine's virtio block device. QEMU supplies only its registers and its
// interrupt, and leaves the queue to this package, by the vhost-user protocol. QEMU's own disk cannot
// be stalled, because QEMU waits for the requests under way whenever the machine stops or the device is reset.
//
// The package trusts nothing that it reads from the guest.
package disk

import (
	"errors"
	"fmt"
	"net"
	"os"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/dualport"
)

const sectorSize = 512

// A Disk serves one raw image to one machine.
type Disk struct {
	file      *os.File
	sectors   uint64
	closeOnce sync.Once

	// Set by Start.
	mem     *dualport.Memory
	qemu    *net.UnixConn
	fail    func(error)
	work    chan struct{} // the queue may hold a request
	closing chan struct{}
	running sync.WaitGroup

	// mu guards the rest, and is held for the whole of each request.
	mu               sync.Mutex
	stalled, failing bool
	features         uint64 // that the driver has accepted
	regions          []region
	queue            queue
}

// Open checks an image, and locks it against other runs. The caller must Close the disk.
func Open(path string) (*Disk, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%w; 'truncate -s 1M' makes an empty disk", err)
	} else if err != nil {
		return nil, err
	}
	d := &Disk{file: file}
	if err := d.lockAndMeasure(); err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

func (d *Disk) lockAndMeasure() error {
	if err := unix.Flock(int(d.file.Fd()), unix.LOCK_EX|unix.LOCK_NB); err == unix.EWOULDBLOCK {
		return fmt.Errorf("%s is in use by another run", d.file.Name())
	} else if err != nil {
		return fmt.Errorf("locking %s: %w", d.file.Name(), err)
	}
	info, err := d.file.Stat()
	if err != nil {
		return err
	}
	if size := info.Size(); size == 0 || size%sectorSize != 0 {
		return fmt.Errorf("%s has a size of %d bytes, and a disk's must be a positive multiple of %d", d.file.Name(), size, sectorSize)
	}
	d.sectors = uint64(info.Size()) / sectorSize
	return nil
}

// Start serves the machine that has mem for its RAM, and takes over the socket to its QEMU.
// It calls fail, which must not block, if the driver breaks the rules of the queue.
func (d *Disk) Start(mem *dualport.Memory, qemu *net.UnixConn, fail func(error)) {
	d.mem, d.qemu, d.fail = mem, qemu, fail
	d.work, d.closing = make(chan struct{}, 1), make(chan struct{})
	d.running.Go(d.serveQEMU)
	d.running.Go(d.serveQueue)
}

// Stall makes the disk leave requests in the queue, or take them up again. It takes the
// disk's lock, and so returns only when a request that was under way is complete.
func (d *Disk) Stall(stalled bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.stalled = stalled
	d.wake()
}

// Fail makes the disk answer each request with an error and leave the image alone, or work again.
// It takes the disk's lock.
func (d *Disk) Fail(failing bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.failing = failing
}

func (d *Disk) wake() {
	select {
	case d.work <- struct{}{}:
	default:
	}
}

// Close unlocks the image. When it returns, the disk no longer uses the machine's memory. It may be called again.
func (d *Disk) Close() { d.closeOnce.Do(d.close) }

func (d *Disk) close() {
	if d.qemu != nil {
		close(d.closing)
		d.qemu.Close()
		d.running.Wait()
	}
	// Closing alone would leave the lock with any child that has been forked and has not yet run its program.
	unix.Flock(int(d.file.Fd()), unix.LOCK_UN)
	d.file.Close()
}
