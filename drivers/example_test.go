package drivers_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/concurrent-c/backplane/drivers"
	"github.com/concurrent-c/backplane/tasks"
)

// Run with --disk FILE, this counts the machine's boots in the first byte of the disk.
func ExampleOpenDisk() {
	tasks.Run(func(t *tasks.Task) {
		disk, err := drivers.OpenDisk(t)
		sector := make([]byte, drivers.SectorSize)
		if err == nil {
			err = disk.Read(t, 0, sector)
		}
		if err == nil {
			sector[0]++
			err = errors.Join(disk.Write(t, 0, sector), disk.Flush(t))
		}
		fmt.Println(sector[0], err)
	})
}

func TestAbsentDevices(t *testing.T) {
	tasks.Run(func(task *tasks.Task) {
		if _, err := drivers.OpenDisk(task); !errors.Is(err, drivers.ErrNoDevice) {
			t.Errorf("OpenDisk: %v", err)
		}
		if _, err := drivers.OpenSerial(task); !errors.Is(err, drivers.ErrNoDevice) {
			t.Errorf("OpenSerial: %v", err)
		}
	})
}
