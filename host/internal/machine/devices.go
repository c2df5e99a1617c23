package machine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/disk"
	"github.com/concurrent-c/backplane/host/internal/serial"
	"github.com/concurrent-c/backplane/internal/abi"
)

var (
	errNoDisk = errors.New("the machine has no disk")
	errEnded  = errors.New("the program has ended")
)

// DeviceField names a field of c that asks for a device. It is empty if none does.
func (c Config) DeviceField() string {
	switch {
	case c.Disk != "":
		return "Disk"
	case c.Serial != nil:
		return "Serial"
	case c.SerialFile != "":
		return "SerialFile"
	case c.SerialInput != "":
		return "SerialInput"
	}
	return ""
}

// HasDevices reports whether c asks for a disk or a serial line. Two machines cannot have the same ones at once.
func (c Config) HasDevices() bool { return c.DeviceField() != "" }

func (c Config) checkDevices() error {
	switch {
	case c.HasDevices() && c.IsDistributed():
		return &ConfigError{c.DeviceField(), ErrOneMachine}
	case c.Serial != nil && c.SerialInput != "":
		return &ConfigError{"SerialInput", errors.New("the serial line already has a far end")}
	case c.Serial != nil && c.SerialFile != "":
		return &ConfigError{"SerialFile", errors.New("the serial line already has a far end")}
	case sameRegularFile(c.SerialFile, c.Disk):
		return &ConfigError{"SerialFile", fmt.Errorf("%s is the disk", c.SerialFile)}
	case sameRegularFile(c.SerialFile, c.SerialInput):
		return &ConfigError{"SerialFile", fmt.Errorf("%s is the line's input", c.SerialFile)}
	}
	if err := CheckResultName(c.SerialFile); err != nil {
		return &ConfigError{"SerialFile", err}
	}
	if err := CheckResultName(c.Disk); err != nil {
		return &ConfigError{"Disk", err}
	}
	return nil
}

// CheckNoDevice refuses a device's file for a result that is to be written.
func (c Config) CheckNoDevice(path string) error {
	switch {
	case sameRegularFile(path, c.Disk):
		return fmt.Errorf("%s is the disk", path)
	case sameRegularFile(path, c.SerialInput), sameRegularFile(path, c.SerialFile):
		return fmt.Errorf("%s is the far end of the serial line", path)
	}
	return nil
}

func sameRegularFile(a, b string) bool {
	first, err := os.Stat(a)
	if err != nil || !first.Mode().IsRegular() {
		return false
	}
	second, err := os.Stat(b)
	return err == nil && os.SameFile(first, second)
}

// devices are the host's side of a machine's disk and serial line.
type devices struct {
	disk   *disk.Disk    // nil if there is none
	far    io.ReadWriter // of the serial line; nil if there is none
	files  serial.Files
	line   *serial.Line
	failed chan error // delivers the first error that must end the run

	// mu keeps the machine from closing while it is stimulated.
	mu     sync.Mutex
	closed bool
}

func (d *devices) open(c Config) (err error) {
	d.far, d.failed = c.Serial, make(chan error, 1)
	if c.Disk != "" {
		if d.disk, err = disk.Open(c.Disk); err != nil {
			return &ConfigError{"Disk", err}
		}
	}
	if c.SerialInput != "" {
		d.far = &d.files
		if err := d.files.OpenInput(c.SerialInput); err != nil {
			return &ConfigError{"SerialInput", err}
		}
	}
	if c.SerialFile != "" {
		d.far = &d.files
		if err := d.files.OpenOutput(c.SerialFile); err != nil {
			return &ConfigError{"SerialFile", err}
		}
	}
	return nil
}

func (d *devices) fail(err error) {
	select {
	case d.failed <- err:
	default:
	}
}

// startDevices follows the start of QEMU.
func (m *Machine) startDevices() {
	d := &m.devices
	if d.disk != nil {
		d.disk.Start(m.Memory, m.qemu.Disk, d.fail)
	}
	if d.far != nil {
		d.line = serial.Connect(m.qemu.Serial, d.far, d.fail)
	}
}

// sync delivers what the machine has sent on the serial line so far.
func (d *devices) sync(ctx context.Context) {
	if d.line != nil {
		d.line.Sync(ctx)
	}
}

// finish is sync for a machine that has stopped for good, and frees the disk for
// the next run. It returns any error that Serve has not seen.
func (d *devices) finish() error {
	if d.disk != nil {
		d.disk.Close()
	}
	d.sync(context.Background())
	select {
	case err := <-d.failed:
		return err
	default:
		return nil
	}
}

// close takes the devices' lock.
func (d *devices) close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed {
		return
	}
	d.closed = true
	if d.disk != nil {
		d.disk.Close()
	}
	if d.line != nil {
		d.line.Close()
	}
	d.files.Close()
}

// stimulate calls f under the devices' lock, unless the machine has ended.
func (m *Machine) stimulate(f func()) error {
	m.devices.mu.Lock()
	defer m.devices.mu.Unlock()
	select {
	case <-m.qemu.Ended():
		return errEnded
	default:
		f()
		return nil
	}
}

// Raise raises an interrupt, as a device would. Each becomes one call, once a process has
// associated that interrupt. Like StallDisk and FailDisk, it is safe from any goroutine.
func (m *Machine) Raise(irq int) error {
	if irq < 1 || irq >= abi.MaxInterrupts || irq == memmap.DoorbellIRQ {
		return fmt.Errorf("there is no interrupt %d for a program: they are numbered from 1 to %d, and %d is the host's own", irq, abi.MaxInterrupts-1, memmap.DoorbellIRQ)
	}
	return m.stimulate(func() {
		m.Memory.Shared().Raised.Add(irq)
		m.qemu.Notify()
	})
}

// StallDisk makes the disk leave its requests unanswered, or take them up again.
func (m *Machine) StallDisk(stalled bool) error {
	if m.devices.disk == nil {
		return errNoDisk
	}
	return m.stimulate(func() { m.devices.disk.Stall(stalled) })
}

// FailDisk makes the disk answer each request with an I/O error, or work again.
func (m *Machine) FailDisk(failing bool) error {
	if m.devices.disk == nil {
		return errNoDisk
	}
	return m.stimulate(func() { m.devices.disk.Fail(failing) })
}
